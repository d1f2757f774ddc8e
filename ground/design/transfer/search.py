"""Run the transfer's solver from several first durations, and keep the quickest answer."""

from dataclasses import dataclass

import numpy as np

from gnc.guidance.steering_table import tabulate_steering
from gnc.guidance.transfer.coordinates import ellipse_of
from gnc.guidance.transfer.force_table import tabulate_forces
from gnc.guidance.transfer.penalties import pose_rows
from gnc.guidance.transfer.records import SOLVER, Phase, World
from gnc.guidance.transfer.solve import advance, pose_start, start_cold
from gnc.jit import kernel
from gnc.physics.kepler import Ellipse
from gnc.physics.vectors import Vector
from gnc.records import Array, Record, new_record
from gnc.table import FlightTable

_LENGTHENINGS = (
    1.0,
    2.0,
    4.0,
    0.5,
    8.0,
    16.0,
)  # of the time that the first orbit's rate would take
_LEAST_STARTS = 3
_SETTLED = 2e-6  # the ground has the time to follow a flat valley to its end
_AGREEMENT = 0.005
_SLICE = 10_000_000  # of work between looks for Ctrl-C


@dataclass(frozen=True)
class Transfer:
    plan: Record
    orbits: list[Ellipse]  # the mean orbit at each of `times`

    @property
    def times(self) -> Array:
        return self.plan["times"][: self.plan["count"] + 1]

    @property
    def duration(self) -> float:
        return float(self.times[-1])


def quickest_transfer(table: FlightTable, orbit: Ellipse, position: Vector) -> Transfer | None:
    """None if no start converges. The search stops once two starts agree on the least time."""
    found: list[Transfer] = []
    for tried, lengthening in enumerate(_LENGTHENINGS, 1):
        if transfer := solve_transfer(table, orbit, position, lengthening):
            found = sorted([*found, transfer], key=lambda each: each.duration)
        agree = len(found) > 1 and found[1].duration < (1 + _AGREEMENT) * found[0].duration
        if agree and tried >= _LEAST_STARTS:
            break
    return found[0] if found else None


def solve_transfer(
    table: FlightTable, orbit: Ellipse, position: Vector, lengthening: float
) -> Transfer | None:
    vehicle, settings, solver = table.vehicle, table.settings, new_record(SOLVER)
    steering = tabulate_steering(tuple(vehicle["b"].tolist()), float(vehicle["max_cone"]))
    tabulate_forces(steering, solver["forces"])
    world = World(vehicle, settings, np.array(table.grid, float, order="C"))
    while solver["phase"] < Phase.SOLVED:
        _carry_on(world, solver, orbit, position, lengthening, _SLICE)
    if solver["phase"] != Phase.SOLVED:
        return None
    plan = solver["best"]["plan"].copy()
    states = solver["best"]["states"][: plan["count"] + 1]
    return Transfer(plan, [ellipse_of(settings["body"], plan, state) for state in states])


@kernel
def _carry_on(
    world: World, solver: Record, orbit: Ellipse, position: Vector, lengthening: float, work: int
) -> None:
    if solver.phase == Phase.IDLE:
        pose_rows(world.settings, world.settings.objective, solver.rows)
        pose_start(world, solver, solver.trial.plan, 0.0, orbit, position)
        start_cold(world, solver, lengthening)
        solver.settled = _SETTLED
    advance(world, solver, work)
