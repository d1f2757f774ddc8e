"""Spherical-harmonic gravity in direction cosines (Pines), which is not singular at the poles.

With (s, t, u) the unit position in body-fixed axes and ρ = R/r, the potential of order m is

    U = (μ/r) Re[(s + it)^m Σ ρ^n Q_nm(u) K_nm].

Q_nm is the monic polynomial that is proportional to the m-th derivative of Legendre's P_n:

    Q_n = u Q_n−1 − β Q_n−2,   β = ((n − 1)² − m²) / (4 (n − 1)² − 1).

K_nm is C_nm − i S_nm times the polynomial's leading coefficient, so the recursion needs only β.
"""

import math
from typing import TypeAlias

import numpy as np

from gnc.jit import inlined
from gnc.physics.vectors import Vector
from gnc.records import Array

MAX_DEGREE = 70
_BETA = np.fromfunction(  # for order m and degree m + k + 1
    lambda m, k: k * (2 * m + k) / (4 * (m + k) ** 2 - 1), (MAX_DEGREE + 1, MAX_DEGREE + 1)
)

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
    rise, square, factor = ratio * u, ratio * ratio, 2.0 * m + 1.0
    for k in range(degree + 1 - m):
        at = np.uint64(first + 2 * k)  # unsigned, which spares the test for counting from the end
        real, imaginary = terms[at], terms[at + np.uint64(1)]
        term = complex(q * real, q * imaginary)
        value += term
        slope += complex(dq * real, dq * imaginary)
        radial += complex(factor * term.real, factor * term.imag)
        beta, factor = square * _BETA[np.uint64(m), np.uint64(k)], factor + 1.0
        dq, dq_before = rise * dq + (ratio * q - beta * dq_before), dq
        q, q_before = rise * q - beta * q_before, q
    power = below * complex(ratio * s, ratio * t) if m else below
    sideways, upward = m * ratio * below * value, power * slope
    inward = power * radial + u * upward
    return sideways - s * inward, 1j * sideways - t * inward, upward - u * inward
