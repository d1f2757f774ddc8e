"""The spacecraft's true state, in SI units and radians. Recordings store these records.

Its axes are EME2000's in the inertial truth, and the rotating frame's in the three-body problem.
The quaternion is scalar first, and takes the body's axes to those. The sail's normal is +Z.
"""

import math

from gnc.jit import kernel
from gnc.records import Array, Struct, array, scalar
from hil.truth.algebra import Triple, put, unit
from hil.truth.rotations import Quaternion

MOST_WHEELS = 8
FULL = 0.99  # the share of its limit from which a wheel counts as full


class Spacecraft(Struct):
    time: float
    position: Array = array(3)
    velocity: Array = array(3)
    quaternion: Array = array(4)
    ray: Array = array(3)  # the unit vector from the Sun
    light: float  # the share of the Sun's disc that shows: 0 in total eclipse
    density: float
    peak_turn: float  # the largest slew in one step so far


class RigidBody(Spacecraft):
    """Of a sail that has to be turned. These vectors are in the body's axes."""

    rate: Array = array(3)  # against inertial space
    wheel_momenta: Array = array(MOST_WHEELS)
    translator: Array = array(2)
    field: Array = array(3)  # magnetic
    gyro_bias: Array = array(3)
    failed_wheels: int = scalar(dtype="<u8")  # a bit for each that takes no torque
    peak_wheel_fill: float  # so far: the fullest working wheel's share of its limit
    peak_rate: float
    translator_path: float  # the distance that it has moved so far, summed over its axes
    full_time: float  # so far, with a working wheel full
    is_detumbling: int = scalar(dtype="<u8")  # until it has shed the momentum that it started with
    detumbling_full_time: float  # the part of `full_time` that passed meanwhile


class TrueAvionics(Struct):
    """A recording has these after the rest, if its states have the avionics block."""

    charge: float  # the battery's, as a share of its capacity
    least_charge: float  # so far
    array_power: float  # W
    clock_offset: float  # the board's clock less the true time
    tracker_blinded: int = scalar(dtype="<u8")  # a bit for each cause


class Equipped(RigidBody, TrueAvionics):
    """All that the truth keeps, whatever the spacecraft has."""


@kernel
def take_attitude(spacecraft: Spacecraft, q: Quaternion) -> None:
    """Slew at once to this attitude.

    The slew angle is 4 asin(|q ∓ q_old|/2), with the nearer sign, after normalising q.
    A quaternion that is nearly zero or not finite is ignored.
    """
    size = math.sqrt(q[0] ** 2 + q[1] ** 2 + q[2] ** 2 + q[3] ** 2)
    if 1e-6 < size < math.inf:
        apart = opposed = 0.0
        for i in range(4):
            apart += (q[i] / size - spacecraft.quaternion[i]) ** 2
            opposed += (q[i] / size + spacecraft.quaternion[i]) ** 2
            spacecraft.quaternion[i] = q[i] / size
        spacecraft.peak_turn = max(
            spacecraft.peak_turn, 4 * math.asin(math.sqrt(min(apart, opposed)) / 2)
        )


@kernel
def move_to(spacecraft: Spacecraft, time: float, r: Triple, v: Triple, from_sun: Triple) -> None:
    spacecraft.time = time
    put(spacecraft.position, r)
    put(spacecraft.velocity, v)
    put(spacecraft.ray, unit(from_sun))
