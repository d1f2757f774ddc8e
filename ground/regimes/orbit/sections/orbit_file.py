"""The state in `orbit.file` becomes an orbit round the mission's body, at its epoch."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from gnc.records import Array
from ground.astro.bodies import BODIES, Body
from ground.astro.coasting import coast
from ground.astro.timescales import DAY
from ground.formats.centres import is_inside
from ground.formats.objects import ObjectError
from ground.formats.orbit_file import FileState, body_advice, read_orbit_state
from ground.mission.orbit import Orbit
from ground.regimes.orbit.keys import OrbitSection
from ground.sections.problems import KeyProblem, named_file, refuse_any

_MAX_PROPAGATED_ORBITS = 200
# An error in the start that is worth a warning: the greater of these m, and this share of a.
_LEAST_ERROR, _LEAST_SHARE = 1e3, 5e-5


def read_state(section: OrbitSection, name: str, folder: Path, epoch: datetime) -> FileState:
    """From the centre of `body`, if that is given, and otherwise from the file's own."""
    path = named_file(folder, name, "orbit.file")
    elements = section.model_fields_set - {"file", "object", "earth_orientation", "body", "frame"}
    refuse_any(elements, "the orbit comes from `file`. Remove one of the two.", "orbit")
    if not isinstance(section.body, str):
        raise KeyProblem(
            "orbit.body",
            "a file's state cannot be moved to a body of your own, whose place is not known. Give"
            " the orbit's elements in place of `file`.",
        )
    centre = section.body if "body" in section.model_fields_set else None
    with_iers = section.earth_orientation == "iers"
    try:
        state = read_orbit_state(path, epoch, section.object, with_iers, centre)
    except ObjectError as error:
        raise KeyProblem("orbit.object", str(error)) from None
    return replace(state, warnings=(*state.warnings, *_centre_warnings(state, path)))


def orbit_at_epoch(state: FileState, body: Body, axes: Array, path: Path, j2: bool) -> Orbit:
    start = np.append(state.position, state.velocity)
    advice = body_advice(state) if state.orbited != state.centre else ""
    orbit = orbit_from_state(body, start, axes, advice)
    if abs(state.age) > _MAX_PROPAGATED_ORBITS * orbit.period:
        raise KeyProblem(
            "epoch",
            f"the nearest state in {path} is at {state.epoch:%Y-%m-%dT%H:%M:%S}Z. Choose an epoch"
            f" within {_MAX_PROPAGATED_ORBITS} orbits of that.",
        )
    warnings = state.warnings
    if state.age and orbit.a * (1 - orbit.e) > body.radius:
        warnings += tuple(_age_warnings(state, orbit, path, j2))
        orbit = orbit_from_state(body, coast(body, start, state.age, j2), axes)
    return replace(orbit, warnings=warnings, is_from_itrf=state.is_from_itrf)


def _centre_warnings(state: FileState, path: Path) -> Iterator[str]:
    """Raises KeyProblem if the state cannot be moved to the mission's body."""
    name, is_moved = BODIES[state.centre].name, state.origin != state.centre
    if is_inside(state.orbited, state.centre):
        problem = f"the state in {path} is bound to a lesser body than {name}. {body_advice(state)}"
        if is_moved:
            raise KeyProblem("orbit.body", problem)
        yield problem.rstrip(".")
    if not is_moved:
        return
    origin = BODIES[state.origin].name if state.origin in BODIES else state.origin
    yield (
        f"the state in {path} is moved from the centre of {origin} to that of {name} by DE440. If"
        f" another ephemeris made it, that may add some km. States from the centre of {name} are"
        " exact"
    )


def _age_warnings(state: FileState, orbit: Orbit, path: Path, j2: bool) -> Iterator[str]:
    """The error is judged by how far the same coast misses the row beside the state."""
    age, error = abs(state.age), 0.0
    span, beside = state.neighbour or (0.0, np.zeros(6))
    if 0 < abs(span) <= _MAX_PROPAGATED_ORBITS * orbit.period:
        end = coast(orbit.body, np.append(state.position, state.velocity), span, j2)
        error = math.dist(end[:3], beside[:3]) * age / abs(span)
    is_large = error > max(_LEAST_ERROR, _LEAST_SHARE * orbit.a)
    if is_large or age > max(DAY, orbit.period):
        apart = f"{age / DAY:,.1f} days" if age > DAY else f"{age / 60:,.1f} minutes"
        size = f" The row beside it shows an error of about {error / 1e3:,.0f} km." * is_large
        yield (
            f"the nearest state in {path} is {apart} from the epoch, and is carried there without"
            f" drag, sunlight or other bodies.{size} Use a file that covers the epoch closely"
        )


def orbit_from_state(body: Body, state: Array, axes: Array, advice: str = "") -> Orbit:
    position, velocity = state[:3], state[3:]
    radius = float(np.linalg.norm(position))
    momentum = np.cross(position, velocity)
    eccentricity = np.cross(velocity, momentum) / body.mu - position / radius
    if not (e := float(np.linalg.norm(eccentricity))) < 1:
        problem = f"this state is not on a closed orbit round {body.name}: e is {e:.4g}."
        raise KeyProblem("orbit.file", f"{problem} {advice}".strip())
    periapsis = eccentricity / e if e > 1e-12 else position / radius
    normal = momentum / np.linalg.norm(momentum)
    perifocal = np.array([periapsis, np.cross(normal, periapsis), normal])
    x, y, _ = perifocal @ position
    a = 1 / (2 / radius - float(velocity @ velocity) / body.mu)
    return Orbit(body, a, e, perifocal, math.atan2(y, x), axes)
