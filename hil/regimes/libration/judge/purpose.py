"""Whether the sail kept its view of a pole, its angle from the Sun, or an occultation."""

import math

import numpy as np

from gnc.records import Array
from ground.design.missions.moon import planet_positions
from ground.design.three_body.trajectory import Trajectory
from ground.mission.references import Occultation
from ground.mission.three_body import ThreeBodyMission
from hil.judge.verdict import Finding, Status, finding
from hil.regimes.libration.judge.tracking_error import TrackingError, insertion_step
from hil.regimes.libration.judge.view import (
    MOST_SUNLIGHT,
    elevations_deg,
    sun_angles_deg,
    wanted_view,
)
from hil.truth.sunlight import SHADOWS, visible_share

_MOST_LOOKS = 5000


def judge_purpose(
    mission: ThreeBodyMission, path: Trajectory, error: TrackingError
) -> list[Finding]:
    """At the same steps as the checks of a flight over serial. What is still "due" is on course."""
    wanted, found = wanted_view(mission), []
    if not len(times := _times_on_station(mission, path, error)):
        first = insertion_step(mission, path) * mission.step
        return [finding("due", "on-course", first, event="insertion")]
    if wanted:
        elevations = elevations_deg(mission, wanted, path, times, error.positions(times))
        found.append(_lowest(mission, "view", times, elevations, wanted.elevation))
    if mission.min_sun_angle:
        angles = sun_angles_deg(mission, path, times, error.positions(times))
        found.append(_lowest(mission, "sun-angle", times, angles, mission.min_sun_angle))
    if isinstance(mission.reference, Occultation):
        found += _occultation(mission, path, error, _last_step(mission, error))
    return found


def sun_angle_outcomes(
    mission: ThreeBodyMission, path: Trajectory, error: TrackingError
) -> dict[str, float]:
    """Nothing, if the flight ended before its insertion."""
    if not len(times := _times_on_station(mission, path, error)):
        return {}
    return {"min_sun_angle_deg": sun_angles_deg(mission, path, times, error.positions(times)).min()}


def _last_step(mission: ThreeBodyMission, error: TrackingError) -> int:
    return int(error.end * mission.system.time_unit / mission.step + 1e-6)


def _times_on_station(mission: ThreeBodyMission, path: Trajectory, error: TrackingError) -> Array:
    first, last = insertion_step(mission, path), _last_step(mission, error)
    steps = np.linspace(first, last, min(max(last - first + 1, 0), _MOST_LOOKS)).round()
    return np.maximum(steps * mission.step / mission.system.time_unit, path.loop_start)


def _lowest(
    mission: ThreeBodyMission, kind: str, times: Array, angles_deg: Array, least: float
) -> Finding:
    worst, asked = int(np.argmin(angles_deg)), math.degrees(least)
    status: Status = "met" if angles_deg[worst] >= asked else "missed"
    seconds = times[worst] * mission.system.time_unit
    return finding(kind, status, seconds, lowest_deg=angles_deg[worst], asked_deg=asked)


def _occultation(
    mission: ThreeBodyMission, path: Trajectory, error: TrackingError, last: int
) -> list[Finding]:
    system = mission.system
    start, end = np.array([path.loop_start, path.times[-1]]) * system.time_unit / mission.step
    steps = np.ceil(start + (end - start) * np.arange(int((last - start) / (end - start)) + 1))
    event = "return to the shadow"
    due = [finding("due", "on-course", end * mission.step, event=event)] * (len(steps) < 2)
    if not len(steps := steps[steps >= 0]):  # a stretch between two observations
        return due
    times = steps * mission.step / system.time_unit
    planets = planet_positions(mission, path, times)
    places = system.distance * (error.positions(times) - planets)
    suns = system.distance * (system.planet_position - planets - [1, 0, 0])
    shadow = SHADOWS.index("conical")
    sunlight = [
        100 * visible_share(shadow, system.planet.radius, tuple(place), tuple(sun))
        for place, sun in zip(places, suns, strict=True)
    ]
    worst = int(np.argmax(sunlight))
    status: Status = "met" if sunlight[worst] <= MOST_SUNLIGHT else "missed"
    shown = {"worst_percent": sunlight[worst], "allowed_percent": MOST_SUNLIGHT}
    return [finding("occultation", status, steps[worst] * mission.step, **shown), *due]
