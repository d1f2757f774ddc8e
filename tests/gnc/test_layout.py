"""Checkpoints and activated tables carry codes of the core's layout, which must not change."""

import zlib

import numpy as np
import pytest

from gnc.attitude.records import BasicLoop
from gnc.checkpoint import law_code
from gnc.core import core_layout
from gnc.guidance.registry import find_law
from gnc.guidance.transfer.records import Solver
from gnc.layout import description

# As released: that of an activated table, and that of a checkpoint's law.
CODES = {
    "baseline": (0xC964D8D4, 0x8853F8DA),
    "cruise": (0xBE30BC30, 0xCE955B43),
    "least-time": (0xEEFCF818, 0x9783D5A2),
    "local": (0x55B3C97E, 0x60A34DFA),
    "lqr": (0xBE30BC30, 0x804C5A1C),
    "mapping": (0xBE30BC30, 0x87AE742B),
    "mpc": (0xBE30BC30, 0xF901BB9B),
    "per-orbit": (0x80E4C096, 0xC29127F8),
    "per-orbit-air": (0x80E4C096, 0x03E23C6A),
    "sun-pointing": (0xFAD3A3D8, 0xFA609EBA),
    "sun-pointing+attitude": (0xA426DAE0, 0x1AC3280C),
}


@pytest.mark.parametrize("variant", CODES)
def test_a_law_keeps_its_released_codes(variant):
    law, _, attitude = variant.partition("+")
    layouts = core_layout(find_law(law)), *[BasicLoop.dtype] * bool(attitude)
    text = "".join(repr(description(layout)) for layout in layouts)
    assert (zlib.crc32(text.encode()), law_code(law, layouts)) == CODES[variant]


def test_scratch_of_another_size_is_another_layout():
    first, second = (
        description(np.dtype((Solver, [("differences", [("rates", "f8", size)])])))
        for size in (9, 18)
    )
    assert (first, second) == ([("vectors", "<f8", (1, 9))], [("vectors", "<f8", (2, 9))])
