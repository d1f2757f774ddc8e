"""The outcomes of a whole mission, from those of its [[phases]].

Extremes, totals and means are over all the phases, and dates count from the mission's start. Any
other outcome is that of the last phase that has it.
"""

import math
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from ground.astro.timescales import DAY
from hil.judge.judge import FlownPhase

_TOTALS = ("redesigns", "days_lost", "translator_travel_m")
_MEANS = ("wheel_full_share", "within_3_sigma")
_ROOT_MEAN_SQUARES = ("position_error_m", "velocity_error_m_s")
_DATES = ("arrival_days", "escape_days", "lifetime_days", "settling_days")


def whole_outcomes(flown: Sequence[FlownPhase]) -> dict[str, float]:
    last, having = flown[-1], dict[str, list[FlownPhase]]()
    for phase in flown:
        for key in (key for key in phase.history.outcomes if key not in phase.history.change_keys):
            having.setdefault(key, []).append(phase)
    outcomes = {key: _combined(key, phases) for key, phases in having.items()}
    return {"elapsed_days": (last.start + last.duration) / DAY} | outcomes | _changes(flown)


def _combined(key: str, phases: list[FlownPhase]) -> float:
    values = np.array([each.history.outcomes[key] for each in phases], float)
    last, weights = phases[-1], [max(each.duration, each.mission.step) for each in phases]
    if key.startswith("min_"):
        return float(values.min())
    if key.startswith(("max_", "peak_")):
        return float(values.max())
    if key in _TOTALS:
        return sum(each.history.outcomes[key] for each in phases)
    if key in _MEANS:
        return float(np.average(values, weights=weights))
    if key in _ROOT_MEAN_SQUARES:
        return math.sqrt(np.average(values**2, weights=weights))
    if key in _DATES:
        return float(last.start / DAY + values[-1])
    return last.history.outcomes[key]


def _changes(flown: Sequence[FlownPhase]) -> dict[str, float]:
    """Of the last orbit, through all the phases that have been flown round its centre."""
    last = flown[-1]

    def is_alike(phase: FlownPhase) -> bool:
        return bool(phase.history.change_keys) and phase.mission.centre == last.mission.centre

    alike = [phase.history.outcomes for phase in takewhile(is_alike, reversed(flown))]
    changes = {key: sum(x.get(key, 0.0) for x in alike) for key in last.history.change_keys}
    if "eccentricity_vector" in changes:
        changes["eccentricity_vector"] = math.hypot(changes["ex"], changes["ey"])
    if "target_error" in changes:
        changes["target_error"] = last.history.outcomes["target_error"]
    return changes
