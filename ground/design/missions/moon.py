"""The Moon in the Sun-Earth frame: where it is during a flight, and how much it matters."""

import math

import numpy as np

from gnc.records import Array
from ground.astro import de440
from ground.astro.bodies import MOON_DISTANCE, MOON_SHARE
from ground.astro.ephemeris import mean_elements
from ground.astro.equinoctial import mean_longitude
from ground.astro.frames import ECLIPTIC, euler_axes
from ground.design.missions.anomaly import launch_anomaly
from ground.design.missions.frames import RotatingFrame
from ground.design.three_body.trajectory import Trajectory
from ground.mission.references import PoleSitter, Transfer
from ground.mission.three_body import System, ThreeBodyMission

_PHASES = 24


def earth_to_moon(mission: ThreeBodyMission, path: Trajectory, clocks: Array) -> Array:
    """Rows in the frame's axes and lengths, by DE440. The clock is the frame's angle."""
    system, e = mission.system, mission.system.eccentricity
    first, clocks = launch_anomaly(mission, path), clocks + path.elapsed
    first_mean = float(mean_longitude(e, 0.0, first))  # from perihelion, so it is an anomaly
    start = _start_date(mission, path, first - first_mean)
    dates = start + (mean_longitude(e, 0.0, first + clocks) - first_mean) * system.days
    inclination, longitude, _, node = np.radians(mean_elements("earth", start)[2:])
    axes = euler_axes(node, inclination, longitude - node + first - first_mean) @ ECLIPTIC
    x, y, z = axes @ de440.states("moon", "earth", dates)[:, :3].T
    cos, sin = np.cos(clocks), np.sin(clocks)
    sun_distance = system.distance * (1 - e * e) / (1 + e * np.cos(first + clocks))
    return (np.array([cos * x + sin * y, cos * y - sin * x, z]) / sun_distance).T


def planet_positions(mission: ThreeBodyMission, path: Trajectory, clocks: Array) -> Array:
    """Rows of the planet's own centre, which the Moon draws away from the barycentre."""
    centres = np.tile(mission.system.planet_position, (len(clocks), 1))
    if mission.system.has_moon:
        centres -= MOON_SHARE * earth_to_moon(mission, path, clocks)
    return centres


def lunar_accelerations(system: System, positions: Array) -> Array:
    """What splitting off the Moon adds at each position, for each of its places round a circle."""
    phases = np.linspace(0, math.tau, _PHASES, endpoint=False)
    apart = np.column_stack([np.cos(phases), np.sin(phases), 0 * phases])
    apart *= MOON_DISTANCE / system.distance
    from_planet = (positions - system.planet_position)[:, None]

    def gravity(offsets: Array) -> Array:
        return -system.mass_ratio * offsets / np.linalg.norm(offsets, axis=-1, keepdims=True) ** 3

    earth = (1 - MOON_SHARE) * gravity(from_planet + MOON_SHARE * apart)
    moon = MOON_SHARE * gravity(from_planet - (1 - MOON_SHARE) * apart)
    return earth + moon - gravity(from_planet)


def _start_date(mission: ThreeBodyMission, path: Trajectory, ahead: float) -> float:
    """Of the whole mission, in days since J2000. The planet is `ahead` of its mean longitude."""
    system, epoch = mission.system, mission.day
    if isinstance(mission.reference, PoleSitter):  # which starts as the planet passes a direction
        return RotatingFrame.near(system, epoch).next_date(0.0, epoch) - ahead * system.days
    if isinstance(mission.reference, Transfer):
        return RotatingFrame.near(system, epoch).date(path.season - path.elapsed)
    return epoch
