"""Whether a pole-sitter kept its view, and whether an occultation hid the Sun."""

import math

import numpy as np

from ground.design.missions.moon import planet_positions
from ground.design.three_body.trajectory import Trajectory
from ground.mission.references import Occultation, PoleSitter
from ground.mission.three_body import ThreeBodyMission
from hil.judge.verdict import Finding, Status, finding
from hil.regimes.libration.judge.tracking_error import TrackingError, insertion_step
from hil.regimes.libration.judge.view import MOST_SUNLIGHT, elevations_deg, wanted_view
from hil.truth.sunlight import SHADOWS, visible_share

_MOST_LOOKS = 5000


def judge_purpose(
    mission: ThreeBodyMission, path: Trajectory, error: TrackingError
) -> list[Finding]:
    """At the same steps as the checks of a flight over serial. What is still "due" is on course."""
    last = int(error.end * mission.system.time_unit / mission.step + 1e-6)
    if wanted := wanted_view(mission):
        return _view(mission, wanted, path, error, last)
    if isinstance(mission.reference, Occultation):
        return _occultation(mission, path, error, last)
    return []


def _view(
    mission: ThreeBodyMission, wanted: PoleSitter, path: Trajectory, error: TrackingError, last: int
) -> list[Finding]:
    system, first = mission.system, insertion_step(mission, path)
    if last < first:
        return [finding("due", "on-course", first * mission.step, event="insertion")]
    steps = np.linspace(first, last, min(last - first + 1, _MOST_LOOKS)).round()
    seconds = np.maximum(steps * mission.step, (1 + 1e-12) * path.loop_start * system.time_unit)
    positions = system.distance * error.positions(seconds / system.time_unit)
    elevations = elevations_deg(mission, wanted, path, seconds, positions)
    worst, asked = int(np.argmin(elevations)), math.degrees(wanted.elevation)
    status: Status = "met" if elevations[worst] >= asked else "missed"
    return [finding("view", status, seconds[worst], lowest_deg=elevations[worst], asked_deg=asked)]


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
