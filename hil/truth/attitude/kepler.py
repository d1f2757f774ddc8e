"""The path just ahead, on which the surroundings are found before the orbit is flown."""

import math

from gnc.jit import inlined
from hil.truth.algebra import Triple, dot, plus, times


@inlined
def ahead(mu: float, r: Triple, v: Triple, t: float) -> tuple[Triple, Triple]:
    """Position and velocity after `t` seconds of two-body motion: Lagrange's f and g to t⁴."""
    inverse = 1.0 / dot(r, r)
    u, p = mu * inverse * math.sqrt(inverse), dot(r, v) * inverse
    quartic = u * (3.0 * dot(v, v) * inverse - 2.0 * u - 15.0 * p * p) / 24.0
    f = 1.0 + t * t * (-0.5 * u + t * (0.5 * u * p + t * quartic))
    g = t + t * t * t * u * (0.25 * t * p - 1.0 / 6.0)
    f_rate = t * (-u + t * (1.5 * u * p + 4.0 * t * quartic))
    g_rate = 1.0 + t * t * u * (t * p - 0.5)
    return plus(times(f, r), g, v), plus(times(f_rate, r), g_rate, v)


@inlined
def orbital_rate(mu: float, r: Triple, v: Triple) -> float:
    """The larger of v/r and √(μ/r³), in rad/s."""
    inverse = 1.0 / dot(r, r)
    return math.sqrt(inverse * max(dot(v, v), mu * math.sqrt(inverse)))
