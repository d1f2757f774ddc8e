"""The gain ψ·u of a sail normal under radiation pressure and drag, and its derivatives.

The gain has creases, where its gradient jumps because the sail is edge-on to the sunlight or to the
wind, and the maximum is often on one. They cut the sphere of normals into two smooth lunes, named
by the sign of n·wind.
"""

import math
from typing import NamedTuple

from gnc.guidance.drag.situation import Situation
from gnc.jit import inlined
from gnc.physics.vectors import Axes, Vector, across, combine, cross, dot, scale, unit


class Gain(NamedTuple):
    """ψ·u / (ε + 2q) for a unit ψ, with the sunlight along x and the wind in the x-y plane.

    It is c (l0 + (l1 c + l2) p) + |w| a0 + w (a1 |w| + a2) p, with c = nₓ ≥ 0, w = n·wind, p = n·ψ.
    l is `radiation`, the terms of solar radiation pressure, and a is `aero`, the aerodynamic ones.
    """

    wind: Vector
    psi: Vector
    radiation: Vector
    aero: Vector
    least_c: float


@inlined
def pose_gain(situation: Situation, wanted: Vector, max_cone: float) -> tuple[Gain, Axes]:
    """The gain along `wanted`, and its axes, which are mirrored so that ψ has z ≥ 0."""
    side = across(situation.sunlight, situation.wind)
    up = cross(situation.sunlight, side)
    direction = unit(wanted)
    axes = situation.sunlight, side, up if dot(up, direction) >= 0.0 else scale(-1.0, up)
    wind = dot(situation.wind, axes[0]), dot(situation.wind, side), 0.0
    psi = dot(direction, axes[0]), dot(direction, side), dot(direction, axes[2])
    share = situation.radiation / (situation.radiation + situation.aerodynamic)
    b = situation.b
    plate = situation.plate
    rest = situation.aerodynamic / (situation.radiation + situation.aerodynamic)
    radiation = share * b[0] * psi[0], share * b[1], share * b[2]
    aero = rest * plate[0] * dot(psi, wind), rest * plate[1], rest * plate[2]
    gain = Gain(wind, psi, radiation, aero, math.cos(max_cone) if max_cone < 0.5 * math.pi else 0.0)
    return gain, axes


@inlined
def gain_at(gain: Gain, n: Vector) -> float:
    c, w, p = n[0], dot(n, gain.wind), dot(n, gain.psi)
    radiation, aero = gain.radiation, gain.aero
    return (
        c * (radiation[0] + (radiation[1] * c + radiation[2]) * p)
        + abs(w) * (aero[0] + aero[1] * w * p)
        + aero[2] * w * p
    )


@inlined
def better(gain: Gain, n: Vector, best: Vector, most: float) -> tuple[Vector, float]:
    value = gain_at(gain, n)
    return (n, value) if value > most and n[0] >= gain.least_c - 1e-12 else (best, most)


@inlined
def derivatives(
    gain: Gain, n: Vector, sign: float
) -> tuple[Vector, tuple[float, float, float, float]]:
    """Where w has this sign: the gradient, and the second derivatives in cc, cp, ww and wp."""
    c, w, p = n[0], dot(n, gain.wind), dot(n, gain.psi)
    radiation, aero = gain.radiation, gain.aero
    cp = 2.0 * radiation[1] * c + radiation[2]
    wp = 2.0 * sign * aero[1] * w + aero[2]
    by_p = c * (radiation[1] * c + radiation[2]) + w * (sign * aero[1] * w + aero[2])
    x, y, z = combine(sign * aero[0] + wp * p, gain.wind, by_p, gain.psi)
    cc, ww = 2.0 * radiation[1] * p, 2.0 * sign * aero[1] * p
    return (x + radiation[0] + cp * p, y, z), (cc, cp, ww, wp)


@inlined
def curvature(gain: Gain, second: tuple[float, float, float, float], u: Vector, v: Vector) -> float:
    uw, vw, up, vp = dot(u, gain.wind), dot(v, gain.wind), dot(u, gain.psi), dot(v, gain.psi)
    return (
        second[0] * u[0] * v[0]
        + second[1] * (u[0] * vp + up * v[0])
        + second[2] * uw * vw
        + second[3] * (uw * vp + up * vw)
    )


@inlined
def rises_into(gain: Gain, n: Vector, sign: float, from_wind_crease: bool) -> bool:
    """Whether the gain grows on leaving a crease for the lune of this sign."""
    gradient = derivatives(gain, n, sign)[0]
    if from_wind_crease:
        return sign * dot(gradient, gain.wind) > 0.0
    return sign * dot(n, gain.wind) > -1e-9 and gradient[0] - n[0] * dot(gradient, n) > -1e-9
