"""Whatever is wrong with the cache, the code is compiled again and the entry is mended."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from gnc.link.packets import Packet, PacketReader, summarise
from gnc.link.responder import Responder
from gnc.messages.protocol import Kind
from ground.designing import design_mission
from tests.support.scenarios import REPOSITORY, mission

MARK = 0x1234_5678_9ABC_DEF1  # to be found in the machine code
KERNELS = f"""
from gnc.jit import kernel
@kernel
def part(x):
    return x ^ {MARK}
@kernel
def flight(x):
    return part(x)
"""
SCRIPT = "from mine import *\nprint(flight(0), len(flight.stats.cache_hits))"
DAMAGE = {
    "empty": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "flipped": lambda content: content.replace(MARK.to_bytes(8, "little"), bytes(8)),
}


def cache_hits(prelude=""):
    Path("mine.py").write_text(KERNELS)
    settings = {"SAILGNC_CACHE": "cache", "PYTHONPATH": str(REPOSITORY)}
    command = [sys.executable, "-B", "-c", prelude + SCRIPT]
    result, hits = map(int, subprocess.check_output(command, env=os.environ | settings).split())
    assert result == MARK
    return hits


def entries():
    return [path for path in Path("cache").rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    "kinds", [("flipped", "empty"), pytest.param(("cut", "zeroed"), marks=pytest.mark.validate)]
)
def test_damaged_code_is_compiled_again_and_mended(kinds):
    assert cache_hits() == 0
    for kind in kinds:
        for path in entries():
            path.write_bytes(DAMAGE[kind](path.read_bytes()))
        assert cache_hits() == 0
    assert cache_hits() == 1


@pytest.mark.parametrize("room", [0, pytest.param(200, marks=pytest.mark.validate)])
def test_a_full_disk_costs_only_time(room):
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))\n"
    assert cache_hits(limit) == 0
    assert not entries()


def test_a_board_starts_without_a_damaged_table():
    table = design_mission(mission("l1-mpc")).table.to_bytes()

    def bytes_held(stored):
        request = Packet(Kind.IMAGE_BEGIN, 1, summarise(table))
        (reply,) = PacketReader().feed(Responder(stored=stored).answer(request))
        return int.from_bytes(reply.payload, "little")

    assert bytes_held(table) == len(table)
    flipped = table[:200] + bytes([table[200] ^ 1]) + table[201:]
    for stored in (b"", table[:20], table[:-1], bytes(len(table)), flipped):
        assert bytes_held(stored) == 0
