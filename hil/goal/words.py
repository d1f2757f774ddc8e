"""A goal in words, with km, degrees and days."""

import math

from gnc.records import Array
from ground.astro.timescales import DAY
from ground.design.orbit.tolerance import Aim
from ground.mission.common import Ending
from ground.mission.element_keys import KEYS, from_planner_units
from ground.mission.orbit import OrbitMission

_ENDINGS = {"re-entry": "re-enter", "escape": "escape", "arrival": "arrive"}


def request(mission: OrbitMission, aims: tuple[Aim, ...], until: Ending | None) -> str:
    change = mission.guidance.change if mission.guidance.is_guided else {}
    parts = [f"{'raise' if rate > 0 else 'lower'} {name}" for name, rate in change.items() if rate]
    for aim in aims:
        within = f"within {amount(aim.key, aim.tolerance)}"
        what = f"hold {aim.name}" if aim.is_held else f"reach {_target(aim)}"
        parts.append(f"{what} {within}")
    if until:
        parts.append(f"{_ENDINGS[until]} within {days(mission.duration)}")
    return f"Asked: {', '.join(parts)}."


def amount(key: str, value: float, sign: str = "") -> str:
    """To three digits, or to the whole km if that is finer."""
    digits = f"{value:{sign},.0f}" if 1000 <= abs(value) < 1e12 else f"{value:{sign}.3g}"
    return digits + _unit(key)


def days(seconds: float) -> str:
    text = amount("", seconds / DAY)
    return f"{text} day" if text == "1" else f"{text} days"


def value_of(aim: Aim, series: dict[str, Array]) -> str:
    """The last value of a single element, leading up to its error."""
    if len(aim.values) > 1:
        return f"{aim.name} "
    return f"{aim.name} = {_precisely(aim, float(series[KEYS[aim.name]][-1]))}, "


def _target(aim: Aim) -> str:
    if len(aim.values) == 1:
        return f"{aim.name} = {_precisely(aim, from_planner_units(aim.key, aim.values[aim.name]))}"
    if not any(aim.values.values()):
        return "e = 0" if aim.key == "e" else "the reference plane"
    return " and ".join(f"{name} = {value:.6g}" for name, value in aim.values.items())


def _precisely(aim: Aim, value: float) -> str:
    """To a tenth of the tolerance."""
    places = min(max(math.ceil(-math.log10(aim.tolerance / 10)), 0), 12)
    digits = f"{value:,.{places}f}"
    return (digits.rstrip("0").rstrip(".") if places else digits) + _unit(aim.key)


def _unit(key: str) -> str:
    return {"km": " km", "deg": "°"}.get(key.rpartition("_")[2], "")
