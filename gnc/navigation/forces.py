"""The forces on the sail as the filter models them, for scales of 1, and how wrong they may be."""

import math

from gnc.jit import kernel
from gnc.navigation.records import FilterTuning
from gnc.physics.aerodynamics import airspeed
from gnc.physics.central_body import CentralBody
from gnc.physics.constants import SUN_RADIUS
from gnc.physics.density import Aero
from gnc.physics.sail import sail_force
from gnc.physics.shadow import shadow_cone
from gnc.physics.vectors import (
    Vector,
    across,
    add,
    combine,
    cross,
    dot,
    load,
    norm,
    scale,
    unit,
)

_NONE = (0.0, 0.0, 0.0)
_LIMB_ERROR = 0.2  # of the sunlight, in the penumbra of a body that looks no larger than the Sun
_GAUSS = 0.5 - 0.5 / math.sqrt(3.0), 0.5 + 0.5 / math.sqrt(3.0)
_SPOKES = tuple((math.cos(k * math.pi / 6), math.sin(k * math.pi / 6)) for k in (1, 3, 5))


@kernel
def sunlit_share(
    body: CentralBody,
    tuning: FilterTuning,
    sun: Vector,
    position: Vector,
    velocity: Vector,
    span: float,
) -> tuple[float, float, float]:
    """The share of the Sun that shows, on average over `span` seconds centred on this state.

    On the shadow's edge, also the share's error and how long the edge takes to cross. The body's
    limb is taken to be straight.
    """
    distance = norm(sun)
    radius, flare = shadow_cone(body.shadow, body.radius, distance)
    flare += tuning.has_penumbra * radius / distance  # the shadow of the Sun's centre widens
    depth = -dot(position, sun) / distance
    if radius == 0.0 or depth <= 0.0:
        return 1.0, 0.0, 0.0
    off_axis = combine(1.0, position, depth / distance, sun)
    clearance = norm(off_axis) - radius - flare * depth
    speed = abs(dot(unit(off_axis), velocity)) + 1e-9
    penumbra = tuning.has_penumbra * depth * SUN_RADIUS / distance
    width = math.sqrt(penumbra**2 + (0.5 * span * speed) ** 2)
    darkest = 1.0 if penumbra < radius else (radius / penumbra) ** 2  # an annular eclipse
    if not abs(clearance) < width:
        return (1.0 if clearance > 0.0 else 1.0 - darkest), 0.0, 0.0
    x = clearance / width
    # A disc's segment sets the shape over a short span, and a straight ramp over a long one.
    segment = (x * math.sqrt(1.0 - x * x) + math.asin(x)) / math.pi
    hidden = 0.5 - 0.5 * x - (penumbra / width) ** 2 * (segment - 0.5 * x)
    error = tuning.edge_error + _LIMB_ERROR * min(penumbra / radius, 1.0)
    return 1.0 - darkest * hidden, error, 2.0 * width / speed


@kernel
def planetary_force(
    tuning: FilterTuning, radius: float, sun: Vector, position: Vector, normal: Vector
) -> tuple[Vector, float]:
    """The force of the body's albedo and infrared in units of ε, and their flux over sunlight's.

    The visible disc is a Lambertian sphere, summed over two rings of six directions. `normal`
    points into the face of the first two rows of `planetary_b`.
    """
    if tuning.sunlit_radiance == 0.0 and tuning.uniform_radiance == 0.0:
        return _NONE, 0.0
    up, to_sun, height = unit(position), unit(sun), max(norm(position) / radius, 1.0)
    sunward = across(up, to_sun)
    side = cross(up, sunward)
    sun_up, sun_level = dot(to_sun, up), dot(to_sun, sunward)
    cap = 1.0 - math.sqrt(1.0 - 1.0 / height**2)  # the disc's solid angle over 2π
    force, flux = _NONE, 0.0
    for node in _GAUSS:
        cos = 1.0 - node * cap
        sin = math.sqrt(1.0 - cos * cos)
        reach = height * cos - math.sqrt(max(1.0 - (height * sin) ** 2, 0.0))
        for along, aside in _SPOKES:
            zenith = (height - reach * cos) * sun_up + reach * sin * along * sun_level
            lit, level = max(zenith, 0.0), combine(cos, up, -sin * along, sunward)
            flux += 2.0 * (lit * tuning.sunlit_radiance + tuning.uniform_radiance)
            for hand in (-1.0, 1.0):
                ray = combine(1.0, level, hand * sin * aside, side)
                row = 0 if dot(ray, normal) > 0.0 else 2
                b = combine(
                    lit, load(tuning.planetary_b[row]), 1.0, load(tuning.planetary_b[row + 1])
                )
                force = add(force, sail_force(b, ray, normal))
    return scale(cap / 6, force), cap / 6 * flux


@kernel
def aerodynamic_acceleration(
    aero: Aero, density: float, position: Vector, velocity: Vector, change: Vector, normal: Vector
) -> tuple[Vector, float]:
    """In m/s², on average while the velocity changes by `change` about this one.

    A sail that is edge-on at the middle of a step still meets the flow at both ends, and guidance
    flies much of a low orbit that way. The drag that this adds is also returned alone.
    """
    through = airspeed(load(aero.spin), position, velocity)
    speed, wind, plate = norm(through), unit(scale(-1.0, through)), load(aero.plate)
    facing, sweep = abs(dot(wind, normal)), abs(dot(change, normal)) / (speed + 1e-30)
    added = plate[0] * (0.5 * sweep - facing) ** 2 / sweep if 2.0 * facing < sweep else 0.0
    face_on = density * speed * speed * aero.area_to_mass
    return combine(face_on, sail_force(plate, wind, normal), face_on * added, wind), face_on * added


@kernel
def beyond_fit(aero: Aero, altitude: float) -> float:
    """How far outside the heights of the density's fit this is, as a logarithm."""
    if not aero.density or aero.heights[0] <= altitude <= aero.heights[1]:
        return 0.0
    altitude = max(altitude, 1e3)
    return math.log(max(aero.heights[0] / altitude, altitude / aero.heights[1]))


@kernel
def gravity_variance(tuning: FilterTuning, degree: int, radius: float) -> float:
    """Of the gravity that the model leaves out, on each axis, in (m/s²)²."""
    ratio = tuning.error_radius / radius
    harmonics = tuning.harmonics_error * ratio ** (degree + 3)
    return (
        harmonics**2 + (tuning.rotation_error * ratio**4) ** 2 + (tuning.tide_error * radius) ** 2
    )
