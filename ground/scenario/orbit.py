"""The [orbit] table becomes the starting orbit."""

import math
from datetime import datetime
from pathlib import Path

import numpy as np

from gnc.physics.constants import AU
from gnc.physics.mean_orbit import j2_acceleration
from gnc.records import Array
from ground.bodies import BODIES
from ground.ephemeris import sun_frame
from ground.formats.orbit_file import read_orbit_state
from ground.geometry import ECLIPTIC, equator_axes, euler_axes
from ground.scenario.mission import Body, Orbit
from ground.scenario.problems import KeyProblem, refuse_any
from ground.scenario.schema import BodySection, OrbitSection
from ground.timescales import days_since_j2000

_ANGLES = ("raan_deg", "i_deg", "argp_deg")
_SUN_ANGLES = ("gamma1_deg", "gamma2_deg", "gamma3_deg")
MAX_PROPAGATED_ORBITS = 200


def build_orbit(section: OrbitSection, epoch: datetime, folder: Path, j2: bool) -> Orbit:
    if section.file is None:
        body = _build_body(section.body)
        orbit = _from_elements(section, body, _axes(section, body), epoch)
    else:
        orbit = _from_file(section, folder / section.file, epoch, j2)
    body = orbit.body
    if (height := orbit.a * (1 - orbit.e) - body.radius) <= 0:
        raise KeyProblem(
            "orbit.file" if section.file else "orbit.a_km",
            f"the perigee is {-height / 1e3:,.1f} km below the surface of {body.name}. Raise a_km"
            f" (it is measured from the centre, and the radius is {body.radius / 1e3:,.1f} km)"
            " or lower e.",
        )
    return orbit


def _orbit_from_state(body: Body, position: Array, velocity: Array, axes: Array) -> Orbit:
    radius = float(np.linalg.norm(position))
    momentum = np.cross(position, velocity)
    eccentricity = np.cross(velocity, momentum) / body.mu - position / radius
    if not (e := float(np.linalg.norm(eccentricity))) < 1:
        raise KeyProblem("orbit.file", f"this state is not on a closed orbit: e is {e:.4g}.")
    periapsis = eccentricity / e if e > 1e-12 else position / radius
    normal = momentum / np.linalg.norm(momentum)
    perifocal = np.array([periapsis, np.cross(normal, periapsis), normal])
    x, y, _ = perifocal @ position
    a = 1 / (2 / radius - float(velocity @ velocity) / body.mu)
    return Orbit(body, a, e, perifocal, math.atan2(y, x), axes)


def _axes(section: OrbitSection, body: Body) -> Array:
    return {"eme2000": np.eye(3), "ecliptic": ECLIPTIC}.get(section.frame, body.equator)


def _build_body(section: BodySection | str) -> Body:
    if isinstance(section, str):
        return BODIES[section]
    equator = equator_axes(section.pole_right_ascension_deg, section.pole_declination_deg)
    mu, radius = section.mu_km3_s2 * 1e9, section.radius_km * 1e3
    return Body(
        section.name, mu, radius, section.j2, equator, "circle", section.sun_distance_au * AU
    )


def _from_elements(section: OrbitSection, body: Body, axes: Array, epoch: datetime) -> Orbit:
    if section.a_km is None:
        raise KeyProblem("orbit.a_km", "give the orbit's elements, or a `file` that holds them.")
    keys, others = (_SUN_ANGLES, _ANGLES) if section.frame == "sun" else (_ANGLES, _SUN_ANGLES)
    misplaced = section.model_fields_set.intersection(others)
    refuse_any(misplaced, f'frame = "{section.frame}" takes {", ".join(keys)}.', "orbit")
    frame = sun_frame(body, days_since_j2000(epoch)) if section.frame == "sun" else axes
    perifocal = euler_axes(*(math.radians(getattr(section, key)) for key in keys)) @ frame
    anomaly = math.radians(section.true_anomaly_deg)
    return Orbit(body, section.a_km * 1e3, section.e, perifocal, anomaly, axes)


def _from_file(section: OrbitSection, path: Path, epoch: datetime, j2: bool) -> Orbit:
    elements = section.model_fields_set - {"file", "body", "frame"}
    refuse_any(elements, "the orbit comes from `file`. Remove one of the two.", "orbit")
    state = read_orbit_state(path, epoch)
    if "body" in section.model_fields_set and state.centre != section.body:
        raise KeyProblem("orbit.body", f"{path} describes an orbit round {state.centre}.")
    body = BODIES[state.centre]
    orbit = _orbit_from_state(body, state.position, state.velocity, _axes(section, body))
    if abs(span := (epoch - state.epoch).total_seconds()) > MAX_PROPAGATED_ORBITS * orbit.period:
        raise KeyProblem(
            "epoch",
            f"the nearest state in {path} is at {state.epoch:%Y-%m-%dT%H:%M:%S}Z. Choose an epoch"
            f" within {MAX_PROPAGATED_ORBITS} orbits of that.",
        )
    return _propagated(orbit, span, j2) if span and orbit.a * (1 - orbit.e) > body.radius else orbit


def _propagated(orbit: Orbit, span: float, j2: bool) -> Orbit:
    """Under gravity alone."""
    from scipy.integrate import solve_ivp

    body = orbit.body
    strength = body.mu * body.j2 * j2 * body.radius**2
    pole = tuple(body.equator[2])

    def rate(_: float, state: Array) -> Array:
        pull = -body.mu / math.hypot(*state[:3]) ** 3 * state[:3]
        return np.append(state[3:], pull + j2_acceleration(strength, pole, tuple(state[:3])))

    end = solve_ivp(
        rate, (0, span), np.append(orbit.position, orbit.velocity), "DOP853", rtol=1e-12, atol=1e-6
    ).y[:, -1]
    return _orbit_from_state(body, end[:3], end[3:], orbit.axes)
