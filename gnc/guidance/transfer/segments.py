"""Lay a plan out in segments of time, and fill in their costates from another plan."""

import math

from gnc.guidance.transfer.coordinates import ellipse_of, segment_at
from gnc.guidance.transfer.dynamics import find_sail_rates, scene_at, sky_at
from gnc.guidance.transfer.records import (
    LONGITUDE,
    MAX_SEGMENTS,
    STATES,
    STEERED,
    Solver,
    TransferPlan,
    World,
)
from gnc.jit import kernel
from gnc.physics.kepler import period
from gnc.physics.linear import assign
from gnc.physics.mean_orbit import secular_j2_rates
from gnc.physics.vectors import load

ARC_ORBITS = 12.0  # a shorter transfer is not averaged, since it matters where in an orbit it ends
_ARCS_IN_AN_ORBIT = 8
_LEAST_SEGMENTS, _LEAST_ARCS = 32, 12
_KEEPING_SEGMENTS, _LONGEST_HORIZON = 64, 183 * 86_400.0
_MOST_TURN = 0.15  # rad that the Sun may turn against the orbit in one segment
_MOON_RATE = 4e-7  # rad/s, which gives the Moon's fortnightly terms three segments each


@kernel
def first_period(world: World, solver: Solver) -> float:
    body = world.settings.body
    return period(body.mu, ellipse_of(body, solver.best.plan, solver.origin))


@kernel
def segment_count(world: World, solver: Solver, duration: float) -> tuple[int, bool]:
    """How many segments a plan this long needs, and whether they are arcs."""
    orbits = duration / first_period(world, solver)
    limit = MAX_SEGMENTS / _ARCS_IN_AN_ORBIT if solver.best.plan.has_arcs else ARC_ORBITS
    if orbits < limit and not solver.keeps:
        return max(math.ceil(orbits * _ARCS_IN_AN_ORBIT), _LEAST_ARCS), True
    count = duration * _turn_rate(world, solver) / _MOST_TURN
    return int(min(max(count, _LEAST_SEGMENTS), MAX_SEGMENTS)), False


@kernel
def keeping_horizon(world: World, solver: Solver) -> float:
    """About half a year, or less where the orbit turns faster than the Sun does."""
    turns = _KEEPING_SEGMENTS * _MOST_TURN / _turn_rate(world, solver)
    return min(turns, _LONGEST_HORIZON, 4 * _KEEPING_SEGMENTS * first_period(world, solver))


@kernel
def lay_out(
    world: World, solver: Solver, source: TransferPlan, since: float, duration: float
) -> None:
    """Stretch the source's costates from the time `since` over a best plan of this duration.

    That plan keeps its first time and its axes.
    """
    plan, start = solver.best.plan, solver.best.plan.times[0]
    count, has_arcs = segment_count(world, solver, duration)
    plan.count, plan.has_arcs = count, has_arcs
    left = max(source.times[source.count] - since, 0.0)
    for k in range(count):
        plan.times[k + 1] = start + duration * (k + 1) / count
        _interpolate(source, since + left * (k + 0.5) / count, plan, k)
    # Stretching every arc would move each to another place in its orbit.
    last_orbit = math.ceil(count * first_period(world, solver) / duration)
    solver.first_stretched = max(count - last_orbit, 0) if has_arcs else 0
    assign(solver.best.states[0], 1.0, solver.origin)
    if solver.is_warm and not has_arcs:  # the swing depends on the costate, so a guess will not do
        _remove_swing(world, solver)


@kernel
def copy_plan(source: TransferPlan, copy: TransferPlan) -> None:
    copy.count, copy.has_arcs = source.count, source.has_arcs
    for i in range(3):
        assign(copy.axes[i], 1.0, source.axes[i])
    for i in range(2):
        assign(copy.multipliers[i], 1.0, source.multipliers[i])
    for k in range(source.count + 1):
        copy.times[k] = source.times[k]
        assign(copy.turns[k], 1.0, source.turns[k])
    for k in range(source.count):
        assign(copy.costates[k], 1.0, source.costates[k])


@kernel
def _turn_rate(world: World, solver: Solver) -> float:
    body = world.settings.body
    orbit = ellipse_of(body, solver.best.plan, solver.origin)
    node, apsis, _ = secular_j2_rates(body.mu, body.j2 * body.radius**2, load(body.pole), orbit)
    rate = abs(world.vehicle.sun.mean_motion) + max(abs(node), abs(apsis), abs(node + apsis))
    return rate + (_MOON_RATE if world.settings.field.companion_mu else 1e-20)


@kernel
def _interpolate(source: TransferPlan, time: float, plan: TransferPlan, k: int) -> None:
    """Linearly between the middles of the source's segments."""
    j = segment_at(source, time)
    offset = (time - source.times[j]) / (source.times[j + 1] - source.times[j]) - 0.5
    other = min(max(j + 1 if offset > 0.0 else j - 1, 0), source.count - 1)
    for i in range(STEERED):
        here = source.costates[j, i]
        plan.costates[k, i] = here + min(abs(offset), 0.5) * (source.costates[other, i] - here)


@kernel
def _remove_swing(world: World, solver: Solver) -> None:
    """Start from the mean over the sail's own swing within an orbit, as `mean_orbit` does J2's."""
    plan, rates, middle = solver.best.plan, solver.differences.rates, solver.differences.midpoint
    span = first_period(world, solver) / _ARCS_IN_AN_ORBIT
    for i in range(STATES):
        middle[i] = solver.origin[i]
    for arc in range(_ARCS_IN_AN_ORBIT):
        share = (arc + 0.5) / _ARCS_IN_AN_ORBIT
        middle[LONGITUDE] = solver.origin[LONGITUDE] + math.tau * share
        scene = scene_at(world, solver, middle, sky_at(world, plan.times[0]), span)
        find_sail_rates(world, solver, scene, middle, plan.costates[0], rates)
        for i in range(STEERED):
            solver.best.states[0, i] += (0.5 - share) * span * rates[i]
