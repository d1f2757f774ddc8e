"""A user's simulator behind the loop's interface.

It is trusted for the motion alone. Our own truth flies each step too, from the plant's last state,
and is then moved to where the plant has got. That keeps its sensors, sunlight and air going, and
gives something to hold each new state to.
"""

import math
import sys
from collections import defaultdict
from contextlib import redirect_stdout
from functools import cache
from typing import Any

import numpy as np

from gnc.messages.step import Command
from gnc.records import Array, Record, Records
from hil.plant.choice import Chosen, PlantError, users_account
from hil.plant.forces_felt import ForcesFelt
from hil.plant.simulator import Simulator, landing_radius
from hil.plant.totals import TOTALS, add_to_totals

_TURNING = ("quaternion", "rate", "wheel_momenta")
# Each of these is our truth's until the plant first changes it, and the plant's from then on.
_OPTIONAL = ("quaternion", "density", "field")
_CLOCK = 1e-6  # of a step, by which the plant's time may be off
_UNIT = 1e-3  # by which its quaternion's length may be
_SLIP = 0.01  # of the distance flown, by which its position and its velocity may disagree
_AT_REST = 1e-3  # m in a step
_FASTEST, _DENSEST = 3e7, 1e3  # m/s and kg/m³, beyond which our truth's step might never end
_ASKED = 0.1  # of an actuator's range, by which time it must have been seen to move


