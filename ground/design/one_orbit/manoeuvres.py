"""The first orbit's best control: to move along a direction, or to hold against drift."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gnc.records import Array
from ground.design.one_orbit.problem import OrbitPlan, OrbitProblem
from ground.design.one_orbit.reachable import (
    NOTHING,
    Control,
    GoalSpace,
    Line,
    Nodes,
    Reach,
    furthest,
)

Solver = Callable[[OrbitProblem], OrbitPlan]

_REFINEMENTS = 8


class Manoeuvre(NamedTuple):
    plan: OrbitPlan
    control: Control
    change: Array  # regular, in units of ε a²/μ


@dataclass(frozen=True)
class Hold:
    """`share` and `least_size` are None where no sail of this film and cone limit would do."""

    manoeuvre: Manoeuvre  # its control is at full authority, and its change what the hold leaves
    unavoidable: Array  # the regular change that the idle sail makes
    share: float | None
    least_size: float | None  # as a multiple of this sail's area to mass


def move(nodes: Nodes, problem: OrbitProblem, solver: Solver | None) -> Manoeuvre:
    """The most gain along `problem.change`. With no `solver` for sunlight, the nodes decide."""
    space, idle, direction = GoalSpace(problem), nodes.idle(), problem.direction
    plan = solver(problem) if solver else None
    if plan and plan.status != "unreachable":
        control = nodes.steer(problem.vector(plan.costate) @ space.rows)
        change = nodes.change(control)
        # The solver's own integral is the exact one, so the nodes give only the side effects.
        change += space.regular(plan.gain * direction - space.rows @ change)
        return Manoeuvre(plan, control, change)
    if space.contradicts(direction) or (plan and problem.max_cone >= math.pi / 2):
        return Manoeuvre(plan or _no_plan(problem, "unreachable"), idle, nodes.change(idle))
    # A sail that cannot coast may lose ground at best, and that loss is worth knowing.
    reach = furthest(nodes, space, Line(np.zeros(5), space.regular(direction)))
    control, change = idle, nodes.change(idle)
    if reach.change is not None and (abs(reach.gain) > NOTHING or change.any()):
        control, change = nodes.steer(reach.costate @ space.rows), reach.change
    return Manoeuvre(plan or _as_plan(nodes, problem, reach, control), control, change)


def move_against_drift(
    nodes: Nodes, problem: OrbitProblem, drift: Array, solver: Solver | None
) -> Manoeuvre | None:
    """`move`, also cancelling this drift across its direction. None if no gain would be left."""
    manoeuvres = []

    def solve(tilted: OrbitProblem) -> OrbitPlan:
        manoeuvres.append(move(nodes, tilted, solver))
        return manoeuvres[-1].plan

    if not (gain := offset_gain(problem, -drift, solve)):
        return None
    return manoeuvres[-1]._replace(plan=replace(manoeuvres[-1].plan, gain=gain))


def offset_gain(problem: OrbitProblem, offset: Array, solver: Solver) -> float:
    """The most gain along the direction while making this change across it, or zero.

    The method is that of `gnc.guidance.holding`. The solver's last plan is the one that does it.
    """
    direction = problem.direction
    offset = offset - direction * (offset @ direction)
    tilted, length, bound = problem, 1.0, math.inf
    for _ in range(_REFINEMENTS):
        if (plan := solver(tilted)).status != "optimal":
            return 0.0
        gain, costate = plan.gain / length, problem.vector(plan.costate)
        if np.linalg.norm(offset) < NOTHING * gain or gain > 0.999 * bound:
            break
        if costate @ direction <= 0 or plan.gain <= costate @ offset:
            return 0.0
        bound = (plan.gain - costate @ offset) / (costate @ direction)
        change = direction + offset / bound
        length = math.hypot(*change)
        tilted = replace(problem, change=problem.named(change), hold=())
    return gain


def hold(nodes: Nodes, problem: OrbitProblem, drift: Array, solver: Solver | None) -> Hold:
    """Cancel this drift of the problem's elements, which is in units of ε a²/μ.

    The share is how far the sail must go from idling towards the edge of what it can do. Both
    radiation pressure and drag grow with area to mass, so the least size is one over the gain.
    """
    space, idle = GoalSpace(problem), nodes.idle()
    unavoidable, wanted = nodes.change(idle), space.regular(-drift)
    idling = Manoeuvre(_no_plan(problem, "unreachable"), idle, unavoidable)
    if space.contradicts(drift):
        return Hold(idling, unavoidable, None, None)
    best, least = idling, None
    if has_drift := np.linalg.norm(wanted) > NOTHING:
        against = space.rows @ wanted
        best = move(nodes, replace(problem, change=problem.named(against), hold=()), solver)
        if best.plan.gain > NOTHING * np.linalg.norm(against) / np.linalg.norm(wanted):
            least = float(np.linalg.norm(against)) / best.plan.gain
    effort = wanted - space.axes @ unavoidable @ space.axes
    share: float | None = least
    if np.linalg.norm(effort) <= NOTHING:
        best, share = idling._replace(plan=_no_plan(problem, "optimal")), 0.0
    elif problem.max_cone < math.pi / 2:
        reach = furthest(nodes, space, Line(unavoidable, effort))
        best, share = idling._replace(plan=best.plan), None
        if reach.change is not None and reach.gain * np.linalg.norm(effort) > NOTHING:
            control = nodes.steer(reach.costate @ space.rows)
            size = float(np.linalg.norm(space.rows @ effort))
            scaled = reach._replace(gain=reach.gain * size, costate=reach.costate * size)
            best = Manoeuvre(_as_plan(nodes, problem, scaled, control), control, reach.change)
            share = 1 / reach.gain
    if not has_drift and share is not None and share <= 1:
        least = 0.0
    used = 0.0 if share is None else min(share, 1.0)
    left = unavoidable + used * (best.change - unavoidable)
    return Hold(best._replace(change=left), unavoidable, share, least)


def _no_plan(problem: OrbitProblem, status: str) -> OrbitPlan:
    return OrbitPlan(status, 0.0, 0.0, dict.fromkeys(problem.elements, 0.0))


def _as_plan(nodes: Nodes, problem: OrbitProblem, reach: Reach, control: Control) -> OrbitPlan:
    costate = problem.named(reach.costate)
    if reach.change is None or reach.gain <= NOTHING:
        return OrbitPlan("unreachable", 0.0, reach.gap, costate, evaluations=reach.evaluations)
    degrees, lit = np.degrees(nodes.anomalies), nodes.lit
    thrusting = np.linalg.norm(control.forces, axis=1) > NOTHING
    switches = (thrusting != np.roll(thrusting, 1)) & (lit == np.roll(lit, 1))
    return OrbitPlan(
        "optimal",
        reach.gain,
        reach.gap,
        costate,
        degrees[switches].tolist(),
        nodes.eclipses_deg,
        reach.evaluations,
    )
