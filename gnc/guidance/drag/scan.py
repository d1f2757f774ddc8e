"""The greatest gain by a scan, which assumes little about the film or the cone limit.

Each crease is searched as a curve, and each lune by Newton's method from its best samples and from
the creases' own best points. Older tables fly by this alone, so its arithmetic must not change.
"""

import math

import numpy as np

from gnc.guidance.drag.gain import Gain, better, curvature, derivatives, gain_at, rises_into
from gnc.jit import inlined, kernel
from gnc.physics.vectors import Vector, add, combine, cross, dot, unit

# Along a crease, as shares of its half-length. Narrow peaks lie near its ends.
_HALF_SCAN = np.array([0.3, 0.55, 0.7, 0.8, 0.9, 0.965, 0.999])
_SCAN = np.concatenate([-_HALF_SCAN[::-1], [0.0], _HALF_SCAN])
_ALONG = np.radians([14.0, 42.0, 70.0])
_ALONG_COS = np.cos(_ALONG)
_ALONG_SIN = np.sin(_ALONG)
_SAMPLING_LOSS = 0.4  # no peak stands this far above the best sample on its side


@kernel
def scan_attitudes(gain: Gain) -> Vector:
    """The best normal within the cone limit, in the gain's axes."""
    wind, aero = gain.wind, gain.aero
    rim = math.sqrt(1.0 - gain.least_c**2)
    best, ridge = (gain.least_c, 0.0, rim), (wind[1], -wind[0], 0.0)
    top, most = best, gain_at(gain, best)
    # Edge-on to the Sun only the aerodynamic force acts, and often no attitude gains by it.
    drag_only_harms = gain.least_c == 0.0 and aero[0] + aero[1] + aero[2] < 0.0
    for crease in range(2 if drag_only_harms else 0, 3):
        if crease == 1 and gain.least_c == 0.0:  # the same planes again, from the other lune
            top = (0.0, -top[1], -top[2])
        elif crease < 2:  # the two halves of the cone limit, or of edge-on to the Sun
            top = _search_arc(
                gain, (gain.least_c, 0.0, 0.0), (0.0, rim * (1 - 2 * crease), 0.0), rim, 0.0
            )
        elif wind[1] >= gain.least_c:  # edge-on to the wind
            top = _search_arc(gain, (0.0, 0.0, 0.0), ridge, 1.0, gain.least_c / (wind[1] + 1e-300))
        else:
            continue
        best, most = better(gain, top, best, most)
        for sign in (-1.0, 1.0):
            if rises_into(gain, top, sign, crease == 2):
                best, most = better(gain, _climb(gain, top, sign), best, most)
    for sign in (-1.0, 1.0):
        # If ψ is along the wind, the wind's crease is level, and the way up starts at its middle.
        if most < 1e-3 and rises_into(gain, ridge, sign, True):
            best, most = better(gain, _climb(gain, ridge, sign), best, most)
        for pole in (1.0, -1.0):
            if pole > 0.0 or sign < 0.0 or _needs_south(gain):
                start = _best_sample(gain, ridge, sign, pole)
                if gain_at(gain, start) > most - _SAMPLING_LOSS:
                    best, most = better(gain, _climb(gain, start, sign), best, most)
    return best


@inlined
def _needs_south(gain: Gain) -> bool:
    """ψ has z ≥ 0. Where both forces act along the normal, a normal's mirror in z < 0 is worse."""
    return gain.radiation[2] < 0.0 or gain.least_c > 0.0


