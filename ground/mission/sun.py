"""The Sun of a mission round one body: moving, or frozen if the mission says so."""

import numpy as np

from gnc.physics.constants import AU
from gnc.physics.sun import SunSeries, sun_position
from gnc.records import Array, Record
from ground.astro.ephemeris import moving_sun_series, sun_frame, sun_states
from ground.astro.timescales import DAY
from ground.mission.common import once_per_mission
from ground.mission.orbit import OrbitMission


def sun_track(mission: OrbitMission, times: Array) -> Array:
    """`sun_states` at these seconds into the mission, frozen if it says so."""
    if mission.environment.sun == "ephemeris":
        return sun_states(mission.orbit.body, mission.day + times / DAY)
    position = sun_states(mission.orbit.body, np.array([mission.day]))[0, :3]
    return np.tile([*(AU * position / np.linalg.norm(position)), 0, 0, 0], (len(times), 1))


@once_per_mission
def sun_series(mission: OrbitMission) -> Record:
    """The board's SunSeries for this mission."""
    body, day = mission.orbit.body, mission.day
    if mission.environment.sun == "ephemeris":
        return moving_sun_series(body, day)
    series = SunSeries.new()
    series["axes"] = np.roll(sun_frame(body, day), 1, axis=0)
    series["a"] = AU
    return series


def sun_series_error(mission: OrbitMission, times: Array) -> float:
    """The greatest at these times, as a share of the Sun's distance, and so also in rad."""
    series, true = sun_series(mission), sun_track(mission, times)[:, :3]
    errors = true - [sun_position(series, time) for time in times.tolist()]
    return float(np.max(np.linalg.norm(errors, axis=1) / np.linalg.norm(true, axis=1)))
