"""Faults of the spacecraft: sensors that lie, and actuators that stick or fail."""

import math

import numpy as np

from gnc.messages.step import Command, State
from gnc.records import Records
from ground.mission.common import Fault, Mission
from hil.faults import attitude_sensors, orbit_sensors
from hil.faults.schedule import Schedule
from hil.truth.spacecraft import Spacecraft

STATE_KINDS = ("nan-state", "impossible-state", "stale-state", "jumping-state")
_STUCK_FIELDS: dict[str, tuple[str, ...]] = {
    "stuck-attitude": ("quaternion",),
    "stuck-lightness": ("lightness", "blades", "cyclic"),
    "stuck-reflectivity": ("reflectivity", "panels"),
}
_TORQUE_FIELDS = ("wheel_torques", "dipole", "translator_target")  # of a sail that is turned
_OTHER_KINDS = ("restart-board", "silence")
_ATTITUDE_KINDS = ("failed-wheel", "dead-gyro")
_SPOILERS = orbit_sensors.SPOILERS | attitude_sensors.SPOILERS


class SpacecraftFaults:
    """Stands between the plant and the board, one step at a time.

    It also draws the faults of the board itself, which its caller brings about.
    """

    def __init__(self, mission: Mission, true_states: Records[Spacecraft]) -> None:
        kinds = (*STATE_KINDS, *_STUCK_FIELDS, *_OTHER_KINDS, *_SPOILERS)
        self._state_type = mission.messages.state_type
        self._command_type = mission.messages.command_type
        self._stuck_fields = _STUCK_FIELDS
        self._rigid_bodies = true_states if mission.attitude else None
        if mission.attitude:
            kinds = (*kinds, *_ATTITUDE_KINDS)
            self._stuck_fields = _STUCK_FIELDS | {"stuck-attitude": _TORQUE_FIELDS}
        self.schedule = Schedule(mission, kinds)
        self.can_strike = bool(self.schedule.faults)
        self._state = b""
        self._applied = self._command_type.zeros(1)
        self._applied["quaternion"] = true_states["quaternion"]
        self._applied["lightness"] = 1

    def carry_on(self, last: "SpacecraftFaults", steps: int, step: float) -> None:
        """From the phase before, which had this many steps of that length."""
        self.schedule.carry_on(last.schedule, steps)
        self._applied = last._applied
        if last._state:  # which a stale one repeats, with its time on this phase's clock
            states = self._state_type.over(bytearray(last._state))
            states["time"] -= steps * step
            self._state = states.tobytes()

    def spoil(self, state: bytes, step: int) -> tuple[bytes, list[Fault]]:
        """The state to send, and the faults that strike at this step. Wheels fail here too."""
        faults = self.schedule.at_step(step)
        if faults:
            state = _spoil_state(state, self._state, faults, self._state_type)
        self._state = state
        if self.can_strike and self._rigid_bodies is not None:
            failed = {fault.wheel for fault in faults if fault.kind == "failed-wheel"}
            self._rigid_bodies["failed_wheels"] = sum(1 << wheel for wheel in failed)
        return state, faults

    def apply(self, command: bytes | None, faults: list[Fault]) -> Records[Command]:
        """What the actuators do. With no command, or when stuck, they go on as they were."""
        if command is not None:
            commands = self._command_type.over(bytearray(command))
            for fault in faults:
                for name in self._stuck_fields.get(fault.kind, ()):
                    commands[name] = self._applied[name]
            self._applied = commands
        return self._applied


def _spoil_state(state: bytes, before: bytes, faults: list[Fault], layout: type[State]) -> bytes:
    """`before` is the state that was last sent."""
    spoilt = layout.over(bytearray(state))[0]
    for fault in faults:
        match fault.kind:
            case "nan-state":
                spoilt.velocity[1] = math.nan
            case "dead-gyro":
                spoilt["rate"] = math.nan
            case "impossible-state":
                spoilt.position[:] = 0
            case "stale-state" if before:
                old = layout.over(before)[0]
                spoilt.time, spoilt.position, spoilt.velocity = old.time, old.position, old.velocity
            case "jumping-state" if fault.jump:
                spoilt.position *= 1 + fault.jump / (np.linalg.norm(spoilt.position) or 1)
            case "jumping-state":
                spoilt.position *= 1.05
            case kind if kind in _SPOILERS:
                _SPOILERS[kind](spoilt, fault)
    return spoilt.tobytes()
