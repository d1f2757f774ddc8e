"""Spherical-harmonic gravity in direction cosines (Pines), which is not singular at the poles.

With (s, t, u) the unit position in body-fixed axes and ρ = R/r, the potential of order m is

    U = (μ/r) Re[(s + it)^m Σ ρ^n Q_nm(u) K_nm].

Q_nm is the monic polynomial that is proportional to the m-th derivative of Legendre's P_n:

    Q_n = u Q_n−1 − β Q_n−2,   β = ((n − 1)² − m²) / (4 (n − 1)² − 1).

K_nm is C_nm − i S_nm times the polynomial's leading coefficient, so the recursion needs no tables.
"""

import math
from typing import TypeAlias

import numpy as np

from gnc.jit import inlined
from gnc.physics.vectors import Vector
from gnc.records import Array

MAX_DEGREE = 70

ComplexVector: TypeAlias = tuple[complex, complex, complex]


def term_count(degree: int, order: int) -> int:
    """How many numbers `monic_terms` gives."""
    return (order + 1) * (2 * degree + 2 - order) if degree else 0


def monic_terms(cosine: Array, sine: Array) -> Array:
    """From fully normalised C and S, indexed [n, m], the parts of each K_nm, order by order."""
    terms, sectoral = [], 1.0
    for m in range(cosine.shape[1]):
        sectoral *= math.sqrt((2 * m + 1) / (2 * m) * (2 if m == 1 else 1)) if m else 1.0
        leading = sectoral
        for n in range(m, len(cosine)):
            leading *= math.sqrt((4 * n * n - 1) / (n * n - m * m)) if n > m else 1.0
            terms += [leading * cosine[n, m], -leading * sine[n, m]]
    return np.array(terms)


@inlined
def order_acceleration(
    terms: Array, degree: int, m: int, direction: Vector, ratio: float, below: complex
) -> ComplexVector:
    """The gradient of order m's potential before its real part is taken, in units of μ/r².

    `ratio` is ρ, and `below` is (ρ (s + it))^(m − 1), or 1 for the zonal terms. If the body then
    turns through θ, the acceleration is the real part of this times exp(−imθ).
    """
    s, t, u = direction
    first = m * (2 * degree + 3 - m)
    value = slope = radial = 0j
    q, q_before, dq, dq_before = 1.0, 0.0, 0.0, 0.0
    for n in range(m, degree + 1):
        at = first + 2 * (n - m)
        real, imaginary = terms[at], terms[at + 1]
        value += complex(q * real, q * imaginary)
        slope += complex(dq * real, dq * imaginary)
        radial += complex((n + m + 1) * q * real, (n + m + 1) * q * imaginary)
        beta = ratio * ratio * (n * n - m * m) / (4 * n * n - 1)
        dq, dq_before = ratio * (q + u * dq) - beta * dq_before, dq
        q, q_before = ratio * u * q - beta * q_before, q
    power = below * complex(ratio * s, ratio * t) if m else below
    sideways, upward = m * ratio * below * value, power * slope
    inward = power * radial + u * upward
    return sideways - s * inward, 1j * sideways - t * inward, upward - u * inward
