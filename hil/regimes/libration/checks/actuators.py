"""Checks on the range and rate of each actuator besides the attitude."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from gnc.records import Array, Records
from ground.astro.timescales import DAY
from ground.mission.three_body import Actuators, ThreeBodyMission
from hil.checks.check import Check, Setup
from hil.recording import Step


def actuator_checks(setup: Setup[ThreeBodyMission]) -> list[Check]:
    mission = setup.mission
    actuators, step = mission.actuators, mission.step
    return [
        *_setting_checks("lightness", actuators.lightness, actuators.lightness_rate, step),
        *_setting_checks("reflectivity", actuators.reflectivity, actuators.reflectivity_rate, step),
        *(_blade_checks(actuators, step) if actuators.blades else ()),
        *(_panel_checks(actuators, mission) if actuators.panels else ()),
    ]


def _setting_checks(
    name: str, bounds: tuple[float, float], rate: float, step: float
) -> Iterator[Check]:
    low, high = bounds

    def offset(steps: Records[Step]) -> Array:
        return np.abs(steps["command"][name] - (low + high) / 2)

    yield Check(f"{name} range", "from its middle", (high - low) / 2, offset)
    if math.isfinite(rate) and high > low:
        change = _Change(lambda now, before: np.abs(now[name] - before[name]) * DAY / step)
        yield Check(f"{name} rate", "per day", rate * DAY, change)


def _blade_checks(actuators: Actuators, step: float) -> Iterator[Check]:
    limit = math.degrees(actuators.max_pitch)
    yield Check("blade pitch", "deg", limit, lambda steps: _peak_pitch(steps["command"]))
    if math.isfinite(actuators.pitch_rate):
        change = _Change(lambda now, before: _peak_pitch(now, less=before) / step)
        yield Check("blade rate", "deg/s", math.degrees(actuators.pitch_rate), change)


def _panel_checks(actuators: Actuators, mission: ThreeBodyMission) -> Iterator[Check]:
    if not (mission.attitude and mission.attitude.panels):  # else they are meant to give a torque
        yield Check("panel balance", "panel radii", 1e-9, partial(_imbalance, actuators.panels))
    switches = _Change(lambda now, before: np.bitwise_count(now["panels"] ^ before["panels"]))
    yield Check("panel switches", "a step", actuators.panel_switches, switches)


class _Change:
    """A measure of each command against the one before."""

    def __init__(self, compare: Callable[[np.ndarray, np.ndarray], Array]) -> None:
        self._compare = compare
        self._last: np.ndarray | None = None

    def __call__(self, steps: Records[Step]) -> Array:
        commands = steps["command"]
        before = np.concatenate([commands[:1] if self._last is None else self._last, commands[:-1]])
        self._last = commands[-1:].copy()
        return self._compare(commands, before)


def _peak_pitch(commands: np.ndarray, less: np.ndarray | None = None) -> Array:
    """The most that any blade reaches over a spin."""
    collective, cyclic = (
        commands[name].astype(float) - (0 if less is None else less[name])
        for name in ("blades", "cyclic")
    )
    return np.degrees(np.abs(collective).max(axis=1) + np.linalg.norm(cyclic, axis=1))


def _imbalance(count: int, steps: Records[Step]) -> Array:
    """The moment of the panels that are on. One that does not exist is infinitely far out."""
    bits = steps["command"]["panels"]
    on = bits[:, None] >> np.arange(count, dtype=np.uint64) & np.uint64(1)
    moment = np.abs(on @ np.exp(2j * np.pi * np.arange(count) / count))
    return np.where(bits >> np.uint64(count), math.inf, moment)
