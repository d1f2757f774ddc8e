"""The magnetorquers and the spacecraft's residual dipole, in the magnetic field."""

import numpy as np

from gnc.jit import inlined
from hil.truth.algebra import Struct, Triple, outer, plus, triple
from hil.truth.attitude.surroundings import Surroundings
from hil.truth.attitude.torques.torque import Torque
from hil.truth.forces.force import Mission


def configure(parameters: Struct, mission: Mission) -> None:
    parameters["residual"] = mission.attitude.residual_dipole


@inlined
def torque(body: Struct, seen: Surroundings, centre: Triple) -> Triple:
    """m × B."""
    return outer(plus(triple(body.dipole.residual), 1.0, triple(body.held.dipole)), seen.field)


TORQUE = Torque("dipole", torque, np.dtype([("residual", "f8", 3)]), configure)
