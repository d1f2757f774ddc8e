"""Eclipses, and solar radiation pressure on a film.

SI units. Vectors may be in any one set of axes.
"""

import math

from gnc.jit import kernel
from gnc.records import Struct
from hil.truth.algebra import Triple, cross, dot, length, minus, plus, times

ASTRONOMICAL_UNIT = 1.495978707e11
PRESSURE_AT_1_AU = 1367.0 / 299_792_458.0  # N/m²: the solar flux over the speed of light
SUN_RADIUS = 695_700e3

SHADOWS = ("none", "cylindrical", "conical", "penumbra-as-umbra")
_NONE, _CYLINDRICAL, _CONICAL, _PENUMBRA_AS_UMBRA = range(4)


class Face(Struct):
    """The sail as light on one face finds it. Here the front is that face."""

    reflectivity: float
    specular_fraction: float
    front_emissivity: float
    back_emissivity: float
    front_non_lambertian: float
    back_non_lambertian: float


class Film(Face):
    """Its own fields are those of the front, which looks along −Z."""

    loss: float  # the share of its reflectivity that it loses, evenly over `loss_time`
    loss_time: float
    has_back: int  # else whichever face the Sun lights counts as the front
    back: Face


@kernel
def visible_share(shadow: int, body_radius: float, position: Triple, sun: Triple) -> float:
    """The share of the Sun's disc that shows past a sphere at the origin: 0 in total eclipse.

    The conical model overlaps two flat, uniform discs: 1 − overlap/(π a²). The apparent radii are
    a for the Sun and b for the body, and their centres are c apart, all in rad. Penumbra-as-umbra
    gives 0 for any overlap, and the cylindrical model 0 within a radius of the shadow's axis.
    """
    to_sun = minus(sun, position)
    if shadow == _NONE or dot(position, to_sun) > 0.2 * length(position) * length(to_sun):
        return 1.0
    if shadow == _CYLINDRICAL:
        off_axis = length(cross(position, sun)) / length(sun)
        return 0.0 if off_axis < body_radius and dot(position, sun) < 0.0 else 1.0
    sin_a = min(SUN_RADIUS / length(to_sun), 1.0)
    sin_b = min(body_radius / length(position), 1.0)
    # Far from the limb no angle is needed, since a cosine moves by no more than its angle does.
    beyond = math.sqrt(1.0 - sin_b * sin_b)
    beyond += dot(position, to_sun) / (length(position) * length(to_sun))  # cos b − cos c
    if abs(beyond) > 2.0 * sin_a:
        return 1.0 if beyond > 0.0 else 0.0
    a, b = math.asin(sin_a), math.asin(sin_b)
    c = math.atan2(length(cross(position, to_sun)), -dot(position, to_sun))
    if c >= a + b:
        return 1.0
    if shadow == _PENUMBRA_AS_UMBRA or c <= b - a:
        return 0.0
    if c <= a - b:
        return 1.0 - (b / a) ** 2
    chord = (c * c + a * a - b * b) / (2.0 * c)  # from the Sun's centre to the common chord
    half_chord = math.sqrt(max(a * a - chord * chord, 0.0))
    sectors = a * a * math.atan2(half_chord, chord) + b * b * math.atan2(half_chord, c - chord)
    return min(max(1.0 - (sectors - c * half_chord) / (math.pi * a * a), 0.0), 1.0)


@kernel
def reflectivity_at(film: Film, time: float) -> float:
    """What the film has left after its wear: ρ (1 − loss min(t/loss_time, 1))."""
    return film.reflectivity * (1.0 - film.loss * min(time / film.loss_time, 1.0))


@kernel
def back_reflectivity(film: Film, of_front: float) -> float:
    """Wear and panels change that of both faces in one proportion."""
    share = of_front / film.reflectivity if film.reflectivity > 0.0 else 1.0
    return min(share * film.back.reflectivity, 1.0)


@kernel
def radiation_force(film: Film, reflectivity: float, ray: Triple, normal: Triple) -> Triple:
    """That of `_face_force`, on the face that `ray` strikes.

    `normal` is out of the back, and `reflectivity` is the front's as it now is.
    """
    if film.has_back and dot(ray, normal) < 0.0:
        return _face_force(film.back, back_reflectivity(film, reflectivity), ray, normal)
    return _face_force(film, reflectivity, ray, normal)


@kernel
def _face_force(film: Face, reflectivity: float, ray: Triple, normal: Triple) -> Triple:
    """The flat-plate optical model: force per unit pressure and area, by momentum balance.

        f = |s·n| [s − ρσ (s − 2 (s·n) n) − k n_lit]
        k = ρ (1 − σ) B_f + (1 − ρ) (ε_f B_f − ε_b B_b)/(ε_f + ε_b)

    s is the unit `ray` from the Sun, n the unit normal, and n_lit the normal of the lit face, which
    counts as the front. ρ is the reflectivity, σ its specular fraction, and ε and B each face's
    emissivity and non-Lambertian coefficient. A perfect mirror facing the Sun gives 2 s.
    """
    incidence = dot(ray, normal)
    front = times(-1.0 if incidence > 0.0 else 1.0, normal)  # out of the lit face
    mirrored = plus(ray, -2.0 * incidence, normal)
    specular = reflectivity * film.specular_fraction
    scattered = (reflectivity - specular) * film.front_non_lambertian
    emissivity = film.front_emissivity + film.back_emissivity
    if emissivity > 0.0:
        absorbed = (1.0 - reflectivity) / emissivity
        scattered += absorbed * film.front_emissivity * film.front_non_lambertian
        scattered -= absorbed * film.back_emissivity * film.back_non_lambertian
    return times(abs(incidence), plus(plus(ray, -specular, mirrored), -scattered, front))
