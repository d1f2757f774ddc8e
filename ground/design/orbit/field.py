"""The gravity that the board is told of: the mission's, less what is too small to matter."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from gnc.physics.averaging import Averages, average_field
from gnc.physics.central_body import CentralBody
from gnc.physics.field import FieldModel
from gnc.physics.harmonics import MAX_DEGREE, monic_terms
from gnc.physics.kepler import Ellipse
from gnc.physics.moon import CENTURY
from gnc.physics.sun import SunSeries
from gnc.records import Array
from ground.astro.frames import ECLIPTIC
from ground.astro.gravity import GravityField, normalising_factor
from ground.astro.orientation import body_axes, spin_axis, spin_rate
from ground.astro.third_bodies import THIRD_BODY_MU
from ground.astro.timescales import DAY
from ground.design.orbit.strength import epoch_acceleration
from ground.mission.common import once_per_mission
from ground.mission.orbit import OrbitMission
from ground.mission.sun import sun_series

_NEGLIGIBLE = 0.01  # of ε: the rms acceleration of the degrees that are left on the ground
_LEAST_DEGREE = 4  # since low degrees add up over many orbits, however weak
_COMPANIONS = {"earth": ("moon", 1.0), "moon": ("earth", -1.0)}


class BoardField(NamedTuple):
    """The first arguments of the kernels in `gnc.physics.field`."""

    body: CentralBody  # with only its gravity filled in
    field: FieldModel
    series: SunSeries
    grid: Array


@once_per_mission
def board_field(mission: OrbitMission) -> BoardField:
    return field_to_degree(mission, MAX_DEGREE)


def field_to_degree(mission: OrbitMission, most: int) -> BoardField:
    body, environment = mission.orbit.body, mission.environment
    centre, field, terms = CentralBody.new(), FieldModel.new(), np.zeros(0)
    centre.mu, centre.radius, centre.pole = body.mu, body.radius, body.equator[2]
    centre.j2 = body.j2 * environment.j2
    field.enabled, field.epoch = 1, mission.day * DAY / CENTURY
    if "sun" in environment.third_bodies:
        field.sun_mu = THIRD_BODY_MU["sun"]
    companion, side = _COMPANIONS.get(body.path, ("", 0.0))
    if companion in environment.third_bodies:
        field.companion_mu, field.companion_side = THIRD_BODY_MU[companion], side
    if gravity := environment.gravity:
        degree = min(board_degree(mission, gravity, lowest_radius(mission)), most)
        kept = gravity.truncated(degree, min(degree, gravity.order))
        kept.cosine[2, 0] = 0.0
        terms = monic_terms(kept.cosine, kept.sine)
        field.degree, field.order = kept.degree, kept.order
        field.axes, field.precession = _fixed_axes(mission), _precession(mission)
        field.spin = spin_rate(body) - field.precession @ body.equator[2]
    elif environment.c22 and body.j22:
        cosine = np.diag([0.0, 0.0, body.j22 / normalising_factor(2, 2)])
        terms = monic_terms(cosine, np.zeros((3, 3)))
        angle = body.long_axis + body.spin * DAY * mission.day
        field.degree, field.order, field.spin = 2, 2, body.spin
        field.axes = Rotation.from_rotvec(angle * body.equator[2]).apply(body.equator.copy())
    return BoardField(centre, field, sun_series(mission), terms[None])


def field_averages(known: BoardField, orbit: Ellipse, position: Array, time: float) -> Averages:
    """What the field adds to J2, at this place on a mean orbit under J2."""
    averages = Averages.new()
    if known.field.degree or known.field.sun_mu or known.field.companion_mu:
        average_field(*known, time, orbit, tuple(position.tolist()), averages)
    return averages


def board_degree(mission: OrbitMission, gravity: GravityField, radius: float) -> int:
    """The least that leaves out a negligible acceleration at this radius."""
    power = gravity.power(radius).sum(axis=1)
    beyond = np.sqrt(np.append(np.cumsum(power[:0:-1])[::-1], 0.0))  # the rms above each degree
    needed = int(np.argmax(beyond <= _NEGLIGIBLE * epoch_acceleration(mission)))
    return min(max(needed, _LEAST_DEGREE), gravity.degree)


def lowest_radius(mission: OrbitMission) -> float:
    """The first periapsis or the target's; the surface if the sail is to fall without limit."""
    orbit, guidance = mission.orbit, mission.guidance
    falls = any(guidance.change.get(name, 0) < 0 for name in ("a", "periapsis"))
    if falls or guidance.change.get("e", 0) > 0 or mission.until == "re-entry":
        return orbit.body.radius
    a = math.exp(guidance.target.get("a", math.log(orbit.a)))
    last = math.exp(guidance.target.get("periapsis", math.inf))
    ends = orbit.a * (1 - orbit.e), a * (1 - guidance.target.get("e", orbit.e)), last
    return max(min(ends), orbit.body.radius)


def _fixed_axes(mission: OrbitMission) -> Array:
    """The body's axes at the epoch, moved onto its spin axis, since the board spins them on Z."""
    pole = mission.orbit.body.equator[2]
    y = np.cross(pole, body_axes(mission.orbit.body, np.array([mission.day]))[0, 0])
    y /= np.linalg.norm(y)
    return np.array([np.cross(y, pole), y, pole])


def _precession(mission: OrbitMission) -> Array:
    """The even turn about the ecliptic's pole that best follows the body's pole in flight."""
    span = max(mission.duration, DAY)
    times = np.linspace(0, span, min(4 + math.ceil(span / DAY), 64))
    x, y, _ = ECLIPTIC @ spin_axis(mission.orbit.body, mission.day + times / DAY).T
    if np.hypot(x, y).min() < 1e-6:
        return np.zeros(3)
    azimuths = np.unwrap(np.arctan2(y, x))
    return ECLIPTIC[2] * (times @ (azimuths - azimuths[0])) / (times @ times)
