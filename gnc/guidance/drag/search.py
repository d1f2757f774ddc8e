"""The attitude that maximises ψ·u under radiation pressure and drag, by a global search.

The gain is smooth in the normal except on two great circles, the creases, where the sail is edge-on
to the sunlight or to the wind. They cut the sunlit hemisphere of normals into two lunes.

On a crease only one force acts, so its best point is that of a lone force. Within a lune, a peak is
sunlight's own best moved by drag, or drag's own best moved by sunlight, and the two forces' best
gains there add to a bound that often rules the lune out. The slower scan settles what this leaves
undecided. No table is needed, and nothing is kept between calls.
"""

import math
from typing import NamedTuple

from gnc.guidance.drag.gain import Gain, curvature, derivatives, gain_at, pose_gain, rises_into
from gnc.guidance.drag.lone_force import lone_peak
from gnc.guidance.drag.scan import scan_attitudes
from gnc.guidance.drag.situation import Situation
from gnc.jit import inlined, kernel
from gnc.physics.vectors import Vector, combine, cross, dot, out_of_axes, scale

_UNDECIDED = (-1.0, 0.0, 0.0)  # outside any cone limit
_MIRROR_LIKE = (-0.02, 0.1)  # b3 / b2; a matte film's peaks are not the ones described above
_REPAID = 2.0  # sunlight's gain changes by under this many strengths for a unit of n·wind
_WEAK = 0.3  # a force whose strength is under this share of the other's gain makes no peak
_UNDONE = 0.3  # of drag's own best gain
_LEVEL, _ALONG_WIND = 0.02, 0.98  # a level crease's greatest gain, and least (ψ·wind)²
_LONGEST_STEP = 0.5  # rad


class _Top(NamedTuple):
    gain: float
    normal: Vector


@kernel
def search_attitude(situation: Situation, wanted: Vector, max_cone: float) -> Vector:
    """The normal, within the cone limit, whose total force has the largest part along `wanted`."""
    gain, axes = pose_gain(situation, wanted, max_cone)
    best = _from_lone_peaks(gain)
    if not best[0] >= gain.least_c - 1e-12:
        best = scan_attitudes(gain)
    return out_of_axes(axes, best)


@inlined
def _from_lone_peaks(gain: Gain) -> Vector:
    """The best normal with no cone limit, or _UNDECIDED."""
    wind, psi, radiation, aero, _ = gain
    if not _MIRROR_LIKE[0] * radiation[1] <= radiation[2] <= _MIRROR_LIKE[1] * radiation[1]:
        return _UNDECIDED
    # A film with b3 < 0 is drawn sunward when nearly edge-on. That makes other peaks, this high.
    recoil = max(-radiation[2], 0.0)
    by_recoil = recoil * (radiation[0] + recoil) / radiation[1] if recoil > 0.0 else 0.0

    ridge = (wind[1], -wind[0], 0.0)
    peak = lone_peak(radiation, wind[1], dot(psi, ridge), psi[2])
    lit = _Top(peak.gain, (peak.cos * ridge[0], peak.cos * ridge[1], peak.sin))
    # Where leaving the wind's crease costs more drag than sunlight can repay, its peak is the best.
    if _strength(aero, aero[0]) < -_REPAID * _strength(radiation, abs(radiation[0])):
        return lit.normal if by_recoil <= lit.gain < math.inf else _UNDECIDED
    peak = lone_peak(aero, wind[1], psi[1], psi[2])
    blown = _Top(peak.gain, (0.0, peak.cos, peak.sin))
    sun, drag = _lone_best(radiation, (1.0, 0.0, 0.0), psi), _lone_best(aero, wind, psi)
    if not lit.gain + blown.gain + sun.gain + drag.gain < math.inf:
        return _UNDECIDED

    best = lit if lit.gain >= blown.gain else blown
    sun_lune = math.copysign(1.0, dot(sun.normal, wind))
    drag_lune = math.copysign(1.0, drag.normal[0])
    first = sun_lune if sun.gain >= drag.gain else drag_lune
    for sign in (first, -first):
        by_sun = sun.gain if sign == sun_lune else lit.gain
        by_drag = drag.gain if sign == drag_lune else blown.gain
        strayed = False  # a climb that leaves the lune may have stepped over a peak by the crease
        for start in range(4):  # each force's own best, the stronger first; then each crease's
            if max(by_sun, by_recoil) + by_drag <= best.gain:
                break
            from_sun = (start & 1 == 0) == (by_sun >= by_drag)
            if from_sun:
                top, inside, terms, other = sun, sign == sun_lune, radiation, by_drag
            else:
                top, inside, terms, other = drag, sign == drag_lune, aero, by_sun
            if start >= 2:
                top = lit if from_sun else blown
            n = top.normal if from_sun else scale(sign, top.normal)
            if start < 2:
                may_rise = inside and _strength(terms, abs(terms[0])) > _WEAK * other
            else:
                may_rise = (strayed or not inside) and rises_into(gain, n, sign, from_sun)
            if may_rise and top.gain > 0.0:
                n = _climb(gain, n, sign)
                strayed |= n[0] < 0.0 or sign * dot(n, wind) < 0.0
                value = gain_at(gain, n)
                best = _Top(value, n) if value > best.gain and n[0] >= 0.0 else best
    # Where sunlight undoes most of what drag gains, the peaks are far from either's own.
    if best.gain < max(by_recoil, _UNDONE * drag.gain) or _normal_force_harms(gain, best.normal):
        return _UNDECIDED
    # With ψ along the wind its crease is level, and a climb can run past a peak beside its middle.
    is_level = lit.gain < _LEVEL and dot(psi, wind) ** 2 > _ALONG_WIND
    if (
        is_level
        and best.gain == lit.gain
        and sun.gain > 0.0
        and rises_into(gain, ridge, sun_lune, True)
    ):
        return _UNDECIDED
    return best.normal


