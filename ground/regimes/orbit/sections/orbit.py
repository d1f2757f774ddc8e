"""The [orbit] table becomes the starting orbit."""

import math
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from gnc.physics.constants import AU
from gnc.records import Array
from ground.astro.bodies import BODIES, Body, Infrared
from ground.astro.ephemeris import sun_frame, sun_states
from ground.astro.frames import ECLIPTIC, equator_axes, euler_axes
from ground.astro.gravity import GravityField, body_in_field
from ground.astro.kepler import true_from_mean
from ground.astro.timescales import days_since_j2000
from ground.mission.joins import Joins
from ground.mission.orbit import Orbit
from ground.regimes.orbit.keys import (
    ALTERNATIVES,
    BodySection,
    GravitySection,
    OrbitScenario,
    OrbitSection,
)
from ground.regimes.orbit.sections.entry import orbit_on_entry
from ground.regimes.orbit.sections.gravity import build_field
from ground.regimes.orbit.sections.local_time import node_at_local_time, sun_synchronous_inclination
from ground.regimes.orbit.sections.orbit_file import orbit_at_epoch, read_state
from ground.sections.problems import KeyProblem, refuse_any

_ANGLES = ("raan_deg", "i_deg", "argp_deg")
_SUN_ANGLES = ("gamma1_deg", "gamma2_deg", "gamma3_deg")


def build_orbit(
    section: OrbitSection,
    epoch: datetime,
    folder: Path,
    j2: bool,
    gravity: GravitySection | None,
    joins: Joins | None = None,
) -> tuple[Orbit, GravityField | None]:
    """The field comes with it: an orbit file names the body, and the field moves its equator."""
    state = None if section.file is None else read_state(section, section.file, folder, epoch)
    body = BODIES[state.centre] if state else _build_body(section.body)
    field, warnings = build_field(gravity, body, epoch, folder)
    body = body_in_field(body, field, epoch)
    if joins and joins.entry:
        orbit = orbit_on_entry(joins.entry, joins.previous, body, _axes(section, body))
    elif state is None:
        orbit = _from_elements(section, body, epoch, j2, list(field.zonals) if field else [])
    else:
        orbit = orbit_at_epoch(state, body, _axes(section, body), folder / str(section.file), j2)
        _require_clearance(section, orbit.body, orbit.a, orbit.e)
    return replace(orbit, warnings=orbit.warnings + warnings), field


def orbit_warnings(scenario: OrbitScenario, body: Body, epoch: datetime) -> list[str]:
    return _local_time_warnings(scenario) + _fixed_sun_warnings(scenario, body, epoch)


def _fixed_sun_warnings(scenario: OrbitScenario, body: Body, epoch: datetime) -> list[str]:
    """Of a real planet that is given the Earth's sunlight, unless that was asked for."""
    environment = scenario.environment
    if environment.sun != "fixed" or not environment.sun_distance_scaling or body.path == "circle":
        return []
    distance = math.hypot(*sun_states(body, np.array([days_since_j2000(epoch)]))[0, :3]) / AU
    if abs(distance - 1) < 0.05:
        return []
    return [
        f'environment.sun = "fixed" holds the Sun at 1 au, and {body.name} is {distance:.3g} au'
        f" from it, where sunlight is {distance**-2:.2g} times as strong. Remove that key for the"
        " true distance"
    ]


def _local_time_warnings(scenario: OrbitScenario) -> list[str]:
    """Of a Sun-synchronous orbit in a world that cannot keep it so."""
    if scenario.orbit.i_deg != "sun-synchronous":
        return []
    environment = scenario.environment
    j2 = environment.j2 or environment.gravity is not None
    needs = {"j2 = true": j2, 'sun = "ephemeris"': environment.sun == "ephemeris"}
    missing = [need for need, is_met in needs.items() if not is_met]
    if len(missing) != 1:  # with neither, the node and the Sun both stand still
        return []
    return [f"the node will not keep its local time: that needs environment.{missing[0]}"]


def size_key(section: OrbitSection) -> str:
    """The key to blame for an orbit that is too low."""
    return f"orbit.{'file' if section.file else 'altitude_km' if section.altitude_km else 'a_km'}"


def _require_clearance(section: OrbitSection, body: Body, a: float, e: float) -> None:
    if (height := a * (1 - e) - body.radius) > 0:
        return
    remedy = (
        "altitude_km (it is the mean of the perigee's and the apogee's)"
        if section.altitude_km
        else f"a_km (it is measured from the centre, and the radius is {body.radius / 1e3:,.1f} km)"
    )
    remedy = "Check the file's units and centre" if section.file else f"Raise {remedy} or lower e"
    raise KeyProblem(
        size_key(section),
        f"the perigee is {-height / 1e3:,.1f} km below the surface of {body.name}. {remedy}.",
    )


