"""The body's reflected sunlight and its own infrared, on both faces of a flat film.

The body is a diffuse sphere. Where the Sun's zenith angle is z and its flux S, the surface sends
out S A max(cos z, 0) as visible light, and S (uniform/4 + subsolar max(cos z, 0)) as infrared.

Unless the film has a back of its own, its front is the face towards the Sun, and both faces reflect
light as that does. In the infrared each absorbs as much as it emits (Kirchhoff's law), so it
reflects 1 − ε. A film that is given no emissivities reflects infrared as it does light.
"""

import math

import numpy as np

from gnc.jit import kernel
from gnc.jit.lanes import WIDTH, lanes, larger, loaded, summed
from gnc.records import Array, Struct
from hil.truth.algebra import ZERO, Triple, cross, dot, length, minus, plus, times, unit
from hil.truth.forces.force import Force, Instant, Kind, Model, Scene, solar_pressure
from hil.truth.rotations import from_body, to_body
from hil.truth.sunlight import Face, back_reflectivity, reflectivity_at

# Rings round the nadir, at Gauss's points in the cosine of the angle at which a ray leaves the
# surface. Each ring's spokes are turned a little from the last's, so that no edge cuts all alike.
_RINGS, _SPOKES = 6, 16
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(_RINGS)
_LEAVING, _SHARES = (_NODES + 1) / 2, _WEIGHTS / _SPOKES
_AZIMUTHS = (np.arange(_SPOKES) + np.arange(_RINGS)[:, None] % 2 / 2 + 0.25) * math.tau / _SPOKES
_COS, _SIN = (f(_AZIMUTHS).reshape(_RINGS, -1, WIDTH) for f in (np.cos, np.sin))


class Radiance(Struct):
    albedo: float
    uniform: float
    subsolar: float


def configure(body: Radiance, scene: Scene) -> bool:
    if scene.environment.planetary_radiation:
        body.albedo, (body.uniform, body.subsolar) = scene.centre.albedo, scene.centre.infrared
    return scene.environment.planetary_radiation


@kernel
def force_per_area(body: Radiance, model: Model, track: Array, instant: Instant) -> Triple:
    """∫ L f dΩ/c over the body's disc, in N/m², for a radiance L and the film's force law f.

    A ray along s that strikes a face with the inward normal n gives (s·n) [(1 − ρσ) s +
    (2 ρσ s·n + k) n], as sunlight does.
    """
    film = model.film
    if body.albedo + body.uniform + body.subsolar == 0.0:
        return ZERO
    r, distance = length(instant.position), length(instant.sun)
    up, to_sun = times(1.0 / r, instant.position), times(1.0 / distance, instant.sun)
    # The third axis is square to the Sun. Any will do with the Sun overhead.
    aside = cross(up, to_sun)
    if length(aside) < 1e-9:
        aside = cross(up, (1.0, 0.0, 0.0) if abs(up[0]) < 0.5 else (0.0, 1.0, 0.0))
    aside = unit(aside)
    sunward = cross(aside, up)
    sun_up, sun_along = dot(to_sun, up), dot(to_sun, sunward)
    is_sunward = dot(instant.normal, minus(instant.sun, instant.position)) > 0.0
    is_turned = is_sunward and not film.has_back
    normal = times(-1.0 if is_turned else 1.0, instant.normal)  # into the front
    normal_up, normal_along, normal_aside = to_body((up, sunward, aside), normal)

    visible = reflectivity_at(film, instant.time)
    front = _face(film, visible, film.front_emissivity, film.front_non_lambertian)
    if film.has_back:
        own, visible = film.back, back_reflectivity(film, visible)
        back = _face(own, visible, own.front_emissivity, own.front_non_lambertian)
        back = back[0], back[1], -back[2], -back[3]
    else:
        back = _face(film, visible, film.back_emissivity, -film.back_non_lambertian)

    ratio = min(model.radius / r, 1.0)
    force_up = force_along = force_aside = force_normal = lanes(0.0, 0.0, 0.0, 0.0)
    for ring in range(_RINGS):
        leaving = _LEAVING[ring]
        slant = math.sqrt(1.0 - leaving * leaving)
        sin = ratio * slant  # of the ray's angle from the vertical at the sail
        cos = math.sqrt(1.0 - sin * sin)
        share = _SHARES[ring] * ratio * ratio * leaving / cos  # its solid angle over π
        ground_cos, ground_sin = leaving * cos + slant * sin, slant * cos - leaving * sin
        for spokes in range(_SPOKES // WIDTH):
            towards, sideways = loaded(_COS[ring, spokes]), loaded(_SIN[ring, spokes])
            lit = larger(ground_cos * sun_up + ground_sin * sun_along * towards, 0.0)
            reflected = share * body.albedo * lit
            heat = share * 0.25 * body.uniform + share * body.subsolar * lit
            along, across = -sin * towards, -sin * sideways
            incidence = cos * normal_up + along * normal_along + across * normal_aside
            on_front = larger(incidence, 0.0)
            on_back = on_front - incidence
            mirrored_front = on_front * (reflected * front[0] + heat * front[1])
            mirrored_back = on_back * (reflected * back[0] + heat * back[1])
            mirrored = mirrored_front + mirrored_back
            carried = (on_front + on_back) * (reflected + heat) - mirrored
            force_up = force_up + carried * cos
            force_along = force_along + carried * along
            force_aside = force_aside + carried * across
            recoil = on_front * (reflected * front[2] + heat * front[3])
            recoil = recoil + on_back * (reflected * back[2] + heat * back[3])
            force_normal = force_normal + (2.0 * incidence * mirrored + recoil)
    force = from_body(
        (up, sunward, aside), (summed(force_up), summed(force_along), summed(force_aside))
    )
    return times(solar_pressure(model, distance), plus(force, summed(force_normal), normal))


@kernel
def _face(
    film: Face, visible: float, absorbed: float, scatter: float
) -> tuple[float, float, float, float]:
    """In light and in the infrared: the mirrored shares, then the recoils k along the front's n.

    `visible` is the face's reflectivity, `absorbed` its emissivity, and `scatter` its
    non-Lambertian coefficient, negative for the back. What is absorbed leaves by both faces,
    whichever took it in.
    """
    emissivity = film.front_emissivity + film.back_emissivity
    heat, emitted = visible, 0.0
    if emissivity > 0.0:
        heat = 1.0 - absorbed
        emitted += film.front_emissivity * film.front_non_lambertian / emissivity
        emitted -= film.back_emissivity * film.back_non_lambertian / emissivity
    diffuse = (1.0 - film.specular_fraction) * scatter
    return (
        visible * film.specular_fraction,
        heat * film.specular_fraction,
        visible * diffuse + (1.0 - visible) * emitted,
        heat * diffuse + (1.0 - heat) * emitted,
    )


FORCE = Force("planetary_radiation", Kind.FAINT, Radiance, configure, force_per_area)