class OutsidePlant:
    def __init__(self, chosen: Chosen, own: Simulator) -> None:
        self.chosen, self.forces = chosen, ForcesFelt()
        self.true_states, self.avionics = own.true_states, own.avionics
        self._own, self._attitude = own, own.mission.attitude
        self._lent = own.true_states.copy()  # what the plant is given, and may spoil
        fields = self._lent.dtype.names or ()
        self._totals = [name for name in TOTALS if name in fields]
        self._optional = [name for name in _OPTIONAL if name in fields]
        self._taken = [
            "position",
            "velocity",
            *([*_TURNING, "translator"] if self._attitude else []),
        ]
        self._checked = ["time", *dict.fromkeys([*self._taken, *self._optional])]
        self._first = own.true_states.copy()[0]
        # A rigid body's fields that have yet to change, and how much has been asked of each.
        self._unmoved = dict.fromkeys(_TURNING if self._attitude else (), 0.0)
        if self._attitude and self._attitude.translator:
            self._unmoved["translator"] = 0.0

    def sense(self, step: int) -> bytes:
        return self._own.sense(step)

    def recorded(self) -> bytes:
        return self._own.recorded()

    def advance(self, commands: Records[Command], step: int) -> bool:
        """Raises PlantError, and then leaves the true state as it was."""
        befores = self.true_states.copy()
        try:
            return self._advance(befores, commands, step)
        except BaseException:
            self.true_states[:] = befores
            raise

    def _advance(self, befores: Record, commands: Records[Command], step: int) -> bool:
        own, before, end = self._own, befores[0], (step + 1) * self._own.step
        command = self._actuated(commands)
        state = self._call_plant(before, command.copy(), end, step)
        coasted, oblateness = own.coast(step)
        is_clear = own.advance(commands, step)
        ours = self.true_states.copy()
        # A standing sail cannot be seen to hit a third body, nor one that passed through anything.
        has_hit = not is_clear and (ours[0]["time"] < end or own.look_around())

        leeway = _CLOCK * own.step + 4 * math.ulp(end)
        is_early = before["time"] < state["time"] < end - leeway  # as it may be at an impact
        can_go_on = self._take(befores, state, state["time"] if is_early else end)
        is_off = state["time"] != before["time"] and abs(state["time"] - end) > leeway
        if is_off and not (is_early and (has_hit or not can_go_on)):
            times = f"{state['time']:.12g} s, when it was to reach {end:.12g} s"
            raise self._fault(step, f"left state.time at {times}")
        if has_hit:
            around = own.mission.surroundings
            if math.dist(state["position"], around.position) > landing_radius(around):
                self.true_states[:] = ours
            return False
        self._require_motion(before, state, ours[0], step)
        if can_go_on:
            sail, felt = ours[0]["velocity"] - coasted, state["velocity"] - coasted
            self.forces.add(sail, felt, oblateness, own.step)
        if self._unmoved:
            self._require_rotation(state, command, step)
        return can_go_on

    def _actuated(self, commands: Records[Command]) -> Record:
        """As our own actuators take it: what is not a number asks for nothing."""
        command: Record = commands.copy()[0]
        true = self.true_states[0]
        size = math.hypot(*command["quaternion"])
        is_sound = 1e-6 < size < math.inf
        command["quaternion"] = command["quaternion"] / size if is_sound else true["quaternion"]
        if not _is_finite(command):
            for name in command.dtype.names:
                if command.dtype[name].base.kind == "f":
                    command[name] = np.nan_to_num(command[name], posinf=0.0, neginf=0.0)
        if self._own.mission.attitude_sensors:  # the plant is given the rods' mean over the step
            command["dipole"] *= 1 - np.clip(command["rod_pause"] / self._own.step, 0, 1)
        if self._attitude and (failed := int(true["failed_wheels"])):
            torques = command["wheel_torques"]
            torques[[wheel for wheel in range(len(torques)) if failed >> wheel & 1]] = 0.0
        return command

    def _call_plant(self, before: Record, command: Record, end: float, step: int) -> Record:
        self._lent[0] = before
        state: Record = self._lent[0]
        try:
            with redirect_stdout(sys.stderr):  # which may be carrying --json
                self.chosen.plant.advance(state, command, end)
        except (Exception, SystemExit) as error:
            name = self.chosen.name
            raise PlantError(
                f"at step {step}, the plant {name} raised {users_account(error, name)}"
            ) from error
        if not _is_finite(state):
            for name in self._checked:
                if not np.isfinite(state[name]).all():
                    raise self._fault(step, f"left state.{name} at {state[name]}")
        if abs((size := math.hypot(*state["quaternion"])) - 1) > _UNIT:
            raise self._fault(step, f"left state.quaternion with a length of {size:.6g}")
        if (speed := math.hypot(*state["velocity"])) > _FASTEST:
            raise self._fault(step, f"left state.velocity at {speed:.3g} m/s")
        if not 0 <= state["density"] <= _DENSEST:
            raise self._fault(step, f"left state.density at {state['density']:.3g} kg/m³")
        self._taken += [
            name
            for name in self._optional
            if name not in self._taken and state[name].tobytes() != before[name].tobytes()
        ]
        return state

    def _take(self, befores: Record, state: Record, time: float) -> bool:
        """Move our truth to the plant's state. False if the flight ends there."""
        true: Any = self.true_states[0]
        for name in self._totals:
            true[name] = befores[0][name]
        for name in self._taken:
            true[name] = state[name]
        true["time"] = time
        add_to_totals(self._own, befores)
        can_go_on = self._own.look_around()
        if "field" in self._taken:
            true["field"] = state["field"]
        return can_go_on

    def _require_motion(self, before: Record, state: Record, ours: Record, step: int) -> None:
        span = self.true_states[0]["time"] - before["time"]
        moved, slip, gained = _progress(before, state, span)
        our_move, our_slip, our_gain = _progress(before, ours, ours["time"] - before["time"])
        may_rest = our_move < _AT_REST and state["time"] != before["time"]  # at an equilibrium
        if not (moved or gained or may_rest):
            raise self._fault(
                step,
                "did not move the sail. It must write the new position and velocity into `state`",
            )
        flown = span * math.hypot(*before["velocity"])
        # The path's own curvature, the error of a first-order method, and rounding.
        if slip > 4 * our_slip + span * gained + _SLIP * flown + _AT_REST:
            raise self._fault(
                step,
                f"moved the sail {moved:,.6g} m in {span:g} s, which does not fit its speed of"
                f" {flown / span:,.6g} m/s. It must start from `state`, work in metres and seconds,"
                " and fly until `time`",
            )
        if not gained and our_gain * span > _AT_REST:
            raise self._fault(step, "left state.velocity as it was")

    def _require_rotation(self, state: Record, command: Record, step: int) -> None:
        """Or a plant with no wheels would never fill one."""
        assert self._attitude is not None
        wheels, translator, span = self._attitude.wheels, self._attitude.translator, self._own.step
        has_room = command["wheel_torques"] * state["wheel_momenta"] <= 0
        spun = span * np.abs(command["wheel_torques"] * has_room).max() / wheels.max_momentum
        asked = dict.fromkeys(self._unmoved, spun)
        if translator:
            gap = np.abs(command["translator_target"] - state["translator"]).max()
            asked["translator"] = min(gap, span * translator.max_rate) / translator.travel
        for name, so_far in list(self._unmoved.items()):
            if state[name].tobytes() != self._first[name].tobytes():
                del self._unmoved[name]
            elif so_far > _ASKED:
                raise self._fault(
                    step,
                    f"has never changed state.{name}, though the board drives the actuators."
                    " A plant that simulates [attitude] must move it",
                )
            else:
                self._unmoved[name] += asked[name]

    def _fault(self, step: int, what: str) -> PlantError:
        return PlantError(f"at step {step}, {self.chosen.whose()} {what}")


def _progress(before: Record, after: Record, span: float) -> tuple[float, float, float]:
    """The distance moved, its miss of the mean velocity's, and the change of velocity."""
    moved, gained = after["position"] - before["position"], after["velocity"] - before["velocity"]
    slip = moved - span * (before["velocity"] + gained / 2)
    return math.hypot(*moved.tolist()), math.hypot(*slip.tolist()), math.hypot(*gained.tolist())


def _is_finite(record: Record) -> bool:
    numbers: Array = np.frombuffer(record.tobytes(), np.uint8)
    return all(np.isfinite(numbers[at].view(kind)).all() for kind, at in _floats(record.dtype))


@cache
def _floats(layout: np.dtype) -> list[tuple[np.dtype, Array]]:
    """Each kind of float, and the places of its bytes. To test field by field is slow."""
    places: dict[np.dtype, list[int]] = defaultdict(list)
    for kind, start, *_ in (layout.fields or {}).values():
        if kind.base.kind == "f":
            places[kind.base] += range(start, start + kind.itemsize)
    return [(kind, np.array(at)) for kind, at in places.items()]
