"""Two more checks on a sail whose working wheels do not span three axes.

A board could pass the usual two by a reference that follows the sail, and by a wheel that is kept
just short of full. These need neither its reference nor a wheel at its very limit.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial.transform import Rotation

from gnc.attitude.underactuated_records import ROD_SHARE
from gnc.events import Event, Mode
from gnc.jit import kernel
from gnc.messages.attitude import MAX_WHEELS
from gnc.records import Array, Records
from ground.astro.timescales import DAY
from ground.mission.attitude import LOADED, MOST_LOADED, Attitude, Wheels
from ground.mission.common import Mission
from hil.checks.check import Check
from hil.recording import Step

_PACE = 0.5  # of the rate that the weakest actuator allows, at which a slew must go
_SPEEDING_UP = 1.5  # times each turn is owed, since a slew does not begin at that rate
_LEAST_ROOM = 0.25  # of a wheel, that a slew can count on
_EXCUSES = int(Event.COMMANDED | Event.CONSTRAINED | Event.CHARGING)


def underactuated_checks(mission: Mission, attitude: Attitude, has_goal: bool) -> Iterator[Check]:
    """`has_goal` says that the pointing stage may take the sail a longer way than guidance asks."""
    may_lose_wheels = any(fault.kind == "failed-wheel" for fault in mission.faults)
    if not attitude.steers_by_rods or (attitude.wheels.span_three_axes and not may_lose_wheels):
        return
    allowed = math.degrees(attitude.pointing)
    yield Check("slew lag", "deg", allowed, SlewLag(mission, attitude, has_goal))
    if len(attitude.wheels.axes):
        yield Check("wheel saturation", "of an orbit", MOST_LOADED, _LoadedShare(mission, attitude))


def working_wheels(attitude: Attitude, steps: Records[Step]) -> Array:
    bits = np.arange(len(attitude.wheels.axes), dtype="u8")
    return steps["truth"]["failed_wheels"][:, None] >> bits & 1 == 0


def _of_working(attitude: Attitude, steps: Records[Step], of: Callable[[Wheels], float]) -> Array:
    """That function of the wheels which work in each step."""
    masks, rows = np.unique(steps["truth"]["failed_wheels"], return_inverse=True)
    lost = ([i for i in range(MAX_WHEELS) if mask >> i & 1] for mask in masks.tolist())
    return np.array([of(attitude.wheels.without(each)) for each in lost])[rows]


def _is_underactuated(attitude: Attitude, steps: Records[Step]) -> Array:
    return _of_working(attitude, steps, lambda wheels: not wheels.span_three_axes)


class SlewLag:
    """Degrees from the true normal to the wanted one, beyond what a slow slew has still to turn.

    A tumble counts as 180°, unless the flight began with it or a wheel's failure caused it.
    """

    def __init__(self, mission: Mission, attitude: Attitude, has_goal: bool) -> None:
        self._mission, self._attitude = mission, attitude
        offsets = [math.hypot(*slew.offset) for slew in attitude.slews]
        self._offset = math.inf if has_goal else max(offsets, default=0.0)
        self._owed, self._wanted = np.zeros(1), np.zeros((0, 3))
        self._failed, self._steered_since = np.zeros(1, "u8"), math.inf

    def __call__(self, steps: Records[Step]) -> Array:
        commands, truth, sail = steps["command"], steps["truth"], self._mission.sail
        wanted = commands["wanted_normal"].astype(float)
        normals = Rotation.from_quat(np.roll(truth["quaternion"], -1, 1)).apply([0.0, 0.0, 1.0])
        last = (
            self._wanted if len(self._wanted) else normals[:1]
        )  # the first slew is from the start
        moves = _between_planes(wanted, np.vstack([last, wanted[:-1]]))
        is_guided = (commands["mode"] == Mode.GUIDANCE) & (commands["events"] & _EXCUSES == 0)
        is_counted = _is_underactuated(self._attitude, steps)
        owed, self._wanted = (
            np.where(is_guided & is_counted, _SPEEDING_UP * moves, math.pi),
            wanted[-1:],
        )
        _pay_off(self._owed, owed, *self._pace(steps), self._mission.step)
        beyond_cone = np.fmax(_between_planes(wanted, truth["ray"]) - sail.max_cone, 0.0)
        if sail.max_cone < math.pi / 2:  # the nearest face may not be reached through edge-on
            owed = 2 * owed
        lag = _between_planes(normals, wanted) - owed - beyond_cone - self._offset
        lag = np.where(self._has_tumbled(steps), math.pi, np.fmax(lag, 0.0))
        return np.degrees(lag) * is_counted

    def _pace(self, steps: Records[Step]) -> tuple[Array, Array]:
        """The acceleration on the rods, and the least of the rates that limit a slew."""
        attitude, truth, near = self._attitude, steps["truth"], self._mission.surroundings
        wheels, inertia = attitude.wheels, np.linalg.eigvalsh(attitude.inertia[:2, :2])[-1]
        in_plane = attitude.inertia[:2]
        mean_cube = near.body.mu * ((near.period or DAY) / math.tau) ** 2
        torque = ROD_SHARE * attitude.rod_torque * mean_cube
        torque = torque / np.linalg.norm(truth["position"], axis=1) ** 3
        momenta = truth["wheel_momenta"][:, : len(wheels.axes)]
        stored, lost = (
            momenta @ wheels.axes,
            momenta * ~working_wheels(attitude, steps) @ wheels.axes,
        )
        at_rest = stored + truth["rate"] @ attitude.inertia
        sizes = [np.linalg.norm(momentum, axis=1) for momentum in (stored, at_rest, lost)]
        rate = torque / (np.fmin(sizes[0], sizes[1]) + sizes[2] + 1e-100)  # of its precession
        taken = _of_working(attitude, steps, lambda left: left.busiest(in_plane).sum()) + 1e-100
        rate = np.fmin(rate, _LEAST_ROOM * wheels.max_momentum / taken)
        acceleration = np.fmin(torque / inertia, ROD_SHARE * wheels.max_torque / taken)
        return acceleration, np.fmin(rate, self._mission.sail.max_slew)

    def _has_tumbled(self, steps: Records[Step]) -> Array:
        """After an orbit's tenth of steering on the same wheels."""
        commands, failed = steps["command"], steps["truth"]["failed_wheels"]
        changes = failed != np.append(self._failed, failed[:-1])
        is_tumbling = commands["events"] & int(Event.DETUMBLING) != 0
        is_steering = commands["mode"] == Mode.GUIDANCE
        settling, self._failed = (self._mission.surroundings.period or DAY) / 10, failed[-1:]
        found = np.zeros(len(steps), bool)
        for i, time in enumerate(steps["truth"]["time"].tolist()):
            is_settled = time > self._steered_since + settling
            if changes[i] or not (is_steering[i] or (is_tumbling[i] and is_settled)):
                self._steered_since = math.inf
            elif is_steering[i]:
                self._steered_since = min(self._steered_since, time)
            found[i] = is_tumbling[i] and time > self._steered_since + settling
        return found


