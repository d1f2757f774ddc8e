"""The C interface as a flight program uses it, and the manual's own loop in flight."""

import ctypes
import math
import re
import subprocess
import zlib
from contextlib import contextmanager

import numpy as np
import pytest

from gnc.core import FlightCore
from gnc.events import Mode
from gnc.guidance.legacy import MARKS
from gnc.messages.step import Command, State
from ground.designing import design_mission
from ground.export.activated import Note, activated_table
from ground.export.header import table_source
from hil.plant.plant import build_plant
from tests.support.boards import needs
from tests.support.c_core import Core, shared_library
from tests.support.scenarios import REPOSITORY, mission

pytestmark = needs("native")
NOISE = {"position_noise_km": 0.01, "velocity_noise_m_s": 0.05}
RELEASED = REPOSITORY / "tests/stored/checkpoint-unnamed"
STALE = bytes(range(1, 250)) * 4

# States and commands go through pipes. The checkpoint is a block of fixed size, as in cFS.
SURROUNDINGS = """
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static uint8_t block[SAILGNC_MEMORY_BYTES];
int wait_for_state(struct sailgnc_state *state) {
    int has_come = getchar();
    if (has_come != EOF) return has_come && fread(state, sizeof *state, 1, stdin);
    fwrite(block, sizeof block, 1, fopen("block", "wb"));
    exit(0);
}
void send_command(const struct sailgnc_command *command) {
    fwrite(command, sizeof *command, 1, stdout);
    fflush(stdout);
}
size_t read_checkpoint(uint8_t *memory) {
    FILE *file = fopen("block", "rb");
    if (!file || !fread(block, sizeof block, 1, file)) memset(block, 0xA5, sizeof block);
    memcpy(memory, block, sizeof block);
    return sizeof block;
}
void write_checkpoint(const uint8_t *memory, size_t bytes) { memcpy(block, memory, bytes); }
int main(void) { guidance_task(NULL); }
"""


def acs3(change=1, **keys):
    return mission("acs3-raise-circular", truth=NOISE, guidance={"change": {"a": change}}, **keys)


@pytest.fixture(scope="module")
def designs():
    flights = {"raise": acs3(), "lower": acs3(-1), "lqr": mission("l1-heliogyro")}
    return {name: design_mission(flight) for name, flight in flights.items()}


@pytest.fixture(scope="module")
def tables(designs):
    return {name: activated_table(FlightCore(design.table)) for name, design in designs.items()}


@pytest.fixture(scope="module")
def folder(designs, tables, tmp_path_factory):
    """It has the library, as a shared one too, and the manual's loop with each of two tables."""
    made = tmp_path_factory.mktemp("flight")
    shared_library([design.table for design in designs.values()], made)
    task = re.search(r"```c\n(.*?)```", (REPOSITORY / "docs/export.md").read_text(), re.S)[1]
    (made / "task.c").write_text(task + SURROUNDINGS)
    commands = []
    for name in ("raise", "lower"):
        (made / f"{name}.c").write_text(table_source(tables[name]))
        commands.append(f"-Wall -Werror task.c {name}.c libsailgnc.a -o {name}")
    for command in commands:
        subprocess.run(["gcc", *command.split(), "-lm"], cwd=made, check=True)
    return made


@pytest.fixture(scope="module")
def states(designs):
    world, core, sensed = (
        build_plant(acs3(), designs["raise"]),
        FlightCore(designs["raise"].table),
        [],
    )
    for step in range(12):
        sensed.append(world.sense(step))
        world.advance(np.frombuffer(bytearray(core.exchange(sensed[-1])), Command.dtype), step)
    return sensed


@contextmanager
def booted(program):
    """Gives a function from a state, or None, to the command."""
    with subprocess.Popen(
        program, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
    ) as task:

        def exchange(state):
            task.stdin.write(b"\1" + state if state else b"\0")
            return task.stdout.read(Command.dtype.itemsize)

        yield exchange
    assert task.returncode == 0


def climb(design, exchange, steps=1000):
    """In metres of the semi-major axis, by the vis-viva equation."""
    world = build_plant(acs3(), design)
    for step in range(steps):
        world.advance(
            np.frombuffer(bytearray(exchange(step, world.sense(step))), Command.dtype), step
        )
    end = world.true_states[0]
    speed = np.linalg.norm(end["velocity"])
    return 1 / (2 / np.linalg.norm(end["position"]) - speed**2 / 3.986004418e14)


def test_the_manuals_loop_climbs_as_far_on_one_fix_a_minute(folder, designs):
    def with_every_fix(name):
        core = FlightCore(designs[name].table)
        return climb(designs[name], lambda _, state: core.exchange(state))

    highest, lowest = with_every_fix("raise"), with_every_fix("lower")
    with booted(folder / "raise") as exchange:
        reached = climb(designs["raise"], lambda step, state: exchange(step % 6 == 0 and state))
    assert highest - lowest > 300
    assert abs(reached - highest) < 0.05 * (highest - lowest)


def test_the_manuals_loop_goes_on_after_a_restart_and_obeys_a_new_table(folder, tables, states):
    flown = []
    for name, part in (("raise", states[:5]), ("raise", states[5:8]), ("lower", states[8:])):
        with booted(folder / name) as exchange:
            flown += map(exchange, part)
    assert flown[:8] == Core(folder, tables["raise"]).fly(states[:8])
    assert flown[8:] == Core(folder, tables["lower"]).fly(states[8:])


