"""A mission and its design become a flight table."""

import math

import numpy as np

from gnc.guidance import per_orbit
from gnc.guidance.central_body import CENTRAL_BODY
from gnc.link.table import FlightTable
from gnc.physics import shadow
from gnc.physics.constants import SOLAR_PRESSURE
from gnc.records import Record, new_record
from gnc.vehicle import VEHICLE
from ground.design.one_orbit import constrained_elements, goal_record
from ground.design.posing import mission_frames
from ground.ephemeris import sun_series
from ground.scenario.mission import Mission

# The board keeps this far inside the cone limit, to cover the error of its series for the Sun.
SUN_MARGIN = math.radians(0.08)


def flight_table(mission: Mission, seed: dict[str, float] | None = None) -> FlightTable:
    """`seed` is a costate for the first orbit's plan to start from."""
    change, hold = mission.guidance.change, mission.guidance.hold
    settings = new_record(per_orbit.SETTINGS)
    settings["body"], settings["goal"] = _central_body(mission), goal_record(change, hold)
    for row, name in enumerate(constrained_elements(change, hold)):
        settings["seed"][row] = (seed or {}).get(name, 0.0)
    return FlightTable(per_orbit.LAW.name, _vehicle(mission), settings)


def _vehicle(mission: Mission) -> Record:
    sail, vehicle = mission.sail, new_record(VEHICLE)
    needs_margin = sail.max_cone < math.pi / 2 and mission.environment.sun == "ephemeris"
    vehicle["step"] = mission.step
    vehicle["b"] = sail.optics.coefficients
    vehicle["push"] = SOLAR_PRESSURE * sail.area_to_mass
    vehicle["push_follows_sun"] = mission.environment.sun_distance_scaling
    vehicle["max_cone"] = sail.max_cone - SUN_MARGIN * needs_margin
    vehicle["max_turn"] = min(sail.max_slew * mission.step, np.pi)
    vehicle["sun"] = sun_series(mission)
    return vehicle


def _central_body(mission: Mission) -> Record:
    body, frames, record = mission.orbit.body, mission_frames(mission), new_record(CENTRAL_BODY)
    record["mu"], record["radius"], record["pole"] = body.mu, body.radius, body.equator[2]
    record["j2"] = body.j2 * mission.environment.j2
    record["shadow"] = shadow.MODELS[mission.environment.shadow]
    record["axes"], record["node_share"], record["sense"] = (
        frames.axes,
        frames.node_share,
        frames.sense,
    )
    return record
