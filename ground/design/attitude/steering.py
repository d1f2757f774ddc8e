"""How well a rehearsal pointed the sail, on all of its wheels and after losing each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gnc.attitude.wheels import FULL
from gnc.records import Array
from ground.design.attitude.trials import Plan, Trials
from ground.mission.attitude import LOADED, MOST_LOADED, SLEW_OVERSHOOT, Attitude
from ground.mission.common import Fault, Mission

_LOSS_ORBITS = 3


@dataclass(frozen=True)
class Steering:
    by: str  # "wheels", "wheels and rods", "rods" or "nothing"
    slew_rate_deg_s: float
    pointing_error_deg: float | None  # the largest, if the rods point the sail; 180 for a tumble
    limit: str | None  # what stops it: "wheels", "momentum", "pointing" or "rate"
    limit_after_s: float | None


def steering(mission: Mission, rows: Array, lost: frozenset[int] = frozenset()) -> Steering:
    """Of a rehearsal that ends without these wheels."""
    assert mission.attitude
    left = replace(mission.attitude, wheels=mission.attitude.wheels.without(lost))
    if (by := _steered_by(left)) == "nothing":
        return Steering(by, 0.0, None, "wheels", None)
    rate = math.degrees(min(left.slew_rate, mission.sail.max_slew))
    is_sailing = ~rows["detumbling"] & (rows["time"] > 0)
    broken = {"momentum": is_sailing & (rows["fill"] >= FULL)}
    errors = _pointing_errors(mission, rows, is_sailing)
    if by != "wheels":
        period = mission.surroundings.period or mission.duration
        window = np.ones(math.ceil(period / (rows["time"][-1] / (len(rows) - 1))))
        loaded = np.convolve(is_sailing & (rows["fill"] >= LOADED), window / len(window))
        broken["momentum"] |= loaded[: len(rows)] > MOST_LOADED
        broken["pointing"] = errors > left.pointing
        broken["rate"] = is_sailing & (rows["rate"] > SLEW_OVERSHOOT * mission.sail.max_slew)
    times = {
        name: float(rows["time"][when.argmax()]) for name, when in broken.items() if when.any()
    }
    limit = min(times, key=times.__getitem__, default=None)
    error = None if by == "wheels" else math.degrees(errors.max())
    return Steering(by, rate, error, limit, times.get(limit or ""))


def after_each_loss(mission: Mission, trials: Trials, plan: Plan) -> Iterator[Steering]:
    """Each wheel in turn is dead from the start."""
    assert mission.attitude
    for wheel in range(len(mission.attitude.wheels.axes)):
        lost = frozenset([wheel])
        left = replace(mission.attitude, wheels=mission.attitude.wheels.without(lost))
        if _steered_by(left) == "nothing":
            yield Steering("nothing", 0.0, None, "wheels", None)
            continue
        span = _LOSS_ORBITS * (mission.surroundings.period or math.inf)
        fault = Fault("failed-wheel", 0.0, 0, mission.steps, wheel=wheel)
        yield steering(mission, trials.sample(plan, span, [fault]), lost)


def with_faults(mission: Mission, trials: Trials, plan: Plan) -> Steering | None:
    """With the wheels that the scenario fails at given times, if there are any."""
    faults = [x for x in mission.faults if x.kind == "failed-wheel" and x.first_step is not None]
    if not faults:
        return None
    lost = frozenset(x.wheel for x in faults if (x.first_step or 0) + x.steps >= mission.steps)
    return steering(mission, trials.rehearse(plan, True, faults), lost)


def _steered_by(attitude: Attitude) -> str:
    if attitude.wheels.span_three_axes:
        return "wheels"
    if not attitude.steers_by_rods:
        return "nothing"
    return "wheels and rods" if len(attitude.wheels.axes) else "rods"


def _pointing_errors(mission: Mission, rows: Array, is_sailing: Array) -> Array:
    """A tumble counts once the sail has been steered for a while on the same wheels."""
    times, settling = rows["time"], (mission.surroundings.period or mission.duration) / 10
    has_tumbled = np.zeros(len(rows), bool)
    for failed in np.unique(rows["failed"]):
        alike = rows["failed"] == failed
        sailed = np.cumsum(is_sailing & alike) * times[-1] / (len(rows) - 1)
        has_tumbled |= alike & rows["detumbling"] & (sailed > settling)
    return np.where(has_tumbled, math.pi, rows["error"] * is_sailing)
