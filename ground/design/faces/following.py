"""A planned orbit as the board would fly it within a slew limit, with the orbit and the Sun frozen.

The look-ahead and the routes are the board's own kernels, and the force is the lit face's.
"""

import math
from typing import NamedTuple

import numpy as np

from gnc.faces.look_ahead import choose_route, longest_half_turn, route_of
from gnc.faces.routes import ROUND_THE_RIM, on_lit_side, slewed
from gnc.guidance.drag.look_ahead import SAMPLES, Forecast, choose_sample, note_sample
from gnc.guidance.drag.pilot import longest_slew
from gnc.guidance.drag.situation import ECLIPSE_TRACE, Situation, total_force
from gnc.jit import kernel
from gnc.physics.kepler import true_anomaly_of
from gnc.physics.vectors import Vector, across, combine, dot, load, scale, store
from gnc.records import Array, Records, Struct, array
from ground.design.one_orbit.reachable import SUNLIGHT, Nodes
from ground.mission.orbit import OrbitMission
from ground.mission.sail import EITHER

_STEPS = 720  # in an orbit
_SETTLING_LAPS, _COUNTED_LAPS = 2, 4


class _Step(Struct):
    radiation: float
    aerodynamic: float
    wind: Array = array(3)
    primer: Array = array(3)
    best: Array = array(3)
    added: Array = array(3, "The flown force less the planned, as a mean over the laps")


class _Sail(NamedTuple):
    planned_b: Vector
    first_b: Vector  # of the face that is lit at the start
    other_b: Vector
    plate: Vector
    turn: float  # the largest in a step, rad
    keeps_face: bool
    looks_ahead: bool


def flown_change(mission: OrbitMission, nodes: Nodes, costate: Array, first_lit: int) -> Array:
    """What slews and faces add to the regular change of steering by this regular costate.

    The sail starts where the mission does, with the face `first_lit` square to the Sun.
    """
    anomaly = true_anomaly_of(nodes.problem.orbit.axes, tuple(mission.orbit.position)) % math.tau
    passed = np.cumsum(nodes.durations)
    times = np.interp(anomaly, nodes.anomalies, passed) + (np.arange(_STEPS) + 0.5) / _STEPS
    rows = np.searchsorted(passed, times % 1).clip(max=len(passed) - 1)
    effects = nodes.effects[rows] / (_STEPS * nodes.durations[rows])[:, None, None]
    steps, flow = _Step.zeros(_STEPS), nodes.flow()
    steps["radiation"] = np.where(nodes.lit[rows], 1.0, ECLIPSE_TRACE)
    steps["aerodynamic"], steps["wind"] = flow.pressures[rows], flow.directions[rows]
    steps["primer"], steps["best"] = costate @ effects, nodes.steer(costate).normals[rows]
    first, other = (film.coefficients for film in mission.sail.films[::first_lit])
    turn = min(mission.slew_limit * mission.orbit.period / _STEPS, math.pi)
    keeps_face, looks_ahead = mission.sail.lit_face != EITHER, mission.guidance.look_ahead
    planned = nodes.problem.optics.coefficients
    sail = _Sail(planned, first, other, flow.plate, turn, keeps_face, looks_ahead)
    _follow(steps, Forecast.zeros(1), sail)
    return np.einsum("nij,nj->i", effects, steps["added"])


@kernel
def _follow(steps: Records[_Step], forecasts: Records[Forecast], sail: _Sail) -> None:
    forecast, count, turn = forecasts[0], len(steps), sail.turn
    longest = longest_half_turn() if sail.keeps_face else longest_slew()
    spacing = math.ceil(min(longest / turn, count) / SAMPLES)
    slew, normal = (math.cos(turn), math.sin(turn)), SUNLIGHT
    choice, aimed = 0, SUNLIGHT
    for number in range((_SETTLING_LAPS + _COUNTED_LAPS) * count):
        step = steps[number % count]
        now = _situation(step, sail.planned_b, sail.plate)
        if sail.looks_ahead and number % spacing == 0:
            for i in range(SAMPLES):
                then = steps[(number + i * spacing + spacing // 2) % count]
                situation = _situation(then, sail.planned_b, sail.plate)
                note_sample(forecast, i, SUNLIGHT, situation, load(then.primer), load(then.best))
            if sail.keeps_face:
                choice = choose_route(forecast, now, normal, spacing * turn)
            else:
                choice = choose_sample(forecast, now, normal, spacing * turn)
            aimed = load(forecast.best[choice % SAMPLES])
        target = aimed if choice else load(step.best)
        if sail.keeps_face:
            route = route_of(choice) if sail.looks_ahead else ROUND_THE_RIM
            normal = slewed(route, normal, on_lit_side(target, SUNLIGHT, normal), SUNLIGHT, slew)
        else:
            normal = _slewed_to_nearer(normal, target, slew)
        if number >= _SETTLING_LAPS * count:
            lit = _situation(step, sail.first_b if normal[0] >= 0.0 else sail.other_b, sail.plate)
            added = combine(1.0, total_force(lit, normal), -1.0, total_force(now, load(step.best)))
            store(step.added, combine(1.0, load(step.added), 1.0 / _COUNTED_LAPS, added))


@kernel
def _situation(step: _Step, b: Vector, plate: Vector) -> Situation:
    return Situation(SUNLIGHT, step.radiation, load(step.wind), step.aerodynamic, b, plate)


@kernel
def _slewed_to_nearer(normal: Vector, target: Vector, slew: tuple[float, float]) -> Vector:
    target = target if dot(target, normal) >= 0.0 else scale(-1.0, target)
    if dot(target, normal) >= slew[0]:
        return target
    return combine(slew[0], normal, slew[1], across(normal, target))
