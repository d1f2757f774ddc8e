"""A sail that has to be turned, in the world of `hil.truth.three_body`."""

import math

from gnc.jit import kernel
from hil.truth import three_body
from hil.truth.actuator_model import area_share, tinted
from hil.truth.algebra import Floats, Struct, Triple, length, plus, times, triple
from hil.truth.attitude.coupling import coupled
from hil.truth.attitude.rotations import axes_of, from_body, turn_by
from hil.truth.attitude.surroundings import ZERO, Samples, Surroundings
from hil.truth.moon import earth_to_moon
from hil.truth.sunlight import wear_at


@kernel
def _path_pace(model: Struct, spacecraft: Struct) -> float:
    planet = ((1.0 - model.mass_ratio) * model.distance, 0.0, 0.0)
    near = length(plus(triple(spacecraft.position), -1.0, planet))
    return 1.0 / model.time_unit + length(triple(spacecraft.velocity)) / near


@kernel
def _survey(
    model: Struct, track: Floats, body: Struct, spacecraft: Struct, command: Struct, span: float
) -> Samples:
    """It also tells the body what this world's actuators make of the film."""
    body.held.area_share = area_share(model.actuator_model, command)
    if not (body.panels.count and model.actuator_model.panels):  # else those are summed one by one
        wear = wear_at(model.film, spacecraft.time)
        body.held.reflectivity = tinted(model.actuator_model, model.film, wear, command)
    return (
        _surroundings(model, track, body, spacecraft, 0.0),
        _surroundings(model, track, body, spacecraft, span / 2),
        _surroundings(model, track, body, spacecraft, span),
    )


@kernel
def _surroundings(
    model: Struct, track: Floats, body: Struct, spacecraft: Struct, lead: float
) -> Surroundings:
    clock, e = (spacecraft.time + lead) / model.time_unit, model.eccentricity
    place = plus(triple(spacecraft.position), lead, triple(spacecraft.velocity))
    r, apart = times(1.0 / model.distance, place), earth_to_moon(model.moon, track, clock)
    frame = axes_of(turn_by((0.0, 0.0, lead * body.frame_rate)))
    pulse = (1.0 - e * e) / (1.0 + e * math.cos(model.start_anomaly + clock))
    from_sun = times(pulse, from_body(frame, plus(r, 1.0, (model.mass_ratio, 0.0, 0.0))))
    from_planet = times(pulse, from_body(frame, three_body.off_planet(model, r, apart)))
    sun, distance = 1.0 - model.mass_ratio, length(from_sun)
    gravity = sun * model.distance / (model.time_unit * distance) ** 2
    return Surroundings(
        _tide(model, (1.0 - model.moon.share) * model.mass_ratio, from_planet),
        _tide(model, sun, from_sun),
        times(1.0 / distance, from_sun),
        three_body.sunlight(model, r, apart) * model.lightness * gravity * body.mass_to_area / 2,
        ZERO,
        0.0,
        ZERO,
    )


@kernel
def _tide(model: Struct, mass: float, offset: Triple) -> Triple:
    return times(math.sqrt(3.0 * mass / length(offset) ** 5) / model.time_unit, offset)


advance = coupled(three_body.advance, _path_pace, _survey)
