"""Run the transfer's solver from several first durations, and keep the quickest answer."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from gnc.guidance.steering_table import tabulate_steering
from gnc.guidance.transfer.coordinates import ellipse_of
from gnc.guidance.transfer.force_table import tabulate_forces
from gnc.guidance.transfer.penalties import pose_rows
from gnc.guidance.transfer.records import (
    STEERED,
    F,
    H,
    Phase,
    Solver,
    Trajectory,
    TransferPlan,
    World,
)
from gnc.guidance.transfer.solve import advance
from gnc.guidance.transfer.starts import pose_start, start_cold
from gnc.jit import kernel
from gnc.jit.portable import portable
from gnc.physics import element_names as names
from gnc.physics.kepler import Ellipse
from gnc.physics.vectors import Vector, angle_between
from gnc.records import Array
from gnc.table import FlightTable
from ground.design.cache import Arrays, remembered
from ground.progress import check_time, report, time_is_up

# Of the time that the first orbit's rate would take. A start that is too long may overshoot.
_LENGTHENINGS = (0.5, 1.0, 0.2, 2.0, 0.5, 1.0, 0.5, 1.0, 4.0, 2.0, 8.0, 16.0)
_STRAIGHT_STARTS = 4  # the others begin with a costate that is turned at random
_ENOUGH_STARTS = 8  # if two of them agree on the least time
_ENOUGH_WORK = 2e8  # once any has converged; it is a few seconds
_MOST_WORK, _MOST_WORK_OF_A_START = 3e9, 5e8
_TIME_SHARE = 0.7  # the rest is for the rehearsal
_SETTLED = 2e-6  # the ground has the time to follow a flat valley to its end
_AGREEMENT = 0.005
_ZERO = 1e-3  # of e, or of i in radians
_SLICE = 10_000_000  # of work between looks for Ctrl-C and at the clock


@dataclass(frozen=True)
class Transfer:
    plan: TransferPlan  # the solver's, for the flight table
    times: Array  # of the path that is predicted, which a rehearsal may have corrected
    orbits: list[Ellipse]  # the mean orbit at each of `times`

    @property
    def duration(self) -> float:
        return float(self.times[-1])


def quickest_transfer(table: FlightTable, orbit: Ellipse, position: Vector) -> Transfer | None:
    """From this mean orbit at time zero, or None if no start converges."""
    inputs = table.to_bytes(), orbit, position
    paths = remembered("transfers", inputs, lambda: _search(table, orbit, position))["paths"]
    if not len(paths):
        return None
    path = Trajectory.over(paths.copy())[0]
    plan, nodes = path.plan, path.plan.count + 1
    orbits = [ellipse_of(table.settings["body"], plan, state) for state in path.states[:nodes]]
    return Transfer(plan, plan.times[:nodes], orbits)


def _search(table: FlightTable, orbit: Ellipse, position: Vector) -> Arrays:
    """The best path, or none."""
    pairs = product(_pairs_with_no_direction(table, orbit), (1, 2, 3))
    starts = [(1.0, np.zeros(STEERED), (place, 1j**quarters)) for place, quarters in pairs]
    rng, turned = np.random.default_rng(0), len(starts)
    for start, lengthening in enumerate(_LENGTHENINGS):
        turn = rng.normal(size=STEERED) * (start >= _STRAIGHT_STARTS) / math.sqrt(STEERED)
        starts.append((lengthening, turn, (F, 1)))
    found: list[Trajectory] = []
    works: list[int] = []
    for done, first in enumerate(starts):
        report("Searching for the quickest transfer", done, len(starts))
        path, work = _solve_transfer(table, orbit, position, *first, is_optional=bool(found))
        found = sorted(found if path is None else [*found, path], key=_duration)
        works.append(work)
        agree = len(found) > 1 and _duration(found[1]) < (1 + _AGREEMENT) * _duration(found[0])
        is_enough = sum(works[turned:]) > _ENOUGH_WORK
        is_enough |= agree and len(works[turned:]) >= _ENOUGH_STARTS
        if sum(works) > _MOST_WORK or (found and (is_enough or time_is_up(_TIME_SHARE))):
            break
    return {"paths": np.array(found[:1], Trajectory.dtype)}


def _duration(path: Trajectory) -> float:
    return float(path.plan.times[path.plan.count])


def _pairs_with_no_direction(table: FlightTable, orbit: Ellipse) -> list[int]:
    """Where the costate of an e or an i that grows from zero begins. It may grow any way."""
    objective, pole = table.settings["objective"], table.settings["body"]["axes"][2]
    elements = objective["goal"]["elements"][: objective["goal"]["count"]]
    aimed = dict(zip(elements.tolist(), objective["target"].tolist(), strict=False))
    first = angle_between(orbit.axes[2], tuple(pole.tolist()))
    ends = {names.NORTH_X: 0.0, names.SOUTH_X: math.pi}
    last = next((ends[name] for name in ends if name in aimed), aimed.get(names.INCLINATION, first))
    grows = {
        F: orbit.e < _ZERO < aimed.get(names.E, 0.0),
        H: math.sin(first) < _ZERO < abs(last - first),
    }
    return [place for place, does in grows.items() if does]


def _solve_transfer(
    table: FlightTable,
    orbit: Ellipse,
    position: Vector,
    lengthening: float,
    turn: Array,
    rotation: tuple[int, complex],
    is_optional: bool,
) -> tuple[Trajectory | None, int]:
    """One start's path, and its work. `turn` is added to the first costate, in units of its length.

    `rotation` multiplies the pair of its parts that begins at that place. If the time runs out, an
    optional start is dropped, and any other raises OutOfTime.
    """
    vehicle, settings, solver = table.vehicle, table.settings, Solver.new()
    steering = tabulate_steering(tuple(vehicle.b.tolist()), float(vehicle.max_cone))
    tabulate_forces(steering, solver.forces)
    world, work = World(vehicle, settings, np.array(table.grid, float, order="C")), 0
    _carry_on(world, solver, orbit, position, lengthening, 0)
    plan = solver.best.plan
    plan.costates += np.linalg.norm(plan.costates[0]) * turn
    place, factor = rotation
    pair = factor * (plan.costates[:, place] + 1j * plan.costates[:, place + 1])
    plan.costates[:, place], plan.costates[:, place + 1] = pair.real, pair.imag
    while solver.phase < Phase.SOLVED and work < _MOST_WORK_OF_A_START:
        if is_optional and time_is_up(_TIME_SHARE):
            break
        check_time()
        _carry_on(world, solver, orbit, position, lengthening, _SLICE)
        work += int(solver.work)
    return solver.best if solver.phase == Phase.SOLVED else None, work


@portable  # as the board's solver is, so that the two share their machine code
@kernel
def _carry_on(
    world: World, solver: Solver, orbit: Ellipse, position: Vector, lengthening: float, work: int
) -> None:
    if solver.phase == Phase.IDLE:
        pose_rows(world.settings, world.settings.objective, solver.rows)
        pose_start(world, solver, solver.trial.plan, 0.0, orbit, position)
        start_cold(world, solver, lengthening)
        solver.settled = _SETTLED
    advance(world, solver, work)
