"""The body's gravity field in spherical harmonics, less the point mass and J2 of `zonal`.

With (s, t, u) the body-fixed unit vector to the sail and ρ = R/r, Pines's form of the potential is

    U = μ/r Σₘ Re[(s + i t)ᵐ Σₙ ρⁿ Aₙₘ(u) (Cₙₘ − i Sₙₘ)]

Aₙₘ is the normalised Legendre function over cosᵐ(latitude). It is a polynomial, so nothing is
singular at the poles.
"""

import math
from typing import TypeAlias

import numpy as np

from gnc.jit import kernel
from gnc.jit.lanes import WIDTH, Lanes, lane, lanes, loaded
from gnc.records import Array, Struct, array
from hil.truth.algebra import ZERO, Triple, dot, length, plus, times
from hil.truth.forces.force import Force, Instant, Kind, Model, Scene
from hil.truth.track import SPIN, axes_at, vector_at

MAX_DEGREE = 70
_GROUPS = MAX_DEGREE // WIDTH + 1  # of orders, which are summed side by side
_NEGLIGIBLE = 1e-14  # of the point mass's acceleration
_PHASE = 2.5  # rad of the shortest wave, along one arc

Sums: TypeAlias = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]


class Harmonics(Struct):
    degree: int  # 0 for no field
    order: int
    reach: Array = array(MAX_DEGREE + 1)  # the radius past which a degree and all above are lost
    diagonal: Array = array((_GROUPS, WIDTH))  # Aₘₘ
    # By group, then n − m: each order's C, S, and the α and β of Aₙ₊₁ = α u Aₙ − β Aₙ₋₁.
    terms: Array = array((_GROUPS, MAX_DEGREE + 1, 4, WIDTH))


def configure(parameters: Harmonics, scene: Scene) -> bool:
    if (field := scene.environment.gravity) is None:
        return False
    parameters.degree, parameters.order = field.degree, field.order
    cosine = field.cosine.copy()
    cosine[2, 0] += scene.centre.j2 * scene.environment.j2 / math.sqrt(5)
    m, n = np.triu_indices(field.order + 1, m=field.degree + 1)
    across = (n + 1 - m) * (n + 1 + m)
    alpha = np.sqrt((2 * n + 1) * (2 * n + 3) / across)
    beta = np.sqrt((2 * n + 3) * (n - m) * (n + m) / (abs(2 * n - 1) * across))
    terms = np.column_stack([cosine[n, m], field.sine[n, m], alpha, beta])
    parameters.terms[m // WIDTH, n - m, :, m % WIDTH] = terms
    orders = np.arange(1, _GROUPS * WIDTH)
    parameters.diagonal.flat[:] = np.append(1, np.sqrt(2 * np.cumprod(1 + 0.5 / orders)))
    degrees = np.arange(2, field.degree + 1)
    sizes = (degrees + 1) * np.linalg.norm(np.hypot(cosine, field.sine)[2:], axis=1)
    reach = field.radius * (sizes / _NEGLIGIBLE) ** (1 / degrees)
    parameters.reach[degrees] = np.maximum.accumulate(reach[::-1])[::-1]
    return True


@kernel
def degree_at(field: Harmonics, radius: float) -> int:
    """The highest that matters at this radius; below 2 if none does."""
    degree = field.degree
    while degree >= 2 and field.reach[degree] < radius:
        degree -= 1
    return degree


@kernel
def group_sums(field: Harmonics, group: int, degree: int, ratio: float, sine: float) -> Sums:
    """Σₙ ρⁿ⁻ᵐ Cₙₘ and Σₙ ρⁿ⁻ᵐ Sₙₘ, times each of Aₙₘ, (n + 1) Aₙₘ and dAₙₘ/du."""
    value, zero = loaded(field.diagonal[group]), lanes(0.0, 0.0, 0.0, 0.0)
    last_value = slope = last_slope = zero
    plain_c = plain_s = radial_c = radial_s = polar_c = polar_s = zero
    weight, squared = lanes(1.0, 2.0, 3.0, 4.0) + group * WIDTH, ratio * ratio
    for row in range(degree + 1 - group * WIDTH):
        terms = field.terms[group, row]
        c, s = loaded(terms[0]), loaded(terms[1])
        plain_c, plain_s = plain_c + c * value, plain_s + s * value
        radial_c, radial_s = radial_c + c * value * weight, radial_s + s * value * weight
        polar_c, polar_s = polar_c + c * slope, polar_s + s * slope
        alpha, beta = ratio * loaded(terms[2]), squared * loaded(terms[3])
        along = alpha * sine
        slope, last_slope = along * slope + (alpha * value - beta * last_slope), slope
        value, last_value = along * value - beta * last_value, value
        weight = weight + 1.0
    return plain_c, plain_s, radial_c, radial_s, polar_c, polar_s


@kernel
def order_sums(sums: Sums, index: int) -> tuple[complex, complex, complex]:
    """The three sums of one order of a group, with Cₙₘ − i Sₙₘ."""
    return (
        complex(lane(sums[0], index), -lane(sums[1], index)),
        complex(lane(sums[2], index), -lane(sums[3], index)),
        complex(lane(sums[4], index), -lane(sums[5], index)),
    )


@kernel
def acceleration(field: Harmonics, model: Model, track: Array, instant: Instant) -> Triple:
    """The gradient of U, in m/s² and the axes of EME2000."""
    r = length(instant.position)
    degree = degree_at(field, r)
    if degree < 2:
        return ZERO
    x, y, z = axes_at(model, track, instant.time)
    outward, ratio = times(1.0 / r, instant.position), model.radius / r
    around, sine = complex(ratio * dot(outward, x), ratio * dot(outward, y)), dot(outward, z)
    total = sideways = radial = polar = 0j
    for group in range(min(field.order, degree) // WIDTH, -1, -1):
        found = group_sums(field, group, degree, ratio, sine)
        for index in range(WIDTH - 1, -1, -1):  # Horner's rule, with its derivative
            sums = order_sums(found, index)
            sideways, total = sideways * around + total, total * around + sums[0]
            radial, polar = radial * around + sums[1], polar * around + sums[2]
    slope = plus(plus(times(ratio * sideways.real, x), -ratio * sideways.imag, y), polar.real, z)
    return times(model.mu / (r * r), plus(slope, -radial.real - dot(slope, outward), outward))


@kernel
def arc_frequency(field: Harmonics, model: Model, track: Array, instant: Instant) -> float:
    """Degree n has waves of n cycles round the body, which the sail and the spin both sweep."""
    r = length(instant.position)
    degree = degree_at(field, r)
    if degree < 2:
        return 0.0
    spin = length(vector_at(model, track, SPIN, instant.time))
    return ((degree + 2) * length(instant.velocity) / r + min(degree, field.order) * spin) / _PHASE


FORCE = Force("harmonics", Kind.SMOOTH, Harmonics, configure, acceleration, arc_frequency)
