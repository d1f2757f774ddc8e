"""Whether a pole-sitter kept its view, and whether an occultation hid the Sun."""

import math
from typing import NamedTuple

import numpy as np

from ground.astro.timescales import DAY
from ground.design.missions.moon import planet_positions
from ground.design.three_body.trajectory import Trajectory
from ground.mission.references import Occultation, PoleSitter
from ground.mission.three_body import ThreeBodyMission
from hil.goal.tracking_error import TrackingError, insertion_step
from hil.goal.view import MOST_SUNLIGHT, elevations_deg, wanted_view
from hil.truth.sunlight import SHADOWS, visible_share

_MOST_LOOKS = 5000


class Purpose(NamedTuple):
    served: bool = True
    text: str = ""  # a clause: what was got, and what was asked
    due: str = ""  # what the flight ended too soon to show


def judge_purpose(mission: ThreeBodyMission, path: Trajectory, error: TrackingError) -> Purpose:
    """At the same steps as the checks of a flight over serial."""
    last = int(error.end * mission.system.time_unit / mission.step + 1e-6)
    if wanted := wanted_view(mission):
        return _view(mission, wanted, path, error, last)
    if isinstance(mission.reference, Occultation):
        return _occultation(mission, path, error, last)
    return Purpose()


def _view(
    mission: ThreeBodyMission, wanted: PoleSitter, path: Trajectory, error: TrackingError, last: int
) -> Purpose:
    system, first = mission.system, insertion_step(mission, path)
    if last < first:
        return Purpose(due=f"insertion on day {first * mission.step / DAY:,.1f}")
    steps = np.linspace(first, last, min(last - first + 1, _MOST_LOOKS)).round()
    seconds = np.maximum(steps * mission.step, (1 + 1e-12) * path.loop_start * system.time_unit)
    positions = system.distance * error.positions(seconds / system.time_unit)
    elevations = elevations_deg(mission, wanted, path, seconds, positions)
    worst, asked = int(np.argmin(elevations)), math.degrees(wanted.elevation)
    served = bool(elevations[worst] >= asked)
    when = "" if served else f" on day {seconds[worst] / DAY:,.1f}"
    return Purpose(
        served,
        f"its lowest elevation was {elevations[worst]:.3f}°{when}, where {asked:g}° was asked",
    )


def _occultation(
    mission: ThreeBodyMission, path: Trajectory, error: TrackingError, last: int
) -> Purpose:
    system = mission.system
    start, end = np.array([path.loop_start, path.times[-1]]) * system.time_unit / mission.step
    steps = np.ceil(start + (end - start) * np.arange(int((last - start) / (end - start)) + 1))
    due = f"return to the shadow on day {end * mission.step / DAY:,.1f}" if len(steps) < 2 else ""
    if not len(steps := steps[steps >= 0]):  # a stretch between two observations
        return Purpose(due=due)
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
    served = sunlight[worst] <= MOST_SUNLIGHT
    when = (
        "or less at each observation"
        if served
        else f"on day {steps[worst] * mission.step / DAY:,.1f}"
    )
    return Purpose(
        served,
        f"the Sun showed by {sunlight[worst]:.2f} % {when}, where {MOST_SUNLIGHT:g} % is allowed",
        due,
    )
