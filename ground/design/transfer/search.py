"""Run the transfer's solver from several first durations, and keep the quickest answer."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from gnc.guidance.steering_table import tabulate_steering
from gnc.guidance.transfer.coordinates import ellipse_of
from gnc.guidance.transfer.force_table import tabulate_forces
from gnc.guidance.transfer.penalties import pose_rows
from gnc.guidance.transfer.records import SOLVER, STEERED, F, H, Phase, World
from gnc.guidance.transfer.solve import advance
from gnc.guidance.transfer.starts import pose_start, start_cold
from gnc.jit import kernel
from gnc.physics import element_names as names
from gnc.physics.kepler import Ellipse
from gnc.physics.vectors import Vector, angle_between
from gnc.records import Array, Record, new_record
from gnc.table import FlightTable

# Of the time that the first orbit's rate would take. A start that is too long may overshoot.
_LENGTHENINGS = (0.5, 1.0, 0.2, 2.0, 0.5, 1.0, 0.5, 1.0, 4.0, 2.0, 8.0, 16.0)
_STRAIGHT_STARTS = 4  # the others begin with a costate that is turned at random
_ENOUGH_STARTS = 8  # if two of them agree on the least time
_ENOUGH_WORK = 2e8  # once any has converged; it is a few seconds
_SETTLED = 2e-6  # the ground has the time to follow a flat valley to its end
_AGREEMENT = 0.005
_ZERO = 1e-3  # of e, or of i in radians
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
    """From this mean orbit at time zero, or None if no start converges."""
    found: list[Transfer] = []
    rng, work = np.random.default_rng(0), 0
    for place, quarters in product(_pairs_with_no_direction(table, orbit), (1, 2, 3)):
        turned = place, 1j**quarters
        transfer, _ = _solve_transfer(table, orbit, position, 1.0, np.zeros(STEERED), turned)
        found += [transfer] if transfer else []
    for start, lengthening in enumerate(_LENGTHENINGS):
        turn = rng.normal(size=STEERED) * (start >= _STRAIGHT_STARTS) / math.sqrt(STEERED)
        transfer, spent = _solve_transfer(table, orbit, position, lengthening, turn)
        found = sorted([*found, transfer] if transfer else found, key=lambda each: each.duration)
        agree = len(found) > 1 and found[1].duration < (1 + _AGREEMENT) * found[0].duration
        work += spent
        if (found and work > _ENOUGH_WORK) or (agree and start + 1 >= _ENOUGH_STARTS):
            break
    return found[0] if found else None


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
    rotation: tuple[int, complex] = (F, 1),
) -> tuple[Transfer | None, int]:
    """One start, and its work. `turn` is added to the first costate, in units of its length.

    `rotation` multiplies the pair of its parts that begins at that place.
    """
    vehicle, settings, solver = table.vehicle, table.settings, new_record(SOLVER)
    steering = tabulate_steering(tuple(vehicle["b"].tolist()), float(vehicle["max_cone"]))
    tabulate_forces(steering, solver["forces"])
    world, work = World(vehicle, settings, np.array(table.grid, float, order="C")), 0
    _carry_on(world, solver, orbit, position, lengthening, 0)
    plan = solver["best"]["plan"]
    plan["costates"] += np.linalg.norm(plan["costates"][0]) * turn
    place, factor = rotation
    pair = factor * (plan["costates"][:, place] + 1j * plan["costates"][:, place + 1])
    plan["costates"][:, place], plan["costates"][:, place + 1] = pair.real, pair.imag
    while solver["phase"] < Phase.SOLVED:
        _carry_on(world, solver, orbit, position, lengthening, _SLICE)
        work += int(solver["work"])
    if solver["phase"] != Phase.SOLVED:
        return None, work
    states = solver["best"]["states"][: plan["count"] + 1]
    orbits = [ellipse_of(settings["body"], plan, state) for state in states]
    return Transfer(plan.copy(), orbits), work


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