@inlined
def _strength(terms: Vector, along_flow: float) -> float:
    """No attitude gains more than |n·flow| times this from the force."""
    return along_flow + terms[1] + abs(terms[2])


@inlined
def _lone_best(terms: Vector, flow: Vector, psi: Vector) -> _Top:
    """The greatest gain of one force, and its normal, which is in the plane of the flow and ψ."""
    along = dot(psi, flow)
    side = combine(1.0, psi, -along, flow)
    aside = math.sqrt(dot(side, side))
    peak = lone_peak(terms, 1.0, along, aside)
    if aside < 1e-9 and peak.sin > 1e-6 and peak.gain > 0.0:  # a ring of peaks round the flow
        return _Top(math.inf, flow)
    return _Top(peak.gain, combine(peak.cos, flow, peak.sin / (aside + 1e-300), side))


@inlined
def _normal_force_harms(gain: Gain, n: Vector) -> bool:
    """The gain is then from the forces along the flows, and lies on a ring with several peaks."""
    c, w = n[0], dot(n, gain.wind)
    radiation, aero = gain.radiation, gain.aero
    normal_force = c * (radiation[1] * c + radiation[2]) + w * (aero[1] * abs(w) + aero[2])
    return c > 0.0 and abs(w) > 1e-12 and normal_force * dot(n, gain.psi) < 0.0


@inlined
def _climb(gain: Gain, n: Vector, sign: float) -> Vector:
    """Newton's method on the sphere, with one division a step. It gives up outside the lune."""
    for _ in range(20):
        u = (-n[1], n[0], 0.0) if abs(n[2]) < 0.9 else (0.0, -n[2], n[1])
        v, size = cross(n, u), dot(u, u)  # v is as long as u, so neither need be a unit vector
        gradient, second = derivatives(gain, n, sign)
        gu, gv, outward = dot(gradient, u), dot(gradient, v), size * dot(gradient, n)
        uu = outward - curvature(gain, second, u, u)
        uv = -curvature(gain, second, u, v)
        vv = outward - curvature(gain, second, v, v)
        du, dv, divisor = vv * gu - uv * gv, uu * gv - uv * gu, uu * vv - uv * uv
        length = size * (du * du + dv * dv)  # squared, and times divisor²
        if not (uu > 0.0 and divisor > 0.0 and length < (_LONGEST_STEP * divisor) ** 2):
            # Shift the curvature until the step goes uphill and is short enough.
            flattest = 0.5 * (uu + vv) - math.sqrt(0.25 * (uu - vv) ** 2 + uv * uv)
            shift = math.sqrt(size * (gu * gu + gv * gv)) / _LONGEST_STEP - flattest + 1e-20
            uu, vv = uu + shift, vv + shift
            du, dv, divisor = vv * gu - uv * gv, uu * gv - uv * gu, uu * vv - uv * uv
            length = size * (du * du + dv * dv)
        square = divisor * divisor
        shrink = 1.0 / (square + 0.25 * length)  # a stereographic step keeps n a unit vector
        n = scale(shrink, combine(square - 0.25 * length, n, divisor, combine(du, u, dv, v)))
        if not length > 4e-6 * square or n[0] < -0.05 or sign * dot(n, gain.wind) < -0.05:
            break
    return n
