"""The history of a whole mission, from those of its [[phases]]."""

from dataclasses import replace

import numpy as np

from ground.astro.timescales import DAY
from hil.judge.judge import FlownPhase, History
from hil.judge.verdict import Goal, Status


def whole_history(flown: list[FlownPhase], failed_join: str) -> History:
    """On the mission's clock. It is missed unless every phase was flown and none missed."""
    last = flown[-1].history
    times = np.concatenate([each.mission.age + each.history.times for each in flown])
    outcomes = {key: x for each in flown for key, x in each.history.outcomes.items()}
    return replace(
        last,
        times=times,
        series={},
        outcomes=outcomes,
        goal=_goal(flown, failed_join, times[-1]),
        phases=tuple(flown),
    )


def _goal(flown: list[FlownPhase], failed_join: str, end: float) -> Goal:
    joins, last = flown[-1].mission.joins, flown[-1].history.goal
    assert joins
    named = zip(joins.itinerary.names, flown, strict=False)
    texts = [
        f'"{name}": {each.history.goal.status}. {each.history.goal.text}' for name, each in named
    ]
    status: Status = last.status if joins.is_last else "missed"
    return Goal(
        status,
        " ".join([*texts, failed_join]).strip(),
        None,
        end / DAY if status == "missed" else None,
    )
