"""Where an eccentric planet is on its orbit when a flight starts."""

import math

import numpy as np
from scipy.optimize import brentq

from gnc.records import Array
from ground.astro.ephemeris import mean_elements
from ground.astro.timescales import days_since_j2000
from ground.design.missions.frames import RotatingFrame
from ground.design.three_body.trajectory import Trajectory
from ground.mission.references import PoleSitter, Transfer
from ground.mission.three_body import System, ThreeBodyMission


def start_anomaly(mission: ThreeBodyMission, path: Trajectory) -> float:
    """The planet's true anomaly at time zero, in [0, 2π). With no epoch it is at perihelion.

    A pole-sitter starts at a winter solstice and a transfer in its window, not at the epoch.
    """
    return (launch_anomaly(mission, path) + path.elapsed) % math.tau


def launch_anomaly(mission: ThreeBodyMission, path: Trajectory) -> float:
    """The same at the start of the whole mission, of which the flight may be a later stretch."""
    system, wanted = mission.system, mission.reference
    if not (system.eccentricity and system.dated):
        return 0.0
    date = days_since_j2000(mission.epoch)
    if isinstance(wanted, PoleSitter | Transfer):
        date = RotatingFrame.near(system, date).date(path.season - path.elapsed)
    mean = _mean_anomaly(system, date)
    # A solstice is a direction: the real planet passes it on another day than the mean one does.
    return mean if isinstance(wanted, PoleSitter) else _true_anomaly(mean, system.eccentricity)


def mean_from_true(anomalies: Array, e: float) -> Array:
    """Mean anomalies that run on through each turn, as these true ones do."""
    ratio = e / (1 + math.sqrt(1 - e * e))
    eccentric = anomalies - 2 * np.arctan2(ratio * np.sin(anomalies), 1 + ratio * np.cos(anomalies))
    return eccentric - e * np.sin(eccentric)


def _mean_anomaly(system: System, date: float) -> float:
    longitude, perihelion = mean_elements(system.planet.path, date)[3:5]
    return math.radians(longitude - perihelion) % math.tau


def _true_anomaly(mean: float, e: float) -> float:
    """By Kepler's equation."""
    half = brentq(lambda x: x - e * math.sin(x) - mean, mean - 1, mean + 1) / 2
    angle = math.atan2(math.sqrt(1 + e) * math.sin(half), math.sqrt(1 - e) * math.cos(half))
    return 2 * angle % math.tau
