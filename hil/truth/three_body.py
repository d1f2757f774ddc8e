"""The elliptic restricted three-body problem with a sail, in the rotating, pulsating frame.

Lengths are in units of the planet's present distance, and the clock is its true anomaly, counted
from the start. On a circular orbit these are just the canonical units. The Sun is at (−μ, 0, 0)
and the planet at (1 − μ, 0, 0). The spacecraft's state holds the same coordinates, scaled to
metres and seconds by the constants `distance` and `time_unit`. With the Moon, the planet is the
barycentre of the Earth and the Moon, and the track holds the vector from one to the other.
"""

import math

import numpy as np

from gnc.jit import kernel
from hil.truth.actuator_model import ACTUATOR_MODEL, actuated_force
from hil.truth.algebra import Floats, Struct, Triple, length, plus, put, times, triple
from hil.truth.moon import MOON, earth_to_moon, pair_gravity
from hil.truth.navigation import NAVIGATION
from hil.truth.spacecraft import take_attitude
from hil.truth.sunlight import FILM, SHADOWS, visible_share, wear_at

# Another planet, on a circle through two places a quarter turn apart. They are measured from the
# Sun, in the frame's axes at time zero.
THIRD_BODY = np.dtype(
    [("mass_ratio", "f8"), ("rate", "f8"), ("start", "f8", 3), ("quarter_on", "f8", 3)]
)

THREE_BODY = np.dtype(
    [
        ("mass_ratio", "f8"),
        ("eccentricity", "f8"),
        ("start_anomaly", "f8"),  # the planet's true anomaly at time zero
        ("distance", "f8"),  # m
        ("time_unit", "f8"),  # s
        ("radius", "f8"),  # the planet's, m
        ("lightness", "f8"),
        ("third_body", THIRD_BODY),
        ("moon", MOON),
        ("film", FILM),
        ("actuator_model", ACTUATOR_MODEL),
        ("navigation", NAVIGATION),
    ]
)

_CONICAL = SHADOWS.index("conical")
_LONGEST_STEP = 2e-3


@kernel
def advance(
    models: Struct, track: Floats, true_states: Struct, commands: Struct, end: float
) -> bool:
    """Fly to the time `end`, in seconds, by classical fourth-order Runge-Kutta.

    Steps shorten near the planet or the Moon, and in eclipse.
    False if the sail meets one of them or the Sun first.
    """
    model, spacecraft, command = models[0], true_states[0], commands[0]
    take_attitude(spacecraft, command.quaternion)
    speed_unit = model.distance / model.time_unit
    clock = spacecraft.time / model.time_unit
    stop = end / model.time_unit
    r = times(1 / model.distance, triple(spacecraft.position))
    v = times(1 / speed_unit, triple(spacecraft.velocity))
    wear = wear_at(model.film, spacecraft.time)
    clear = True
    while clock < stop and clear:
        apart = earth_to_moon(model.moon, track, clock)
        from_planet = off_planet(model, r, apart)
        near = length(from_planet)
        longest = min(_LONGEST_STEP, 0.01 * near * math.sqrt(near / model.mass_ratio))
        if model.moon.share:
            from_moon = length(plus(from_planet, -1.0, apart))
            mass = model.moon.share * model.mass_ratio
            longest = min(longest, 0.01 * from_moon * math.sqrt(from_moon / mass))
            if not from_moon * model.distance > model.moon.radius:
                clear = False
                break
        if spacecraft.light < 1.0 or sunlight(model, r, apart) < 1.0:
            longest /= 16
        pieces = math.ceil((stop - clock) / longest)
        h = (stop - clock) / pieces
        # The sail's acceleration hardly changes over a step, so it is found once, at the middle.
        midway = earth_to_moon(model.moon, track, clock + h / 2)
        sail_term = _sail_acceleration(model, spacecraft, command, wear, plus(r, h / 2, v), midway)
        a1 = _acceleration(model, clock, r, v, sail_term, apart)
        v2 = plus(v, h / 2, a1)
        a2 = _acceleration(model, clock + h / 2, plus(r, h / 2, v), v2, sail_term, midway)
        v3 = plus(v, h / 2, a2)
        a3 = _acceleration(model, clock + h / 2, plus(r, h / 2, v2), v3, sail_term, midway)
        v4 = plus(v, h, a3)
        apart = earth_to_moon(model.moon, track, clock + h)
        a4 = _acceleration(model, clock + h, plus(r, h, v3), v4, sail_term, apart)
        r = plus(r, h / 6, plus(plus(v, 1.0, v4), 2.0, plus(v2, 1.0, v3)))
        v = plus(v, h / 6, plus(plus(a1, 1.0, a4), 2.0, plus(a2, 1.0, a3)))
        clock = stop if pieces == 1 else clock + h
        clear = near * model.distance > model.radius and length(r) > 0.01
    from_sun = plus(r, 1.0, (model.mass_ratio, 0.0, 0.0))
    spacecraft.time = end if clear else clock * model.time_unit
    spacecraft.light = sunlight(model, r, earth_to_moon(model.moon, track, clock))
    put(spacecraft.position, times(model.distance, r))
    put(spacecraft.velocity, times(speed_unit, v))
    put(spacecraft.ray, times(1.0 / length(from_sun), from_sun))
    return clear


