"""Skipping the tests of a board whose compiler or emulator is not installed."""

import pytest

from ground.export.boards import BOARDS
from ground.export.tools import missing_tools


def needs(board):
    missing = missing_tools(BOARDS[board], to_run=True)
    return pytest.mark.skipif(bool(missing), reason=missing)


def boards(*names, marks=()):
    return [pytest.param(name, marks=[needs(name), *marks]) for name in names]
