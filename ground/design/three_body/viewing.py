"""The sail as its planet sees it: from the watched pole, and beside the Sun."""

import math

import numpy as np

from gnc.records import Array
from ground.mission.three_body import System

SUN_ANGLE_MARGIN = math.radians(0.2)  # that a reference is given, if it is moved to keep the angle

_SUNWARD = np.array([-1.0, 0, 0])
# Obliquity in degrees, and radius, as in Heiligers and others (2021). Venus spins backwards, so its
# pole is below its orbit.
_PLANETS = {
    "venus": (177.36, 6_051_800.0),
    "earth": (23.5, 6_378_200.0),
    "mars": (25.19, 3_389_500.0),
}


def pole_at(system: System, seasons: Array) -> Array:
    """Rows in the rotating frame, at these times since the pole's winter solstice."""
    tilt = math.radians(_PLANETS[system.planet.path][0])
    return np.column_stack(
        [
            math.sin(tilt) * np.cos(seasons),
            -math.sin(tilt) * np.sin(seasons),
            np.full(len(seasons), math.cos(tilt)),
        ]
    )


def sun_angles(from_planet: Array, suns: Array = _SUNWARD) -> Array:
    """Between each row and the Sun's direction from the planet."""
    across = np.linalg.norm(np.cross(from_planet, suns), axis=1)
    return np.arctan2(across, np.sum(from_planet * suns, axis=1))


def surface_radius(system: System) -> float:
    return _PLANETS[system.planet.path][1] / system.distance


def lowest_elevation(
    system: System, latitude: float, seasons: Array, from_planet: Array, poles: Array | None = None
) -> Array:
    """Of the sail, as seen from the worst place at that latitude. The true `poles` may be given."""
    poles = pole_at(system, seasons) if poles is None else poles
    distance = np.linalg.norm(from_planet, axis=1)
    off_pole = np.arccos(np.clip(np.sum(from_planet * poles, axis=1) / distance, -1, 1))
    apart = off_pole + math.pi / 2 - latitude
    return np.arctan2(np.cos(apart) - surface_radius(system) / distance, np.sin(apart))
