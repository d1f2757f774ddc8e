"""Checks on the range and rate of each actuator besides the attitude."""

import math
from collections.abc import Callable

import numpy as np

from gnc.records import Array
from ground.scenario.mission import Mission, ThreeBodyMission
from ground.timescales import DAY
from hil.checks import Check

Measure = Callable[[np.ndarray], Array]


def actuator_checks(mission: Mission) -> list[Check]:
    if not isinstance(mission, ThreeBodyMission):
        return []
    actuators, step, checks = mission.actuators, mission.step, []
    for name, rate in (
        ("lightness", actuators.lightness_rate),
        ("reflectivity", actuators.reflectivity_rate),
    ):
        low, high = getattr(actuators, name)
        checks.append(
            Check(
                f"{name} range",
                "from its middle",
                (high - low) / 2,
                _offset(name, (low + high) / 2),
            )
        )
        if math.isfinite(rate) and high > low:
            checks.append(
                Check(
                    f"{name} rate",
                    "per day",
                    rate * DAY,
                    _Change(name, lambda a, b: np.abs(a - b) * DAY / step),
                )
            )
    if actuators.blades:
        checks.append(
            Check(
                "blade pitch",
                "deg",
                math.degrees(actuators.max_pitch),
                lambda s: _peak_pitch(s["command"]),
            )
        )
        if math.isfinite(actuators.pitch_rate):
            limit = math.degrees(actuators.pitch_rate)
            checks.append(
                Check(
                    "blade rate",
                    "deg/s",
                    limit,
                    _Change(None, lambda a, b: _peak_pitch(a, b) / step),
                )
            )
    if count := actuators.panels:
        checks.append(
            Check(
                "panel balance",
                "panel radii",
                1e-9,
                lambda s: _imbalance(s["command"]["panels"], count),
            )
        )
        checks.append(
            Check(
                "panel switches",
                "a step",
                actuators.panel_switches,
                _Change("panels", lambda a, b: np.bitwise_count(a ^ b)),
            )
        )
    return checks


class _Change:
    """A measure of each command, or of one field of it, against the one before."""

    def __init__(self, field: str | None, compare: Callable[[Array, Array], Array]) -> None:
        self._field, self._compare = field, compare
        self._last: Array | None = None

    def __call__(self, steps: np.ndarray) -> Array:
        values = steps["command"][self._field] if self._field else steps["command"]
        before = np.concatenate([values[:1] if self._last is None else self._last, values[:-1]])
        self._last = values[-1:].copy()
        return self._compare(values, before)


def _offset(name: str, middle: float) -> Measure:
    return lambda steps: np.abs(steps["command"][name] - middle)


def _peak_pitch(commands: np.ndarray, less: np.ndarray | None = None) -> Array:
    """The most that any blade reaches over a spin."""
    collective, cyclic = (
        commands[name].astype(float) - (0 if less is None else less[name])
        for name in ("blades", "cyclic")
    )
    return np.degrees(np.abs(collective).max(axis=1) + np.linalg.norm(cyclic, axis=1))


def _imbalance(bits: Array, count: int) -> Array:
    """The moment of the panels that are on. One that does not exist is infinitely far out."""
    on = bits[:, None] >> np.arange(count, dtype=np.uint64) & np.uint64(1)
    moment = np.abs(on @ np.exp(2j * np.pi * np.arange(count) / count))
    return np.where(bits >> np.uint64(count), math.inf, moment)
