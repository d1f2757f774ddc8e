"""As much of the link's records as the truth reads or writes. `gnc.messages` has their units."""

from typing import Protocol

from gnc.records import Array


class State(Protocol):
    step: int
    time: float
    position: Array
    velocity: Array
    quaternion: Array
    density: float


class Readings(Protocol):
    """What a rigid body's sensors add to a state."""

    rate: Array
    field: Array
    wheel_momenta: Array
    translator: Array


class PowerReadings(Protocol):
    charge: float


class Command(Protocol):
    quaternion: Array
    lightness: float
    reflectivity: float
    panels: int
    blades: Array
    cyclic: Array


class Actuation(Protocol):
    """What a rigid body's actuators add to a command."""

    wheel_torques: Array
    dipole: Array
    translator_target: Array
