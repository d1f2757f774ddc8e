"""What the attitude loop adds to a state and to a command. A wheel that does not exist is zeros."""

from functools import partial

from gnc.messages.step import BODY
from gnc.records import Array, Struct, array, scalar

MAX_WHEELS = 8

_singles = partial(array, dtype="<f4")
_vector = partial(_singles, 3, frame=BODY, parts="xyz")


class Sensors(Struct):
    rate: Array = _vector("The gyro's inertial rate, or NaN if it has failed", "rad/s")
    field: Array = _vector("The magnetometer's field", "T")
    wheel_momenta: Array = _singles(MAX_WHEELS, "Momentum along each wheel's axis", "N m s")
    translator: Array = _singles(2, "The mass translator's place", "m", frame=BODY, parts="xy")


class Actuation(Struct):
    wheel_torques: Array = _singles(
        MAX_WHEELS, "Torque on each wheel; the body feels the opposite", "N m"
    )
    dipole: Array = _vector("The magnetorquers' dipole", "A m^2")
    translator_target: Array = _singles(
        2, "The translator's place by the next state", "m", frame=BODY, parts="xy"
    )
    estimated_rate: Array = _vector("The rate less the gyro's bias", "rad/s")
    slew_limit: float = scalar(
        "The rate that the wheels' free momentum allows", "rad/s", dtype="<f4"
    )
    failed_wheels: int = scalar("A bit for each wheel that the board has given up", dtype="<u4")
