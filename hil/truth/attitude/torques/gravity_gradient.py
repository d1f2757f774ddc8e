"""The gravity gradient of a point mass."""

from gnc.jit import inlined
from hil.truth.algebra import Triple, add, cross
from hil.truth.attitude.body import Body
from hil.truth.attitude.surroundings import Surroundings
from hil.truth.attitude.torques.torque import Torque
from hil.truth.parts import NoParameters
from hil.truth.rotations import applied


@inlined
def torque(_: NoParameters, body: Body, seen: Surroundings, centre: Triple) -> Triple:
    """(3μ/r³) r̂ × J r̂, for each attracting body."""
    near = cross(seen.tide, applied(body.inertia, seen.tide))
    return add(near, cross(seen.solar_tide, applied(body.inertia, seen.solar_tide)))


TORQUE = Torque("gravity_gradient", torque)