@kernel
def _search_arc(
    gain: Gain, centre: Vector, middle: Vector, height: float, end_cos: float
) -> Vector:
    """The best of centre + cos θ middle + sin θ height ẑ, over cos θ ≥ `end_cos`."""
    reach = math.sqrt(max(1.0 - end_cos, 0.0) / (1.0 + end_cos))
    up = (0.0, 0.0, height)
    best = _on_arc(gain, centre, middle, up, -reach)[0]
    best, most = better(gain, (best[0], best[1], -best[2]), best, gain_at(gain, best))
    slope_before = 0.0
    for i in range(0 if _needs_south(gain) else len(_HALF_SCAN) - 1, len(_SCAN)):
        slope = _on_arc(gain, centre, middle, up, reach * _SCAN[i])[1]
        if slope_before > 0.0 >= slope:  # a peak lies in between
            low, high = reach * _SCAN[i - 1], reach * _SCAN[i]
            t = low + (high - low) * slope_before / (slope_before - slope)
            for _ in range(30):
                peak, rise, bend = _on_arc(gain, centre, middle, up, t)
                low, high = (t, high) if rise > 0.0 else (low, t)
                step = -0.5 * (1.0 + t * t) * rise / bend
                step = step if bend < 0.0 and low <= t + step <= high else 0.5 * (low + high) - t
                t += step
                if abs(step) < 1e-4 and (
                    (bend < 0.0 and abs(rise) < -4e-4 * bend) or high - low < 1e-7
                ):
                    break
            best, most = better(gain, peak, best, most)
        slope_before = slope
    return best


@inlined
def _on_arc(
    gain: Gain, centre: Vector, middle: Vector, up: Vector, t: float
) -> tuple[Vector, float, float]:
    """The point at t = tan(θ/2), and the gain's first two derivatives in θ."""
    shrink = 1.0 / (1.0 + t * t)
    cos, sin = (1.0 - t * t) * shrink, 2.0 * t * shrink
    radial, tangent = combine(cos, middle, sin, up), combine(-sin, middle, cos, up)
    n = add(centre, radial)
    gradient, second = derivatives(gain, n, math.copysign(1.0, dot(n, gain.wind)))
    bend = curvature(gain, second, tangent, tangent) - dot(gradient, radial)
    return n, dot(gradient, tangent), bend


@inlined
def _best_sample(gain: Gain, ridge: Vector, sign: float, pole: float) -> Vector:
    """The best start on a coarse grid, on this pole's side of the lune's equator."""
    edge = (0.0, sign, 0.0)
    half = add(ridge, edge)
    half = unit(half) if dot(half, half) > 1e-12 else (1.0, 0.0, 0.0)
    best, most = half, -math.inf
    for x, y, _ in (
        unit(combine(1.0, ridge, 0.6, half)),
        half,
        unit(combine(1.0, edge, 0.6, half)),
    ):
        for i in range(len(_ALONG)):
            n = (x * _ALONG_COS[i], y * _ALONG_COS[i], pole * _ALONG_SIN[i])
            merit = gain_at(gain, n)
            if merit < 0.0:  # a loss that is small only for want of force is a poor start
                merit /= (n[0] ** 2 + dot(n, gain.wind) ** 2) ** 2 + 1e-12
            if merit > most and n[0] >= gain.least_c:
                best = n
                most = merit
    return best


@kernel
def _climb(gain: Gain, n: Vector, sign: float) -> Vector:
    """Newton's method on the sphere, which gives up once it has left the lune."""
    for _ in range(20):
        u = unit((-n[1], n[0], 0.0)) if abs(n[2]) < 0.9 else unit((0.0, -n[2], n[1]))
        v = cross(n, u)
        gradient, second = derivatives(gain, n, sign)
        gu, gv, outward = dot(gradient, u), dot(gradient, v), dot(gradient, n)
        uu = outward - curvature(gain, second, u, u)
        uv = -curvature(gain, second, u, v)
        vv = outward - curvature(gain, second, v, v)
        # Shift the curvature until the step goes uphill and is no longer than 0.4 rad.
        flattest = 0.5 * (uu + vv) - math.sqrt(0.25 * (uu - vv) ** 2 + uv * uv)
        shift = max(2.5 * math.sqrt(gu * gu + gv * gv) - flattest, 0.0) + 1e-12
        uu, vv = uu + shift, vv + shift
        inverse = 1.0 / (uu * vv - uv * uv)
        du, dv = inverse * (vv * gu - uv * gv), inverse * (uu * gv - uv * gu)
        n = unit(add(n, combine(du, u, dv, v)))
        if (
            not du * du + dv * dv > 1e-6
            or n[0] < gain.least_c - 0.05
            or sign * dot(n, gain.wind) < -0.05
        ):
            break
    return n
