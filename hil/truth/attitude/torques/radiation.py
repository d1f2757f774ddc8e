"""Solar radiation pressure on the sail's facets."""

from gnc.jit import inlined
from hil.truth.algebra import ZERO, Triple, cross, minus, plus, times, triple
from hil.truth.attitude.body import Body
from hil.truth.attitude.surroundings import Surroundings
from hil.truth.attitude.torques.torque import Torque
from hil.truth.parts import NoParameters
from hil.truth.sunlight import radiation_force


@inlined
def torque(_: NoParameters, body: Body, seen: Surroundings, centre: Triple) -> Triple:
    """P Σ A (c − centre) × f, with f the `radiation_force` on a facet of area A at c."""
    total = ZERO
    if not seen.pressure:
        return total
    for index in range(body.facet_count):
        facet = body.facets[index]
        force = radiation_force(body.film, body.held.reflectivity, seen.ray, triple(facet.normal))
        total = plus(total, facet.area, cross(minus(triple(facet.centre), centre), force))
    return times(seen.pressure * body.held.area_share, total)


TORQUE = Torque("radiation", torque)
