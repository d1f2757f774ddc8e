"""The unit and the meaning of every value on the link. One that is not here cannot be described."""

from collections.abc import Mapping
from typing import NamedTuple

from gnc.events import MEANINGS, Event, Mode
from gnc.link.packets import EXPORTED, OUR_CORE, Use


class Meaning(NamedTuple):
    unit: str  # empty for a pure number
    text: str
    parts: str = ""  # a letter for each element of an array; otherwise they count from 1
    labels: Mapping[int, str] = {}
    flags: Mapping[int, tuple[str, str]] = {}  # each bit's name and meaning, by its value


_EVENTS = {
    event.value: (event.name.lower(), f"{MEANINGS[event].severity}: {MEANINGS[event].text}")
    for event in Event
}
_BOARD = {
    OUR_CORE: ("our_core", "The board runs sailgnc's own core"),
    EXPORTED: ("exported", "That core is exported, and takes activated tables"),
}
_VERSION = {
    "version": Meaning("", "The version of the protocol"),
    "state_bytes": Meaning("B", "The size of a state"),
    "command_bytes": Meaning("B", "The size of a command"),
}

# By the prefix of the parameter's name, then by the field. A struct's are in the order of the wire.
FIELDS = {
    "state": {
        "step": Meaning("", "The step's number, from 0"),
        "time": Meaning("s", "Time since the mission's epoch"),
        "position": Meaning("m", "Position in the mission's frame", "xyz"),
        "velocity": Meaning("m/s", "Velocity in the mission's frame", "xyz"),
        "quaternion": Meaning("", "The attitude now, from body to frame", "wxyz"),
        "density": Meaning("kg/m^3", "The atmosphere's density, or 0 if it is not sent"),
        "rate": Meaning("rad/s", "The gyro's rate in body axes; NaN if it has failed", "xyz"),
        "field": Meaning("T", "The magnetometer's field in body axes", "xyz"),
        "wheel_momenta": Meaning("N m s", "Momentum along each wheel's axis"),
        "translator": Meaning("m", "The mass translator's place", "xy"),
    },
    "command": {
        "step": Meaning("", "The step of the state that this answers"),
        "mode": Meaning("", "The core's mode", labels={mode.value: mode.name for mode in Mode}),
        "events": Meaning("", "The events raised in this step", flags=_EVENTS),
        "quaternion": Meaning("", "The commanded attitude, from body to frame", "wxyz"),
        "wanted_normal": Meaning("", "The normal that guidance wants, before the limits", "xyz"),
        "telemetry": Meaning("", "A value whose meaning and unit the law chooses"),
        "lightness": Meaning("", "Lightness as a share of the nominal"),
        "reflectivity": Meaning("", "Reflectivity less the nominal"),
        "panels": Meaning("", "A bit for each panel that is on, in order round the sail"),
        "blades": Meaning("rad", "The collective pitch of each blade"),
        "cyclic": Meaning("rad", "Pitch added to a blade, times the cos or sin of azimuth", "cs"),
        "wheel_torques": Meaning("N m", "Torque on each wheel; the body feels the opposite"),
        "dipole": Meaning("A m^2", "The magnetorquers' dipole in body axes", "xyz"),
        "translator_target": Meaning("m", "The translator's place by the next state", "xy"),
        "estimated_rate": Meaning("rad/s", "The rate in body axes, less the gyro's bias", "xyz"),
        "slew_limit": Meaning("rad/s", "The rate that the wheels' free momentum allows"),
        "failed_wheels": Meaning("", "A bit for each wheel that the board has given up"),
    },
    "compute": {"time": Meaning("s", "The time that the board spent on this step")},
    "hello": _VERSION | {"reserved": Meaning("", "Always 0")},
    "ready": _VERSION | {"flags": Meaning("", "What the board runs", flags=_BOARD)},
    "image": {
        "size": Meaning("B", "The image's size"),
        "crc": Meaning("", "The CRC-32 that ends the image"),
    },
    "use": {
        "token": Meaning("", "Tells a new request from a repeat"),
        "kind": Meaning("", "What the image is", labels={use.value: use.name for use in Use}),
    },
    "chunk": {"offset": Meaning("B", "Where in the image these bytes go")},
    "held": {"bytes": Meaning("B", "How much of the image the board has")},
    "safe": {"before_step": Meaning("", "The step that this request comes before")},
    "read": {"offset": Meaning("B", "Where to read the memory; 0 takes a new copy")},
    "memory": {"size": Meaning("B", "The size of the core's memory")},
    "stack": {"used": Meaning("B", "The stack's high-water mark, or 0 if it is not known")},
}

# By the names that the built-in laws give to their telemetry.
TELEMETRY = {
    "planned_rate": Meaning("1/s", "The planned progress along the goal's direction"),
    "gain": Meaning("", "The planned progress in one orbit, in units of the sail's strength"),
    "gap": Meaning("", "The plan's duality gap, or its miss of the held elements; at most 1"),
    "evaluations": Meaning("", "How many times the solver evaluated the orbit for this plan"),
    "arrival_time": Meaning("s", "The predicted arrival since the epoch, or 0 for none"),
    "stage": Meaning("", "0 in the transfer, 1 keeping by the local law, 2 keeping by a plan"),
    "iterations": Meaning("", "The last solve's iterations"),
    "failures": Meaning("", "How many solves in a row have failed"),
    "error_km": Meaning("km", "The distance from the reference, as the board sees it"),
    **{
        f"disturbance_{axis}_m_s2": Meaning("m/s^2", f"The unmodelled acceleration along {axis}")
        for axis in "xyz"
    },
}


def meaning_of(name: str, known: Mapping[str, Meaning]) -> Meaning:
    if name not in known:
        raise LookupError(f"give {name!r} a unit and a meaning in {__name__}")
    return known[name]