def _axes(section: OrbitSection, body: Body) -> Array:
    """The Earth's "equator" is EME2000, and the Sun's the ecliptic, wherever the true pole is."""
    equator = BODIES[body.path].equator if body.path in ("earth", "sun") else body.equator
    return {"eme2000": np.eye(3), "ecliptic": ECLIPTIC}.get(section.frame, equator)


def _build_body(section: BodySection | str) -> Body:
    if isinstance(section, str):
        return BODIES[section]
    equator = equator_axes(section.pole_right_ascension_deg, section.pole_declination_deg)
    mu, radius = section.mu_km3_s2 * 1e9, section.radius_km * 1e3
    absorbed, uniform = 1 - section.albedo, section.uniform_infrared
    return Body(
        *(section.name, mu, radius, section.j2, equator, "circle", section.sun_distance_au * AU),
        spin=math.tau / (3600 * (section.rotation_period_h or math.inf)),
        meridian=math.radians(section.prime_meridian_deg),
        albedo=section.albedo,
        infrared=Infrared(absorbed * uniform, absorbed * (1 - uniform)),
    )


def _from_elements(
    section: OrbitSection, body: Body, epoch: datetime, j2: bool, zonals: list[float]
) -> Orbit:
    given, axes = section.model_fields_set, _axes(section, body)
    for first, second in ALTERNATIVES:
        if {first, second} <= given:
            raise KeyProblem(f"orbit.{second}", f"{first} is also given. Keep one of the two.")
    if section.altitude_km:
        a = body.radius + section.altitude_km * 1e3
    elif section.a_km:
        a = section.a_km * 1e3
    else:
        raise KeyProblem(
            "orbit.a_km", "give the orbit's elements, with a_km or altitude_km, or a `file`."
        )
    keys, others = (_SUN_ANGLES, _ANGLES) if section.frame == "sun" else (_ANGLES, _SUN_ANGLES)
    misplaced = given.intersection(others)
    refuse_any(misplaced, f'frame = "{section.frame}" takes {", ".join(keys)}.', "orbit")
    _require_clearance(section, body, a, section.e)
    anomaly = math.radians(section.true_anomaly_deg)
    if section.mean_anomaly_deg is not None:
        anomaly = float(true_from_mean(section.e, math.radians(section.mean_anomaly_deg)))
    _require_equator(section, body, axes)
    if section.frame == "sun":
        angles = (math.radians(getattr(section, key)) for key in keys)
        perifocal = euler_axes(*angles) @ sun_frame(body, days_since_j2000(epoch))
        return Orbit(body, a, section.e, perifocal, anomaly, axes)
    node, argument = math.radians(section.raan_deg), math.radians(section.argp_deg)
    if section.ltan_h is not None:
        node = node_at_local_time(body, epoch, section.ltan_h)
    if section.i_deg == "sun-synchronous":
        inclination = sun_synchronous_inclination(
            body, epoch, a, section.e, argument, anomaly, j2, zonals
        )
    else:
        inclination = math.radians(section.i_deg)
    if not np.array_equal(axes, body.equator):
        node, inclination = _from_true_equator(section, node, inclination, axes @ body.equator.T)
    return Orbit(body, a, section.e, euler_axes(node, inclination, argument) @ axes, anomaly, axes)


def _from_true_equator(
    section: OrbitSection, node: float, inclination: float, frame: Array
) -> tuple[float, float]:
    """Both angles in `frame`, whose axes are given in the true equator's.

    A local time and a Sun-synchronous inclination are on the true equator. Numbers are in `frame`.
    """
    is_true = np.array([section.ltan_h is not None, section.i_deg == "sun-synchronous"])
    angles = wanted = np.array([node, inclination])
    for _ in range(200):  # the two poles are within 0.6°, so each pass gains a digit or two
        x, y, z = euler_axes(angles[0], angles[1], 0.0)[2] @ frame
        found = math.atan2(x, -y), math.atan2(math.hypot(x, y), z)
        residual = is_true * ((wanted - found + math.pi) % math.tau - math.pi)
        if np.abs(residual).max() < 1e-13:
            return angles[0], angles[1]
        angles = angles + residual
    raise KeyProblem(
        "orbit.i_deg",
        "this orbit is too near the true equator for its node to have that place. Tilt it further.",
    )


def _require_equator(section: OrbitSection, body: Body, axes: Array) -> None:
    """For the keys that speak of the node on the body's equator."""
    asked = {"ltan_h": section.ltan_h is not None, "i_deg": section.i_deg == "sun-synchronous"}
    equator = _axes(section.model_copy(update={"frame": "equator"}), body)
    if section.frame == "sun" or not np.array_equal(axes, equator):
        refuse_any(
            (key for key, is_asked in asked.items() if is_asked),
            f'the node\'s local time is on the equator of {body.name}. Use frame = "equator".',
            "orbit",
        )
    if asked["ltan_h"] and section.i_deg in (0, 180):
        raise KeyProblem(
            "orbit.ltan_h",
            'an equatorial orbit has no node. Give an i_deg, such as "sun-synchronous".',
        )
