"""What the wheels add to the verdict on a flight with attitude dynamics."""

import math

from gnc.attitude.settings import spans_three_axes
from gnc.records import Array
from hil.judge.verdict import Finding, finding
from hil.judge.words import phrase
from hil.truth.spacecraft import RigidBody


def attitude_outcomes(last: RigidBody) -> dict[str, float]:
    """Of the flight's last true state."""
    return {
        "peak_wheel_fill": float(last.peak_wheel_fill),
        "wheel_full_share": min(float(last.full_time / (last.time or 1.0)), 1.0),
        "peak_rate_deg_s": math.degrees(last.peak_rate),
        "translator_travel_m": float(last.translator_path),
    }


def judge_wheels(
    last: RigidBody, axes: Array, has_rods: bool = False
) -> tuple[list[Finding], tuple[str, ...]]:
    """A full wheel misses any goal, unless the scenario's own start filled it. Also remarks."""
    working = axes[[not int(last.failed_wheels) >> i & 1 for i in range(len(axes))]]
    found, remarks = [], []
    if not (has_rods or spans_three_axes(working)):
        found.append(finding("too-few-wheels", "missed", last.time))
    if last.full_time:
        share, tumbles = attitude_outcomes(last)["wheel_full_share"], bool(last.is_detumbling)
        full = finding("wheel-full", "missed", last.time, share_of_time=share, is_tumbling=tumbles)
        if tumbles or last.full_time != last.detumbling_full_time:
            found.append(full)
            why = ". A full wheel takes no more momentum, so the sail turns off course."
        else:
            why = ", all of it while the sail shed the momentum that it started with."
        remarks.append(phrase(full) + why)
    return found, tuple(remarks)