def test_a_checkpoint_that_is_refused_is_named_and_changes_nothing(folder, designs, tables, states):
    core, host = Core(folder, tables["raise"]), FlightCore(designs["lower"].table)
    core.fly(states)
    raising, other_law = core.save(), Core(folder, tables["lqr"]).save()
    assert core.give("replace", tables["lower"]) == "OK"
    lowering, lower = core.save(), Core(folder, tables["lower"])
    damaged = [b"", STALE, bytes(len(lowering)), lowering[:-1], lowering[:900] + raising[900:]]
    for at in (0, 8, 12, 16, 19, 500, len(lowering) - 1):
        damaged.append(lowering[:at] + bytes([lowering[at] ^ 4]) + lowering[at + 1 :] + STALE)
    refusals = dict.fromkeys(damaged, ("OTHER_MEMORY", "damaged"))
    refusals |= dict.fromkeys((raising, other_law), ("OTHER_TABLE", "another table"))
    refusals[host.memory(named=False) + STALE] = "UNNAMED_TABLE", "does not name its table"
    fresh = host.memory()
    for memory, (status, words) in refusals.items():
        assert lower.give("restore", memory) == status
        with pytest.raises(ValueError, match=words):
            host.restore(memory)
        assert lower.save() == host.memory() == fresh
    assert lower.give("restore_unnamed", raising) == "OTHER_TABLE"
    for padding in (b"", bytes(999), STALE, raising):
        assert lower.give("restore", lowering + padding) == "OK"
        host.restore(lowering + padding)
        assert lower.save() == host.memory() == lowering


def test_a_released_checkpoint_is_taken_only_when_its_table_is_vouched_for(folder):
    table, memory, after = (
        (RELEASED / f"{name}.bin").read_bytes() for name in ("table", "checkpoint", "next-step")
    )
    state, expected = (
        after[: State.dtype.itemsize],
        np.frombuffer(after[State.dtype.itemsize :], Command.dtype),
    )
    for function, status in (("restore", "UNNAMED_TABLE"), ("restore_unnamed", "OK")):
        core = Core(folder, table + STALE)
        assert core.give(function, memory + STALE) == status
        command = np.frombuffer(core.command("step", state), Command.dtype)
        is_alike = all(
            np.allclose(command[n], expected[n], 1e-9, 1e-12) for n in Command.dtype.names
        )
        assert is_alike == (status == "OK")


def test_a_table_may_be_padded_but_not_damaged(folder, tables, states):
    table = tables["raise"]
    plain = Core(folder, table)
    plain.fly(states)
    for padding in (b"\0", bytes(16_384), b"\xff" * 99, STALE, tables["lower"][-900:]):
        core = Core(folder, table + padding)
        core.fly(states)
        assert core.save() == plain.save()
        assert core.give("replace", tables["lower"] + padding) == "OK"
        for at in range(48, len(table), 61):
            spoilt = table[:at] + bytes([table[at] ^ 1]) + table[at + 1 :]
            assert core.give("load", spoilt + padding) == "DAMAGED"
            assert core.give("load", table[: max(at, 60)] + padding[:at]) == "DAMAGED"


def test_notes_travel_with_a_table_and_are_not_memory(folder, designs, tables, states):
    notes = {Note.KEEP_MEMORY: b"", 0xFFFF_FFFE: b"not known"}
    noted = activated_table(FlightCore(designs["raise"].table), notes)
    assert (tables["raise"][8], noted[8]) == (1, 2)
    core, plain = Core(folder, noted + STALE), Core(folder, tables["raise"])
    assert core.fly(states) == plain.fly(states)
    assert core.save() == plain.save()

    look_up, size = core.library.sailgnc_note, ctypes.c_uint32()
    look_up.restype = ctypes.c_void_p
    for tag in (*notes, 0x8000_7777):
        at = look_up(noted, ctypes.c_size_t(len(noted)), ctypes.c_uint32(tag), ctypes.byref(size))
        assert (at and ctypes.string_at(at, size.value)) == notes.get(tag)

    as_format_1 = noted[:8] + b"\1" + noted[9:-4]
    assert (
        core.give("load", as_format_1 + zlib.crc32(as_format_1).to_bytes(4, "little")) == "DAMAGED"
    )


@pytest.mark.parametrize("call", [("step", None), ("go_safe",)], ids=["no-state", "safe"])
def test_calls_at_one_hertz_keep_the_slew_limit(folder, designs, tables, call):
    core, world = Core(folder, tables["raise"]), build_plant(acs3(step_s=1), designs["raise"])
    commands = []
    for second in range(40):
        has_state = second < 5 or second % 8 == 0
        reply = core.command("step", world.sense(second)) if has_state else core.command(*call)
        commands.append(np.frombuffer(bytearray(reply), Command.dtype))
        world.advance(commands[-1], second)
    attitudes = np.concatenate(commands)["quaternion"]
    turns = 4 * np.arcsin(np.linalg.norm(np.diff(attitudes, axis=0), axis=1) / 2)
    assert turns.max() == pytest.approx(math.radians(0.5))
    assert commands[-1]["mode"] == (Mode.GUIDANCE if call[0] == "step" else Mode.SAFE)


@pytest.mark.parametrize(("section", "name"), MARKS)
def test_a_table_for_an_older_version_of_the_law_is_refused(
    folder, designs, tables, states, section, name
):
    """As an older host would activate it: under the law's usual name and layout."""
    older, core = FlightCore(designs["lower"].table), Core(folder, tables["raise"])
    older.block[0].settings[section][name] -= 1
    for function in ("load", "replace"):
        assert core.give(function, activated_table(older)) == "OTHER_VERSION"
    assert core.fly(states) == Core(folder, tables["raise"]).fly(states)