@kernel
def off_planet(model: Struct, r: Triple, apart: Triple) -> Triple:
    """From its own centre, where `apart` runs from there to the Moon."""
    return plus(plus(r, -1.0, (1.0 - model.mass_ratio, 0.0, 0.0)), model.moon.share, apart)


@kernel
def sunlight(model: Struct, r: Triple, apart: Triple) -> float:
    """The share of the Sun's disc that shows past the planet, by the conical eclipse model."""
    from_planet = times(model.distance, off_planet(model, r, apart))
    if (
        from_planet[0] < 0.0
        or abs(from_planet[1]) + abs(from_planet[2]) > 0.1 * from_planet[0] + 2 * model.radius
    ):
        return 1.0
    sun = times(model.distance, plus((-1.0, 0.0, 0.0), model.moon.share, apart))
    return visible_share(_CONICAL, model.radius, from_planet, sun)


@kernel
def _sail_acceleration(
    model: Struct, spacecraft: Struct, command: Struct, wear: float, r: Triple, apart: Triple
) -> Triple:
    """Solar radiation pressure: ν β (1 − μ) f/(2 d²), at a distance d from the Sun.

    ν is the share of the Sun that shows, β the lightness number, and f the `actuated_force`.
    """
    from_sun = plus(r, 1.0, (model.mass_ratio, 0.0, 0.0))
    distance = length(from_sun)
    force = actuated_force(
        model.actuator_model,
        model.film,
        wear,
        spacecraft.quaternion,
        command,
        times(1 / distance, from_sun),
    )
    # A perfect mirror facing the Sun has a force of 2, and so feels β times the Sun's gravity.
    return times(
        sunlight(model, r, apart) * model.lightness * (1.0 - model.mass_ratio) / (2 * distance**2),
        force,
    )


@kernel
def _acceleration(
    model: Struct, clock: float, r: Triple, v: Triple, sail_term: Triple, apart: Triple
) -> Triple:
    """The equation of motion, with primes for derivatives by the planet's true anomaly θ.

        r″ = (r − (1 − μ) r₁/|r₁|³ − μ r₂/|r₂|³ + a)/(1 + e cos θ) + (2y′, −2x′, −z)

    r₁ and r₂ are from the Sun and the planet, and a is due to the sail and any third body.
    """
    total = plus(sail_term, 1.0, r)
    for mass, x in (
        (1.0 - model.mass_ratio, -model.mass_ratio),
        (model.mass_ratio, 1.0 - model.mass_ratio),
    ):
        offset = (r[0] - x, r[1], r[2])
        total = plus(total, -mass / length(offset) ** 3, offset)
    if model.third_body.mass_ratio:
        from_sun = plus(r, 1.0, (model.mass_ratio, 0.0, 0.0))
        total = plus(total, 1.0, _tide(model.third_body, clock, from_sun))
    if model.moon.share:
        from_barycentre = plus(r, -1.0, (1.0 - model.mass_ratio, 0.0, 0.0))
        total = plus(
            total, 1.0, pair_gravity(model.moon.share, model.mass_ratio, apart, from_barycentre)
        )
    if model.eccentricity:
        anomaly = model.start_anomaly + clock
        total = times(1.0 / (1.0 + model.eccentricity * math.cos(anomaly)), total)
    return total[0] + 2.0 * v[1], total[1] - 2.0 * v[0], total[2] - r[2]


@kernel
def _tide(body: Struct, clock: float, from_sun: Triple) -> Triple:
    """Third-body perturbation: μ₃ (d/|d|³ − p/|p|³), in the rotating frame.

    d and p point to that body from the sail, and from the planet that the frame follows.
    """
    angle = body.rate * clock
    x, y, z = plus(
        times(math.cos(angle), triple(body.start)), math.sin(angle), triple(body.quarter_on)
    )
    cos, sin = math.cos(clock), math.sin(clock)
    place = (cos * x + sin * y, cos * y - sin * x, z)
    from_sail, from_planet = plus(place, -1.0, from_sun), plus(place, -1.0, (1.0, 0.0, 0.0))
    on_sail = times(body.mass_ratio / length(from_sail) ** 3, from_sail)
    return plus(on_sail, -body.mass_ratio / length(from_planet) ** 3, from_planet)
