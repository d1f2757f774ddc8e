"""Faults of the spacecraft: navigation that lies, and actuators that stick."""

import math

import numpy as np

from gnc.records import STATE, Record
from ground.scenario.mission import Fault

STATE_KINDS = ("nan-state", "impossible-state", "stale-state", "jumping-state")
STUCK_FIELDS = {
    "stuck-attitude": ("quaternion",),
    "stuck-lightness": ("lightness", "blades", "cyclic"),
    "stuck-reflectivity": ("reflectivity", "panels"),
}


def spoil_state(state: bytes, before: bytes, faults: list[Fault]) -> bytes:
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
            case "jumping-state":
                spoilt["position"] *= 1.05
    return spoilt.tobytes()


def stick(commands: Record, applied: Record, faults: list[Fault]) -> None:
    """Put back into `commands` what the stuck actuators were last doing."""
    for fault in faults:
        for name in STUCK_FIELDS.get(fault.kind, ()):
            commands[name] = applied[name]
