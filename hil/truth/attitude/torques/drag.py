"""Drag and lift on the sail's facets."""

from gnc.jit import inlined
from hil.truth.algebra import ZERO, Triple, cross, minus, plus, triple
from hil.truth.attitude.body import Body
from hil.truth.attitude.surroundings import Surroundings
from hil.truth.attitude.torques.torque import Torque
from hil.truth.forces.drag import Surface, plate_force
from hil.truth.parts import Ground


def configure(parameters: Surface, mission: Ground) -> None:
    for name, value in mission.sail.surface._asdict().items():
        parameters[name] = value


@inlined
def torque(surface: Surface, body: Body, seen: Surroundings, centre: Triple) -> Triple:
    """Σ A (c − centre) × f, with f the `plate_force` on a facet of area A at c."""
    total = ZERO
    if not seen.density:
        return total
    for index in range(body.facet_count):
        facet = body.facets[index]
        force = plate_force(surface, seen.density, seen.flow, triple(facet.normal))
        total = plus(total, facet.area, cross(minus(triple(facet.centre), centre), force))
    return total


TORQUE = Torque("drag", torque, Surface, configure)
