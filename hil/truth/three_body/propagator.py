"""The equation of motion, with primes for derivatives by the planet's true anomaly θ.

    r″ = (r − (1 − μ) r₁/|r₁|³ − μ r₂/|r₂|³ + a)/(1 + e cos θ) + (2y′, −2x′, −z)

r₁ and r₂ are from the Sun and the planet, and a is due to the sail and any other body.
"""

import math
from typing import NamedTuple

from gnc.jit import inlined, kernel
from gnc.records import Array, Records
from hil.truth.actuators import actuated_force
from hil.truth.algebra import Triple, add, length, minus, plus, times, triple, unit
from hil.truth.block import Block, follow_command
from hil.truth.integrator import RUNGE_KUTTA_4, stepper
from hil.truth.messages import Actuation, Command
from hil.truth.own import own_acceleration
from hil.truth.spacecraft import Spacecraft, move_to
from hil.truth.sunlight import reflectivity_at
from hil.truth.three_body.model import (
    ThreeBody,
    earth_to_moon,
    from_barycentre,
    from_planet,
    from_sun,
    sunlight,
)
from hil.truth.three_body.perturbations import moon_gravity, other_planet_gravity

_LONGEST_STEP = 2e-3
_STEP_ANGLE = 0.01  # rad of a circular orbit round the planet or the Moon, in one step at most
_ECLIPSE_STEPS = 16  # in the place of one


class _Step(NamedTuple):
    model: ThreeBody
    track: Array
    sail_acceleration: Triple  # it hardly changes over a step, so it is found once, at the middle


@kernel
def advance(
    blocks: Records[Block[ThreeBody]],
    track: Array,
    commands: Records[Command],
    actuations: Records[Actuation],
    end: float,
) -> bool:
    """`end` is in seconds. False if the sail meets the planet, the Moon or the Sun first."""
    model, true, command = blocks[0].model, blocks[0].true, commands[0]
    follow_command(blocks[0], command)
    speed_unit = model.distance / model.time_unit
    clock, stop = true.time / model.time_unit, end / model.time_unit
    r = times(1 / model.distance, triple(true.position))
    v = times(1 / speed_unit, triple(true.velocity))
    is_clear = True
    while clock < stop and is_clear:
        apart = earth_to_moon(model, track, clock)
        offset = from_planet(model, r, apart)
        longest = min(_LONGEST_STEP, _step_near(length(offset), model.mass_ratio))
        if model.moon_share:
            from_moon = length(minus(offset, apart))
            longest = min(longest, _step_near(from_moon, model.moon_share * model.mass_ratio))
            if not from_moon * model.distance > model.moon_radius:
                is_clear = False
                break
        if true.light < 1.0 or sunlight(model, r, apart) < 1.0:
            longest /= _ECLIPSE_STEPS
        steps = math.ceil((stop - clock) / longest)
        h = (stop - clock) / steps
        midway = earth_to_moon(model, track, clock + h / 2)
        sail = _sail_acceleration(model, true, command, plus(r, h / 2, v), midway)
        r, v = _step(RUNGE_KUTTA_4, model.stages, _Step(model, track, sail), clock, r, v, h)
        clock = stop if steps == 1 else clock + h
        is_clear = length(offset) * model.distance > model.radius and length(r) > 0.01
    time = end if is_clear else clock * model.time_unit
    move_to(true, time, times(model.distance, r), times(speed_unit, v), from_sun(model, r))
    true.light = sunlight(model, r, earth_to_moon(model, track, clock))
    return is_clear


@inlined
def _step_near(distance: float, mass: float) -> float:
    return _STEP_ANGLE * distance * math.sqrt(distance / mass)


@kernel
def _sail_acceleration(
    model: ThreeBody, true: Spacecraft, command: Command, r: Triple, apart: Triple
) -> Triple:
    """Solar radiation pressure: ν β (1 − μ) f/(2 d²), at a distance d from the Sun.

    ν is the share of the Sun that shows, β the lightness number, and f the `actuated_force`.
    A perfect mirror facing the Sun has a force of 2, and so feels β times the Sun's gravity.
    """
    offset, worn = from_sun(model, r), reflectivity_at(model.film, true.time)
    force = actuated_force(
        model.actuators, model.film, worn, true.quaternion, command, unit(offset)
    )
    sun_gravity = (1.0 - model.mass_ratio) / length(offset) ** 2
    return times(sunlight(model, r, apart) * model.lightness * sun_gravity / 2, force)


@inlined
def _acceleration(held: _Step, clock: float, r: Triple, v: Triple) -> Triple:
    model, mu = held.model, held.model.mass_ratio
    r1, r2 = from_sun(model, r), from_barycentre(model, r)
    total = plus(add(held.sail_acceleration, r), -(1.0 - mu) / length(r1) ** 3, r1)
    total = plus(total, -mu / length(r2) ** 3, r2)
    if model.other_planet.mass_ratio:
        total = add(total, other_planet_gravity(model.other_planet, clock, r1))
    if model.moon_share:
        apart = earth_to_moon(model, held.track, clock)
        total = add(total, moon_gravity(model.moon_share, mu, apart, r2))
    if model.own.kernel:
        total = add(total, _own_acceleration(model, clock, r, v))
    if model.eccentricity:
        anomaly = model.start_anomaly + clock
        total = times(1.0 / (1.0 + model.eccentricity * math.cos(anomaly)), total)
    return total[0] + 2.0 * v[1], total[1] - 2.0 * v[0], total[2] - r[2]


@kernel
def _own_acceleration(model: ThreeBody, clock: float, r: Triple, v: Triple) -> Triple:
    """Its unit is the Sun's gravity at the planet, which pulsates with the planet's distance."""
    speed_unit, e = model.distance / model.time_unit, model.eccentricity
    position, velocity = times(model.distance, r), times(speed_unit, v)
    acceleration = own_acceleration(model.own, clock * model.time_unit, position, velocity)
    pulse = (1.0 - e * e) / (1.0 + e * math.cos(model.start_anomaly + clock))
    return times(pulse**2 * model.time_unit / speed_unit, acceleration)


_step = stepper(_acceleration)
