"""The central body's point mass and its oblateness, J2."""

from gnc.jit import inlined
from gnc.records import Array, Struct
from hil.truth.algebra import Triple, dot, length, plus, times, triple
from hil.truth.forces.force import Force, Instant, Kind, Model, Scene


class Zonal(Struct):
    j2: float


def configure(zonal: Zonal, scene: Scene) -> bool:
    """The point mass always acts, and does not count."""
    zonal.j2 = scene.centre.j2 * scene.environment.j2
    return bool(zonal.j2)


@inlined
def acceleration(zonal: Zonal, model: Model, track: Array, instant: Instant) -> Triple:
    """The gradient of μ/r [1 − J2 (R/r)² P2(sin latitude)], in m/s² and the axes of EME2000."""
    r = length(instant.position)
    outward = times(1.0 / r, instant.position)
    pole = triple(model.pole)
    sine = dot(outward, pole)
    oblateness = zonal.j2 * (model.radius / r) ** 2
    radial = -1.0 + 1.5 * oblateness * (3.0 * sine * sine - 1.0)
    northward = plus(pole, -sine, outward)  # its length is the latitude's cosine
    return times(
        model.mu / (r * r), plus(times(radial, outward), -3.0 * oblateness * sine, northward)
    )


FORCE = Force("zonal", Kind.GRAVITY, Zonal, configure, acceleration)
