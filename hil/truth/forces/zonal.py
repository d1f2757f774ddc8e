"""The central body's point mass and its oblateness, J2."""

import numpy as np

from gnc.jit import kernel
from hil.truth.algebra import Struct, Triple, inner, length, plus, times, triple
from hil.truth.forces.force import Force, Instant, Mission


def configure(parameters: Struct, mission: Mission, day: float) -> bool:
    parameters["j2"] = mission.orbit.body.j2 * mission.environment.j2
    return bool(parameters["j2"])


@kernel
def acceleration(model: Struct, instant: Instant) -> Triple:
    """The gradient of μ/r [1 − J2 (R/r)² P2(sin latitude)], in m/s² and the axes of EME2000."""
    r = length(instant.position)
    outward = times(1.0 / r, instant.position)
    pole = triple(model.pole)
    sine = inner(outward, pole)
    oblateness = model.zonal.j2 * (model.radius / r) ** 2
    radial = -1.0 + 1.5 * oblateness * (3.0 * sine * sine - 1.0)
    northward = plus(pole, -sine, outward)  # its length is the latitude's cosine
    return times(
        model.mu / (r * r), plus(times(radial, outward), -3.0 * oblateness * sine, northward)
    )


FORCE = Force("zonal", np.dtype([("j2", "f8")]), configure, acceleration)
