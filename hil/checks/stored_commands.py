"""The checks that each stored command was carried out, from the truth and the schedule."""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from gnc.events import Mode
from gnc.records import Array, Records
from ground.design.commands.turning import due_times, unloads_by_sunlight
from ground.mission.commands import StoredCommand, steps_until
from ground.mission.common import Mission
from ground.mission.directions import Track
from ground.mission.timeline import GUIDANCE, latest_running, mission_timeline
from hil.checks.attitude import body_rate_deg_s, cone_deg, true_cone_deg, turn_deg
from hil.checks.check import Check, Measure, Setup
from hil.checks.rigid_body import wheel_fill
from hil.recording import Step

_OVERSHOOT = 1.02  # of a slew limit, as for the sail's own
_SINGLE = 1 + 1e-6  # a limit is stored in single precision
_HARMLESS = "flip-bit drop-byte lose-frame repeat-frame delay-frame console-text restart-board"


def checks(setup: Setup) -> list[Check]:
    mission = setup.mission
    if not mission.commands:
        return []
    found = [Check("command times", "wrong", 0, _Timing(mission))]
    for index, command in enumerate(mission.commands):
        name = f"command {index + 1}, {command.action}"
        if command.turns:
            limit, error = math.degrees(command.within), _Attitude(mission, index)
            found.append(Check(name, "deg", limit, error))
        if command.action == "unload":
            drained = _Drained(mission, index)
            found.append(Check(f"{name} wheels", "of the limit", command.max_fill, drained))
        if command.action == "set":
            found += _limit_checks(mission, index, name)
    return found


class _Excused:
    """The steps in the safe mode after an injected fault, and those of the slew back from it."""

    def __init__(self, mission: Mission, slew_time: float) -> None:
        harmless = {*_HARMLESS.split(), *["silence"] * (not (mission.attitude or mission.power))}
        self._can_be = any(fault.kind not in harmless for fault in mission.faults)
        self._span, self._last = slew_time + mission.step, -math.inf

    def __call__(self, steps: Records[Step]) -> Array:
        times, is_safe = steps["truth"]["time"], steps["command"]["mode"] == Mode.SAFE
        safe = np.where(is_safe & self._can_be, times, self._last)
        lasts = np.maximum.accumulate(safe)
        self._last = lasts[-1]
        return times <= lasts + self._span


def _slack(mission: Mission, steps: Records[Step]) -> Array:
    """By which the board may be early or late: a step, and its true clock's error."""
    return mission.step * (1 + 1e-6) + np.abs(steps["truth"]["clock_offset"])


class _Timing:
    """1 where the board names a command that the schedule does not have then, or omits one."""

    def __init__(self, mission: Mission) -> None:
        self._mission, self._excused = mission, _Excused(mission, 0.0)
        self._sets = [x if x.action == "set" else None for x in mission.commands]

    def __call__(self, steps: Records[Step]) -> Array:
        times, slack, told = steps["truth"]["time"], _slack(self._mission, steps), steps["command"]
        timeline, near = mission_timeline(self._mission), (times - slack, times, times + slack)
        turns = [timeline.at(each) + 1 == told["stored_command"] for each in near]
        sets = [latest_running(self._sets, each)[0] + 1 == told["stored_setting"] for each in near]
        # A board has no time to go by until it has had a state to steer by.
        is_waiting = (told["mode"] == Mode.SAFE) & (told["stored_command"] == 0)
        return ~(np.any(turns, axis=0) & np.any(sets, axis=0) | is_waiting | self._excused(steps))


class _Attitude:
    """Degrees from what one command asks, in the steps by which the sail should be there."""

    def __init__(self, mission: Mission, index: int) -> None:
        self._mission, self._index, self._command = mission, index, mission.commands[index]
        self._timeline = mission_timeline(mission)
        self._excused = _Excused(mission, self._command.slew_time)
        self._due, self._ends = due_times(mission, self._command)

    def __call__(self, steps: Records[Step]) -> Array:
        times, slack = steps["truth"]["time"], _slack(self._mission, steps)
        step = self._mission.step
        times = times + step * (1e-6 - (not self._mission.attitude))  # when that was commanded
        spans = self._timeline.spans_at(times)
        last = self._ends[spans] - (slack - step)
        due = np.fmin(self._due[spans] + slack - step, last - step)
        counts = (self._timeline.commands[spans] == self._index) & (times >= due) & (times < last)
        counts &= (times >= self._timeline.due[spans]) & ~self._excused(steps)
        errors = np.zeros(len(steps))
        if counts.any():
            errors[counts] = self._errors(steps[counts])
        return errors

    def _errors(self, steps: Records[Step]) -> Array:
        command, mission, truth = self._command, self._mission, steps["truth"]
        if command.action == "point":
            return _pointing_errors(mission, command, steps)
        cones = true_cone_deg(steps)
        if command.action == "unload" and unloads_by_sunlight(mission):
            return cones
        limits = np.fmin(_set_values(mission, "max_cone", truth["time"]), mission.sail.max_cone)
        return np.fmax(np.degrees(limits) - cones, 0.0)


