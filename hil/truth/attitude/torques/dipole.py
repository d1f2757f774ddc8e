"""The magnetorquers and the spacecraft's residual dipole, in the magnetic field."""

from gnc.jit import inlined
from gnc.records import Array, Struct, array
from hil.truth.algebra import Triple, add, cross, triple
from hil.truth.attitude.body import Body
from hil.truth.attitude.surroundings import Surroundings
from hil.truth.attitude.torques.torque import Torque
from hil.truth.parts import Ground


class Dipole(Struct):
    residual: Array = array(3)


def configure(parameters: Dipole, mission: Ground) -> None:
    parameters.residual = mission.attitude.residual_dipole


@inlined
def torque(dipole: Dipole, body: Body, seen: Surroundings, centre: Triple) -> Triple:
    """m × B."""
    return cross(add(triple(dipole.residual), triple(body.held.dipole)), seen.field)


TORQUE = Torque("dipole", torque, Dipole, configure)
