"""The best normal on one great circle, for sunlight alone or for drag alone.

With θ from the circle's point nearest the flow, and t = tan θ, the gain and its slope are

    cos θ [A + (B cos θ + C)(P cos θ + Z sin θ)],
    cos³θ [B (Z − 3Pt − 2Zt²) − At (1 + t²) + C √(1 + t²) (Z − 2Pt − Zt²)].

The slope is nearly a cubic in t, whose first positive root is the only peak with θ ≥ 0.
"""

import math
from typing import NamedTuple

from gnc.jit import kernel
from gnc.physics.vectors import Vector

_EDGE = 1e5  # a t beyond this is edge-on
_NEARLY_CUBIC = 0.15  # C / B up to which a slope that turns back up has no root


class Peak(NamedTuple):
    gain: float  # zero if edge-on is best; infinite if the peak was not found
    cos: float
    sin: float


@kernel
def lone_peak(terms: Vector, facing: float, along: float, aside: float) -> Peak:
    """`terms` are the force's in a `Gain`, and `facing` is n·flow at θ = 0.

    `along` is P and `aside` is Z ≥ 0, the parts of ψ at θ = 0 and 90°.
    """
    a, b, c = terms[0] * facing, terms[1] * facing * facing, terms[2] * facing
    size = math.sqrt(along * along + aside * aside)
    if a + 0.5 * b * (along + size) + abs(c) * size <= 0.0:
        return Peak(0.0, 0.0, 1.0)
    # Start from the root without the term in t³, or from a bound on it where that term rules.
    constant, linear = (b + c) * aside, a + (3.0 * b + 2.0 * c) * along
    square = (2.0 * b + c) * aside
    root = math.sqrt(linear * linear + 4.0 * abs(constant * square))
    t = 2.0 * constant / (root + linear) if linear > 0.0 else (root - linear) / (2.0 * square)
    t = t if t < _EDGE else _EDGE
    if a > 0.0 and t > 2.0:
        t = min(t, math.sqrt(max(-linear, 0.0) / a) + (constant / a + 2.0) / 3.0)
    for _ in range(20):
        secant = math.sqrt(1.0 + t * t)
        diffuse = aside - t * (2.0 * along + aside * t)
        slope = b * (diffuse - t * (along + aside * t)) - a * t * (1.0 + t * t)
        fall = b * (3.0 * along + 4.0 * aside * t) + a * (1.0 + 3.0 * t * t)
        slope = secant * slope + c * (1.0 + t * t) * diffuse
        fall = secant * fall + c * (2.0 * (1.0 + t * t) * (along + aside * t) - t * diffuse)
        if not fall > 0.0:
            has_none = a + c * aside <= 0.0 and terms[2] <= _NEARLY_CUBIC * terms[1]
            return Peak(0.0 if has_none else math.inf, 0.0, 1.0)
        step = slope / fall
        t += step
        if abs(step) < 3e-3 * (0.3 + t):
            cos = 1.0 / math.sqrt(1.0 + t * t)
            gain = cos * (a + (b * cos + c) * cos * (along + aside * t))
            return Peak(gain, cos, t * cos) if gain > 0.0 else Peak(0.0, 0.0, 1.0)
    return Peak(math.inf, 0.0, 1.0)