@kernel
def _pay_off(last: Array, owed: Array, accelerations: Array, rates: Array, step: float) -> None:
    """Replace each step's move of the wanted normal with the turn that may still be owed."""
    for i in range(len(owed)):
        rate = _PACE * min(math.sqrt(accelerations[i] * last[0]), rates[i])
        owed[i] = last[0] = min(max(last[0] - step * rate, 0.0) + owed[i], math.pi)


def _between_planes(normals: Array, others: Array) -> Array:
    """In rad, whichever face is which."""
    sines = np.linalg.norm(np.cross(normals, others), axis=1)
    return np.arctan2(sines, np.abs(np.sum(normals * others, axis=1)))


class _LoadedShare:
    """Of the last orbit, in which a working wheel was nearly full while the sail was steered."""

    def __init__(self, mission: Mission, attitude: Attitude) -> None:
        self._attitude = attitude
        self._last = np.zeros(math.ceil((mission.surroundings.period or DAY) / mission.step))

    def __call__(self, steps: Records[Step]) -> Array:
        attitude, count = self._attitude, len(self._last)
        limits = attitude.wheels.momentum_limits
        fills = np.abs(steps["truth"]["wheel_momenta"][:, : len(limits)]) / limits
        is_loaded = (fills * working_wheels(attitude, steps) >= LOADED).any(axis=1)
        is_loaded &= _is_underactuated(attitude, steps) & (
            steps["command"]["mode"] == Mode.GUIDANCE
        )
        both = np.append(self._last, is_loaded)
        totals, self._last = np.cumsum(both), both[-count:]
        return (totals[count:] - totals[:-count]) / count
