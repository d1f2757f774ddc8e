"""Drag and lift on the sail's facets."""

import numpy as np

from gnc.jit import inlined
from hil.truth.algebra import Struct, Triple, outer, plus, triple
from hil.truth.attitude.surroundings import ZERO, Surroundings
from hil.truth.attitude.torques.torque import Torque
from hil.truth.forces.drag import plate_force
from hil.truth.forces.force import Mission

SURFACE = np.dtype(
    [
        ("normal_accommodation", "f8"),
        ("tangential_accommodation", "f8"),
        ("thermal_speed_ratio", "f8"),
    ]
)


def configure(parameters: Struct, mission: Mission) -> None:
    for name, value in mission.sail.surface._asdict().items():
        parameters[name] = value


@inlined
def torque(body: Struct, seen: Surroundings, centre: Triple) -> Triple:
    """Σ A (c − centre) × f, with f the `plate_force` on a facet of area A at c."""
    total = ZERO
    if not seen.density:
        return total
    for index in range(body.facet_count):
        facet = body.facets[index]
        force = plate_force(body.drag, seen.density, seen.flow, triple(facet.normal))
        total = plus(total, facet.area, outer(plus(triple(facet.centre), -1.0, centre), force))
    return total


TORQUE = Torque("drag", torque, SURFACE, configure)
