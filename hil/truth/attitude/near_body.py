"""The surroundings of a sail in orbit round one body, in the axes of EME2000."""

import math

from gnc.jit import inlined
from hil.truth.algebra import Struct, Triple, inner, length, outer, plus, times, triple
from hil.truth.attitude.geomagnetism import field_on_arc
from hil.truth.attitude.kepler import ahead, orbital_pace
from hil.truth.attitude.surroundings import ZERO, Samples, Surroundings
from hil.truth.forces.drag import density_at
from hil.truth.sunlight import ASTRONOMICAL_UNIT, PRESSURE_AT_1_AU, visible_share


@inlined
def path_pace(model: Struct, spacecraft: Struct) -> float:
    return orbital_pace(model.mu, triple(spacecraft.position), triple(spacecraft.velocity))


@inlined
def survey_under(
    model: Struct, body: Struct, spacecraft: Struct, suns: tuple[Triple, Triple], span: float
) -> Samples:
    """`suns` are the Sun's positions at the leg's two ends."""
    time, r, v = spacecraft.time, triple(spacecraft.position), triple(spacecraft.velocity)
    middle_sun = times(0.5, plus(suns[0], 1.0, suns[1]))
    return (
        _surroundings(model, body, time, suns[0], (r, v)),
        _surroundings(model, body, time + span / 2, middle_sun, ahead(model.mu, r, v, span / 2)),
        _surroundings(model, body, time + span, suns[1], ahead(model.mu, r, v, span)),
    )


@inlined
def _surroundings(
    model: Struct, body: Struct, time: float, sun: Triple, state: tuple[Triple, Triple]
) -> Surroundings:
    r, v = state
    from_sun, inverse = plus(r, -1.0, sun), 1.0 / inner(r, r)
    nearness = 1.0 / length(from_sun)
    pressure = PRESSURE_AT_1_AU * visible_share(model.shadow, model.radius, r, sun)
    if model.radiation.inverse_square:
        pressure *= (ASTRONOMICAL_UNIT * nearness) ** 2
    return Surroundings(
        times(inverse * math.sqrt(3.0 * model.mu * math.sqrt(inverse)), r),
        ZERO,
        times(nearness, from_sun),
        pressure,
        plus(v, -1.0, outer(triple(model.drag.spin), r)),
        density_at(model.drag, time, r),
        field_on_arc(body.geomagnetism, time),
    )
