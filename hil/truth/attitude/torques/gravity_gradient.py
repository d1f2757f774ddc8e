"""The gravity gradient of a point mass."""

from gnc.jit import inlined
from hil.truth.algebra import Struct, Triple, outer, plus
from hil.truth.attitude.rotations import applied
from hil.truth.attitude.surroundings import Surroundings
from hil.truth.attitude.torques.torque import Torque


@inlined
def torque(body: Struct, seen: Surroundings, centre: Triple) -> Triple:
    """(3μ/r³) r̂ × J r̂, for each attracting body."""
    near = outer(seen.tide, applied(body.inertia, seen.tide))
    return plus(near, 1.0, outer(seen.solar_tide, applied(body.inertia, seen.solar_tide)))


TORQUE = Torque("gravity_gradient", torque)
