"""The spacecraft's true state, in SI units and radians.

Its axes are EME2000's round one body, and the rotating frame's in the three-body problem.
The quaternion is scalar first, and takes the body's axes to those. The sail's normal is +Z.
"""

import math

import numpy as np

from gnc.jit import kernel
from hil.truth.algebra import Floats, Struct

SPACECRAFT = np.dtype(
    [
        ("time", "<f8"),
        ("position", "<f8", 3),
        ("velocity", "<f8", 3),
        ("quaternion", "<f8", 4),
        ("ray", "<f8", 3),  # the unit vector from the Sun
        ("light", "<f8"),  # the share of the Sun's disc that shows: 0 in total eclipse
        ("density", "<f8"),
        ("peak_turn", "<f8"),  # the largest slew in one step so far
    ]
)


@kernel
def take_attitude(spacecraft: Struct, q: Floats) -> None:
    """Slew at once to the commanded attitude, which the sail holds for the whole step.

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
