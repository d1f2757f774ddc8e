"""The direction that a `to` names, and a body axis."""

import math

import numpy as np

from gnc.pointing.directions import Kind
from gnc.records import Array
from ground.mission.common import Mission
from ground.mission.directions import Direction, Station
from ground.sections.keys import Scenario
from ground.sections.problems import KeyProblem

_KINDS = {"sun": Kind.SUN, "nadir": Kind.PLACE, "velocity": Kind.VELOCITY}


def direction_named(scenario: Scenario, mission: Mission, name: str, key: str) -> Direction:
    """Raises KeyProblem for `key` if this mission has no such direction."""
    near, word = mission.surroundings, name.lower()
    if word == "nadir" and near.body.path == "sun":
        raise KeyProblem(key, 'round the Sun there is no planet below. Use "sun".')
    if word == "velocity" and not mission.is_inertial:
        raise KeyProblem(
            key,
            "a sail may be at rest in the rotating frame, so its velocity has no direction."
            ' Use "sun", or "nadir" for the planet.',
        )
    if word in _KINDS:
        return Direction(word, _KINDS[word], near.position)
    stations = build_stations(scenario, mission)
    for known, station in stations.items():
        if known.lower() == word:
            return Direction(known, Kind.PLACE, station=station)
    choices = ", ".join(f'"{choice}"' for choice in (*_KINDS, *stations))
    raise KeyProblem(key, f'"{name:.60}" is none of {choices}, and no [[stations]] has that name.')


def build_stations(scenario: Scenario, mission: Mission) -> dict[str, Station]:
    """By name. Raises KeyProblem."""
    body, stations, taken = mission.surroundings.body, {}, set(_KINDS)
    if scenario.stations and (body.path == "sun" or not mission.is_inertial):
        raise KeyProblem("stations", "a station needs a mission with an [orbit] of its body.")
    for section in scenario.stations:
        if section.name.lower() in taken:
            raise KeyProblem("stations.name", f'"{section.name}" already names a direction.')
        taken.add(section.name.lower())
        place = math.radians(section.latitude_deg), math.radians(section.longitude_deg)
        least = math.radians(section.min_elevation_deg)
        stations[section.name] = Station(body, mission.day, *place, section.altitude_m, least)
    return stations


def unit_axis(axis: list[float], key: str, name: str = "this") -> Array:
    """Raises KeyProblem."""
    if not (length := math.hypot(*axis)) > 1e-12:
        raise KeyProblem(key, f"{name} is zero, so it has no direction.")
    return np.array(axis, float) / length