def _pointing_errors(mission: Mission, command: StoredCommand, steps: Records[Step]) -> Array:
    """With no attitude loop, a true attitude is the one that was held through the step before."""
    assert command.direction
    truth = steps["truth"]
    track = Track(truth["time"], truth["position"], truth["velocity"], truth["ray"])
    if not mission.attitude:
        track = _half_a_step_earlier(mission, track)
    axes = Rotation.from_quat(np.roll(truth["quaternion"], -1, axis=1)).apply(command.axis)
    wanted = command.direction.along(track)
    sines = np.linalg.norm(np.cross(axes, wanted), axis=1)
    return np.degrees(np.arctan2(sines, np.sum(axes * wanted, axis=1)))


def _half_a_step_earlier(mission: Mission, track: Track) -> Track:
    """To second order, in the central body's gravity. The Sun moves too little to count."""
    half, mu = mission.step / 2, mission.surroundings.body.mu * mission.is_inertial
    r, v = track.positions, track.velocities
    gravity = -mu * r / np.linalg.norm(r, axis=1, keepdims=True) ** 3
    positions = r - half * v + half * half / 2 * gravity
    return Track(track.times - half, positions, v - half * gravity, track.rays)


class _Drained:
    """At the end of each unloading, the least that the fullest wheel held in its second half.

    Gravity's gradient fills the wheels and empties them again within an orbit.
    """

    def __init__(self, mission: Mission, index: int) -> None:
        command, timeline = mission.commands[index], mission_timeline(mission)
        self._mission, self._excused = mission, _Excused(mission, command.slew_time)
        ends, is_whole = timeline.ends, timeline.ends >= timeline.due + command.duration - 1e-6
        is_resumed = np.append(timeline.commands[1:], index) == GUIDANCE
        ends = np.fmin(ends, mission.duration) if command.duration == math.inf else ends
        counts = (timeline.commands == index) & (is_whole | is_resumed) & (ends <= mission.duration)
        spans = zip(timeline.begins[counts], ends[counts], strict=True)
        self._halves = [
            (steps_until((begin + end) / 2, mission.step) - 1, steps_until(end, mission.step) - 1)
            for begin, end in spans
        ]
        self._least = [math.inf] * len(self._halves)

    def __call__(self, steps: Records[Step]) -> Array:
        assert self._mission.attitude
        fills = np.abs(wheel_fill(self._mission.attitude, steps))
        bits = np.arange(fills.shape[1], dtype="u8")
        fills *= 1 - (steps["truth"]["failed_wheels"][:, None] >> bits & 1)
        fills, numbers = fills.max(axis=1) * ~self._excused(steps), steps["state"]["step"]
        values = np.zeros(len(steps))
        for run, (first, last) in enumerate(self._halves):
            if first <= numbers[-1] and numbers[0] <= last:
                self._least[run] = fills[(numbers >= first) & (numbers <= last)].min(
                    initial=self._least[run]
                )
                values[numbers == last] = self._least[run]
        return values


def _limit_checks(mission: Mission, index: int, name: str) -> list[Check]:
    command, body, found = mission.commands[index], mission.attitude, []
    if command.max_slew < math.inf:
        limit = math.degrees(command.max_slew) * (_OVERSHOOT if body else _SINGLE)
        rate = body_rate_deg_s if body else lambda steps: turn_deg(steps) / mission.step
        settling = command.slew_time if body else 0.0
        measure = _while_set(mission, index, "max_slew", settling, rate)
        found.append(Check(f"{name} slew", "deg/s", limit, measure))
    if command.max_cone < math.pi / 2:
        limit = math.degrees(command.max_cone + (body.pointing if body else 0.0))
        cone = true_cone_deg if body else cone_deg
        measure = _while_set(mission, index, "max_cone", command.slew_time, cone)
        found.append(Check(f"{name} cone", "deg", limit, measure))
    return found


def _while_set(
    mission: Mission, index: int, key: str, settling: float, measure: Measure
) -> Measure:
    rivals = _setting(mission, key)

    def measured(steps: Records[Step]) -> Array:
        times, slack = steps["truth"]["time"], _slack(mission, steps)
        moments = times - settling - slack, times, times + slack
        is_set = [latest_running(rivals, each)[0] == index for each in moments]
        return np.where(np.all(is_set, axis=0), measure(steps), 0.0)

    return measured


def _setting(mission: Mission, key: str) -> list[StoredCommand | None]:
    return [x if getattr(x, key) < math.inf else None for x in mission.commands]


def _set_values(mission: Mission, key: str, times: Array) -> Array:
    """∞ where none is set."""
    values = np.array([*(getattr(command, key) for command in mission.commands), math.inf])
    return values[latest_running(_setting(mission, key), times)[0]]
