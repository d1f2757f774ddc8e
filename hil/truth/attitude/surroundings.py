"""What surrounds the body at one instant. SI units."""

from typing import NamedTuple, TypeAlias

from gnc.jit import inlined
from hil.truth.algebra import Triple, plus, times
from hil.truth.rotations import Axes, to_body


class Surroundings(NamedTuple):
    tide: Triple  # along the line from the central body or the planet, of length √(3μ/r³)
    solar_tide: Triple  # the Sun's, in the three-body problem
    ray: Triple  # the unit vector from the Sun
    pressure: float  # solar radiation pressure, after any eclipse
    flow: Triple  # the velocity through the atmosphere
    density: float
    field: Triple  # magnetic


Samples: TypeAlias = tuple[Surroundings, Surroundings, Surroundings]  # a leg's start, middle, end


@inlined
def seen_from(axes: Axes, around: Surroundings) -> Surroundings:
    return Surroundings(
        to_body(axes, around.tide),
        to_body(axes, around.solar_tide),
        to_body(axes, around.ray),
        around.pressure,
        to_body(axes, around.flow),
        around.density,
        to_body(axes, around.field),
    )


@inlined
def between(samples: Samples, share: float) -> Surroundings:
    """On the parabola through the samples, at this share of the leg."""
    a, b, c = samples
    w = (1.0 - share) * (1.0 - 2.0 * share), 4.0 * share * (1.0 - share), share * (2.0 * share - 1)
    return Surroundings(
        _weighted(w, a.tide, b.tide, c.tide),
        _weighted(w, a.solar_tide, b.solar_tide, c.solar_tide),
        _weighted(w, a.ray, b.ray, c.ray),
        max(w[0] * a.pressure + w[1] * b.pressure + w[2] * c.pressure, 0.0),
        _weighted(w, a.flow, b.flow, c.flow),
        max(w[0] * a.density + w[1] * b.density + w[2] * c.density, 0.0),
        _weighted(w, a.field, b.field, c.field),
    )


@inlined
def _weighted(weights: Triple, a: Triple, b: Triple, c: Triple) -> Triple:
    return plus(plus(times(weights[0], a), weights[1], b), weights[2], c)
