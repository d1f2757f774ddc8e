"""The checks on a sail that has to be turned: its pointing, and each actuator's limits."""

import math
from collections.abc import Iterator

import numpy as np

from gnc.events import Event, Mode
from gnc.messages.attitude import MAX_WHEELS
from gnc.records import Array, Records
from ground.mission.attitude import SLEW_OVERSHOOT, Attitude
from ground.mission.common import Mission
from hil.checks.attitude import body_rate_deg_s, rotation_between, true_cone_deg
from hil.checks.check import Check, Measure, Setup
from hil.checks.underactuated import underactuated_checks, working_wheels
from hil.recording import Step

FULL = 0.999  # of a wheel's momentum

_SINGLE = 1 + 1e-6  # allows for the rounding of a command to single precision


def rigid_body_checks(setup: Setup) -> list[Check]:
    mission = setup.mission
    if (attitude := mission.attitude) is None:
        return []
    return [
        *_pointing_checks(mission, attitude),
        *_wheel_checks(attitude),
        *_actuator_checks(mission, attitude),
        *underactuated_checks(mission, attitude, "pointing" in setup.design.table.sections),
    ]


class PointingError:
    """Degrees between each true attitude and the last command's; NaN if that was not guidance."""

    def __init__(self) -> None:
        self._last: np.ndarray | None = None

    def carry_on(self, last: "PointingError") -> None:
        self._last = last._last

    def __call__(self, steps: Records[Step]) -> Array:
        commands = steps["command"]
        last = np.zeros_like(commands[:1]) if self._last is None else self._last
        before, self._last = np.concatenate([last, commands[:-1]]), commands[-1:].copy()
        with np.errstate(invalid="ignore"):
            angles = rotation_between(steps["truth"]["quaternion"], before["quaternion"])
        return np.where(before["mode"] == Mode.GUIDANCE, np.degrees(angles), math.nan)


class _GuidedError(PointingError):
    def __call__(self, steps: Records[Step]) -> Array:
        return np.nan_to_num(super().__call__(steps))


def wheel_fill(attitude: Attitude, steps: Records[Step]) -> Array:
    """Each wheel's share of its limit, with its sign."""
    wheels = attitude.wheels
    return steps["truth"]["wheel_momenta"][:, : len(wheels.axes)] / wheels.momentum_limits


def _pointing_checks(mission: Mission, attitude: Attitude) -> Iterator[Check]:
    sail, allowed = mission.sail, math.degrees(attitude.pointing)
    yield Check("pointing", "deg", allowed, _GuidedError())
    if sail.max_cone < math.pi / 2:
        limit = math.degrees(sail.max_cone)
        yield Check("cone", "deg", limit + allowed, _OnceWithin(limit, true_cone_deg))
    if math.isfinite(sail.max_slew):
        limit = math.degrees(sail.max_slew)
        yield Check("slew", "deg/s", SLEW_OVERSHOOT * limit, _OnceWithin(limit, body_rate_deg_s))


def _wheel_checks(attitude: Attitude) -> Iterator[Check]:
    wheels = attitude.wheels

    def fill(steps: Records[Step]) -> Array:
        return (np.abs(wheel_fill(attitude, steps)) * working_wheels(attitude, steps)).max(axis=1)

    if not len(wheels.axes):
        return
    if wheels.are_alike:
        yield Check("wheel torque", "N m", _SINGLE * wheels.max_torque, _largest("wheel_torques"))
    else:
        limits = np.resize(wheels.torque_limits, MAX_WHEELS)
        yield Check("wheel torque", "of the limit", _SINGLE, _largest("wheel_torques", limits))
    yield Check("wheel momentum", "of the limit", FULL, _OnceWithin(FULL, fill))


def _actuator_checks(mission: Mission, attitude: Attitude) -> Iterator[Check]:
    if attitude.max_dipole.any():
        units = np.maximum(attitude.max_dipole, 1e-30)
        yield Check("dipole", "of the limit", _SINGLE, _largest("dipole", units))
    if translator := attitude.translator:

        def speed(steps: Records[Step]) -> Array:
            places = steps["state"]["translator"].astype(float)
            moves = steps["command"]["translator_target"] - places
            rounding = (_SINGLE - 1) * translator.travel
            return np.maximum(np.abs(moves).max(axis=1) - rounding, 0) / mission.step

        travel = _SINGLE * translator.travel
        yield Check("translator travel", "m", travel, _largest("translator_target"))
        yield Check("translator rate", "m/s", translator.max_rate, speed)


def _largest(name: str, units: Array | float = 1.0) -> Measure:
    return lambda steps: np.abs(steps["command"][name].astype(float) / units).max(axis=1)


class _OnceWithin:
    """A measure that counts once the first tumble is over and it has come within its limit.

    The board cannot help how the scenario starts.
    """

    def __init__(self, limit: float, measure: Measure) -> None:
        self._limit, self._measure, self._counts = limit, measure, False

    def carry_on(self, last: "_OnceWithin") -> None:
        self._counts = last._counts

    def __call__(self, steps: Records[Step]) -> Array:
        values = self._measure(steps)
        is_steering = steps["command"]["events"] & int(Event.DETUMBLING) == 0
        is_steering &= steps["command"]["mode"] == Mode.GUIDANCE
        counts = np.logical_or.accumulate(is_steering & (values <= self._limit)) | self._counts
        self._counts = bool(counts[-1])
        return np.where(counts, values, 0.0)
