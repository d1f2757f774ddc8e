"""The verdict on a cruise."""

from typing import NamedTuple

from gnc.physics.constants import AU
from gnc.records import Array
from ground.astro.timescales import DAY
from ground.design.cruise.arrival import miss_ratio, misses
from ground.mission.cruise import USUAL_DAYS, CruiseMission, TargetOrbit
from hil.goal.verdict import Goal
from hil.goal.words import amount, days

_UNITS = {"position_km": "{} km", "velocity_m_s": "{} m/s", "a_au": "{} au in a", "e": "{} in e"}
_UNITS |= {"i_deg": "{}° in i", "raan_deg": "{}° in the node", "argp_deg": "{}° in the perihelion"}


class Approach(NamedTuple):
    """The true state when a course ended."""

    time: float
    state: Array
    nearest: float  # m from the Sun, until then


class Standing(NamedTuple):
    """How the flight ended."""

    time: float
    due: float  # when the last course ends
    error: float  # m from that course
    limit: float  # on that
    nearest: float  # m from the Sun, before the arrival
    crashed: bool


def has_arrived(mission: CruiseMission, approach: Approach | None) -> bool:
    return approach is not None and miss_ratio(mission, approach.time, approach.state) <= 1


def judge_cruise(mission: CruiseMission, approach: Approach | None, end: Standing) -> Goal:
    """`approach` is the one that arrived, or else the last."""
    verb = "reach" if isinstance(mission.target, TargetOrbit) else "rendezvous with"
    asked = f"Asked: {verb} {mission.target.name}, within {_amounts(mission.guidance.tolerance)}"
    has_limit = mission.until and abs(mission.duration - DAY * USUAL_DAYS) > mission.step
    asked += f", in {days(mission.duration)} or less." if has_limit else "."
    is_met, is_on_course = has_arrived(mission, approach), False
    if approach and (is_met or end.time >= end.due - mission.step / 2):
        got = f"{'arrived' if is_met else 'its course ended'} after {days(approach.time)},"
        got += f" off by {_amounts(misses(mission, approach.time, approach.state))}"
    else:
        is_close = end.error <= end.limit
        is_on_course = is_close and not mission.until
        got = f"after {days(end.time)} it is {amount('_km', end.error / 1e3)} from its course,"
        got += f" over the limit of {amount('_km', end.limit / 1e3)}," * (not is_close)
        got += f" with {days(end.due - end.time)} to go"
    faults = ["It hit the Sun or a planet."] * end.crashed
    if end.nearest < mission.min_distance:
        limit = mission.min_distance / AU
        faults.append(f"It came to {end.nearest / AU:.4f} au from the Sun, inside {limit:.4g} au.")
    text = " ".join([asked, f"Got: {got}.", *faults])
    if faults or not (is_met or is_on_course):
        return Goal("missed", text)
    return Goal("met" if is_met else "on-course", text)


def _amounts(values: dict[str, float]) -> str:
    *most, last = (_UNITS[key].format(amount("", value)) for key, value in values.items())
    return f"{', '.join(most)} and {last}" if most else last
