"""Faults of the spacecraft: navigation that lies, and actuators that stick."""

import math

import numpy as np

from gnc.records import COMMAND, STATE, Record
from ground.mission.common import Fault, Mission
from hil.faults.schedule import Schedule

STATE_KINDS = ("nan-state", "impossible-state", "stale-state", "jumping-state")
STUCK_FIELDS = {
    "stuck-attitude": ("quaternion",),
    "stuck-lightness": ("lightness", "blades", "cyclic"),
    "stuck-reflectivity": ("reflectivity", "panels"),
}


class SpacecraftFaults:
    """Stands between the world and the board, one step at a time.

    It also draws the faults of the board itself, which its caller brings about.
    """

    def __init__(self, mission: Mission, true_states: Record) -> None:
        self.schedule = Schedule(mission, (*STATE_KINDS, *STUCK_FIELDS, "restart-board", "silence"))
        self.can_strike = bool(self.schedule.faults)
        self._state = b""
        self._applied = np.zeros(1, COMMAND)
        self._applied["quaternion"] = true_states["quaternion"]
        self._applied["lightness"] = 1

    def spoil(self, state: bytes, step: int) -> tuple[bytes, list[Fault]]:
        """The state to send, and the faults that strike at this step."""
        faults = self.schedule.at_step(step)
        self._state = _spoil_state(state, self._state, faults) if faults else state
        return self._state, faults

    def apply(self, command: bytes | None, faults: list[Fault]) -> Record:
        """What the actuators do. With no command, or when stuck, they go on as they were."""
        if command is not None:
            commands = np.frombuffer(bytearray(command), COMMAND)
            for fault in faults:
                for name in STUCK_FIELDS.get(fault.kind, ()):
                    commands[name] = self._applied[name]
            self._applied = commands
        return self._applied


def _spoil_state(state: bytes, before: bytes, faults: list[Fault]) -> bytes:
    """`before` is the state that was last sent."""
    spoilt = np.frombuffer(bytearray(state), STATE)
    for fault in faults:
        match fault.kind:
            case "nan-state":
                spoilt["velocity"][0, 1] = math.nan
            case "impossible-state":
                spoilt["position"] = 0
            case "stale-state" if before:
                for name in ("time", "position", "velocity"):
                    spoilt[name] = np.frombuffer(before, STATE)[name]
            case "jumping-state" if fault.jump:
                spoilt["position"] *= 1 + fault.jump / (np.linalg.norm(spoilt["position"]) or 1)
            case "jumping-state":
                spoilt["position"] *= 1.05
    return spoilt.tobytes()
