"""Where an eccentric planet is on its orbit when a flight starts."""

import math

from ground.astro.ephemeris import mean_elements
from ground.astro.kepler import true_from_mean
from ground.design.missions.frames import RotatingFrame
from ground.design.three_body.trajectory import Trajectory
from ground.mission.references import PoleSitter, Transfer
from ground.mission.three_body import ThreeBodyMission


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
    date = mission.day
    if isinstance(wanted, PoleSitter | Transfer):
        date = RotatingFrame.near(system, date).date(path.season - path.elapsed)
    longitude, perihelion = mean_elements(system.planet.path, date)[3:5]
    mean = math.radians(longitude - perihelion) % math.tau
    # A solstice is a direction: the real planet passes it on another day than the mean one does.
    if isinstance(wanted, PoleSitter):
        return mean
    return float(true_from_mean(system.eccentricity, mean))
