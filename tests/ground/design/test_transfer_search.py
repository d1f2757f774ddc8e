"""The ground's search for a transfer runs the board's own solver."""

import numpy as np

from gnc.core import core_layout
from gnc.executive import compile_step
from gnc.guidance.least_time import LAW
from gnc.guidance.transfer.records import Solver, World
from gnc.jit.dispatcher import kinds_of
from gnc.physics.kepler import Ellipse
from ground.design.transfer.search import _carry_on


def test_the_ground_and_the_board_share_one_compiled_solver():
    cores, grid, x = np.zeros(1, core_layout(LAW)), np.zeros((0, 0)), (1.0, 0.0, 0.0)
    world, orbit = World(cores[0].vehicle, cores[0].settings, grid), Ellipse(1.0, 0.0, (x, x, x))
    board = compile_step(LAW).part(kinds_of((cores, grid)))
    ground = _carry_on.part(kinds_of((world, Solver.new(), orbit, x, 1.0, 0)))
    large = {name for name, piece in ground.pieces.items() if piece.is_separate} - {ground.symbol}
    assert any("advance" in name for name in large) and large <= board.pieces.keys()
