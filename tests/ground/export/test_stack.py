"""The static bound on the stack, against gcc's own account of each frame."""

from pathlib import Path

import pytest

from ground import InputError
from ground.export.boards import BOARDS
from ground.export.stack import stack_bound
from ground.export.tools import run
from tests.support.boards import boards

SOURCE = """
#define FRAME(name, bytes, then) __attribute__((noipa)) int name(int i) \\
    { volatile char area[bytes]; area[i] = 1; then; return area[0]; }
FRAME(leaf, 3000, )
FRAME(shallow, 2000, )
FRAME(middle, 300, leaf(i))
FRAME(root, 700, (shallow(i), middle(i)))
int pong(int);
FRAME(ping, 16, if (i) pong(i - 1))
FRAME(pong, 16, ping(i))
FRAME(itself, 16, if (i) itself(i - 1))
int (*volatile pointer)(int);
FRAME(indirect, 16, pointer(i))
FRAME(variable, i + 1, )
"""


@pytest.mark.parametrize("name", boards("native", "cortex-m7", "pi-zero", "pi-32", "pi-64"))
def test_the_bound_is_the_deepest_chain_of_frames_and_no_unbounded_code_gets_one(name):
    board = BOARDS[name]
    Path("chain.c").write_text(SOURCE)
    plain = "-fno-stack-protector", "-fno-stack-clash-protection"
    run(board, "gcc", *board.flags, *plain, "-O2", "-fstack-usage", "-c", "chain.c")
    run(board, "gcc", *board.flags, "-nostdlib", "-static", "-Wl,-eroot", "chain.o", "-o", "chain")
    listing = run(board, "objdump", "-d", "--no-show-raw-insn", "chain")
    rows = (line.split("\t") for line in Path("chain.su").read_text().splitlines())
    frames = {place.rpartition(":")[2]: int(size) for place, size, _ in rows}
    deepest = frames["root"] + frames["middle"] + frames["leaf"]
    assert deepest <= stack_bound(listing, "root") <= deepest + 128
    for function in ("ping", "itself", "indirect", "variable"):
        with pytest.raises(InputError, match="cannot be bounded"):
            stack_bound(listing, function)
