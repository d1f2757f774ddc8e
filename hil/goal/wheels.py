"""What the wheels add to the verdict on a flight with attitude dynamics."""

import math

import numpy as np

from gnc.attitude.settings import LEAST_SPAN
from gnc.records import Array, Record
from hil.goal.verdict import Goal


def attitude_outcomes(last: Record) -> dict[str, float]:
    """Of the flight's last true state."""
    return {
        "peak_wheel_fill": float(last["peak_wheel_fill"]),
        "wheel_full_share": min(float(last["full_time"] / (last["time"] or 1.0)), 1.0),
        "peak_rate_deg_s": math.degrees(last["peak_rate"]),
        "translator_travel_m": float(last["translator_path"]),
    }


def judge_wheels(goal: Goal, last: Record, axes: Array) -> tuple[Goal, tuple[str, ...]]:
    """A full wheel misses any goal, unless the scenario's own start filled it. Also remarks."""
    working = axes[[not int(last["failed_wheels"]) >> i & 1 for i in range(len(axes))]]
    if np.linalg.det(working.T @ working) < LEAST_SPAN:
        goal = _missed(goal, "It ends with too few working wheels to steer the sail")
    if not last["full_time"]:
        return goal, ()
    share = 100 * attitude_outcomes(last)["wheel_full_share"]
    full = f"A wheel was full for {share:.3g} % of the time"
    if last["is_detumbling"]:
        full += ", and the sail never shed the momentum that it started with"
    elif last["full_time"] == last["detumbling_full_time"]:
        return goal, (f"{full}, all of it while the sail shed the momentum that it started with.",)
    remark = f"{full}. A full wheel takes no more momentum, so the sail turns off course."
    return _missed(goal, full), (remark,)


def _missed(goal: Goal, reason: str) -> Goal:
    return Goal("missed", f"{goal.text * (goal.status != 'none')} {reason}.".strip())
