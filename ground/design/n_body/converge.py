"""The true path that is nearest to a station of the circular problem, by least squares.

    minimise ∫ |r − r₀|² + w |u − u₀|² dt,   on the real equations of motion,

where r₀ and u₀ are the station's position and control. No path is periodic among the real bodies,
so it is solved for the whole flight at once.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import casadi
import numpy as np

from gnc.records import Array
from ground.astro.frames import unit_rows
from ground.design.collocation.path import Path
from ground.design.collocation.program import Program
from ground.design.n_body.arc import Arc
from ground.design.n_body.problem import Problem
from ground.design.three_body.dynamics import Expression
from ground.design.three_body.viewing import surface_radius

SUN_ANGLE_ROOM = math.radians(0.05)  # which is 1,700 km at two million

_ATTITUDE_WEIGHT = 0.25  # on a change of force, over that on the displacement that it would balance
_SMOOTHING = 0.02  # the time within which a change of control costs more than the control itself
_BREACH_COST = 1e3  # of a radian outside a cone, for the unit of time


class Cone(NamedTuple):
    """About an axis from the planet, with a row for each time."""

    axes: Array
    opening: float
    apex: float  # along the axis
    side: int  # 1 to keep inside it, and −1 to keep out


class Converged(NamedTuple):
    path: Path
    breaches: Array  # for each interval, the radians by which it is on the wrong side of a cone


def converge(problem: Problem, guess: Path, is_held: bool) -> Converged:
    """On the guess's mesh. It starts as the guess does if that `is_held`. Raises SolverError."""
    program, reach, times = Program(tuning={"mu_strategy": "adaptive"}), problem.reach, guess.times
    arc, station = Arc(program, problem, guess, problem.max_cone, True), problem.station(times)
    if is_held:
        arc.start_at(guess.states[0], reach)
        program.require(arc.controls[:, 0] == problem.within_cone(guess.controls[0]))
    weight = _ATTITUDE_WEIGHT * (2 * problem.film.lightness / reach) ** 2
    moved = (arc.states[:3, :] - station.states.T[:3]) / reach
    turned = arc.controls - station.controls.T
    cost = (casadi.sum1(moved**2) + weight * casadi.sum1(turned**2)) @ np.gradient(times)
    cost += weight * _SMOOTHING**2 * arc.slewing(turned)
    breaches = _keep_cones(program, problem, arc.states, times)
    for breach in breaches:
        cost += _BREACH_COST * casadi.dot(breach, np.diff(times))
    program.opti.minimize(10 * cost)
    program.solve()
    found = [program.value(each) for each in breaches]
    return Converged(arc.path(), np.max([np.zeros(len(times) - 1), *found], axis=0))


def _cones(problem: Problem, times: Array) -> list[Cone]:
    cones = []
    if view := problem.view:
        elevation = view.elevation + view.margin
        opening = view.latitude - elevation
        apex = surface_radius(problem.sky.system) * math.cos(elevation) / math.sin(opening)
        cones.append(Cone(problem.sky.poles(times), opening, apex, 1))
    if problem.min_sun_angle:
        suns = unit_rows(problem.sky.states("sun", times)[:, :3])
        cones.append(Cone(suns, problem.min_sun_angle + SUN_ANGLE_ROOM, 0.0, -1))
    return cones


def _keep_cones(program: Program, problem: Problem, states: Expression, times: Array) -> list[Any]:
    """At the start and the middle of each interval. Returns the slacks, which are to be small.

    A sail that starts on a cone's edge may be unable to keep it at first.
    """
    early, late, spans = states[:, :-1], states[:, 1:], np.diff(times)
    bulge = np.tile(spans / 8, (3, 1)) * (early[3:, :] - late[3:, :])
    positions = casadi.horzcat(early[:3, :], (early[:3, :] + late[:3, :]) / 2 + bulge)
    slacks = []
    for axes, opening, apex, side in _cones(problem, np.append(times[:-1], times[:-1] + spans / 2)):
        slacks.append(slack := program.variable(np.zeros(len(spans))))
        program.require(slack >= 0)
        constants = np.tile([[math.cos(opening)], [side / math.sin(opening)]], len(axes))
        rows = positions - apex * axes.T, axes.T, constants, casadi.repmat(slack.T, 1, 2)
        program.require_each(_clearance(), casadi.vertcat(*rows), 0.0, math.inf)
    return slacks


@cache
def _clearance() -> Any:
    """About the angle by which an offset is on the right side of a cone, plus a slack."""
    x = casadi.SX.sym("x", 9)
    offset, axis, (cos, scale, slack) = x[:3], x[3:6], casadi.vertsplit(x[6:])
    clear = scale * (casadi.dot(offset, axis) / casadi.norm_2(offset) - cos)
    return casadi.Function("clearance", [x], [clear + slack])
