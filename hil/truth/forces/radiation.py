"""Solar radiation pressure on a flat film, with the eclipse and the film's wear."""

import numpy as np

from gnc.jit import kernel
from hil.truth.algebra import Struct, Triple, length, plus, times
from hil.truth.forces.force import Force, Instant, Mission
from hil.truth.sunlight import (
    ASTRONOMICAL_UNIT,
    PRESSURE_AT_1_AU,
    radiation_force,
    visible_share,
    wear_at,
)


def configure(parameters: Struct, mission: Mission, day: float) -> bool:
    parameters["inverse_square"] = mission.environment.sun_distance_scaling
    return True


@kernel
def _force_per_area(model: Struct, instant: Instant) -> Triple:
    """ν P (1 au/d)² f in N/m², in the axes of EME2000, at a distance d from the Sun.

    ν is the share of the Sun that shows, P the pressure at 1 au, and f the `radiation_force`.
    Without `inverse_square`, d counts as 1 au.
    """
    from_sun = plus(instant.position, -1.0, instant.sun)
    distance = length(from_sun)
    share = visible_share(model.shadow, model.radius, instant.position, instant.sun)
    pressure = PRESSURE_AT_1_AU * share
    if model.radiation.inverse_square:
        pressure *= (ASTRONOMICAL_UNIT / distance) ** 2
    reflectivity = model.film.reflectivity * wear_at(model.film, instant.time)
    ray = times(1.0 / distance, from_sun)
    return times(pressure, radiation_force(model.film, reflectivity, ray, instant.normal))


FORCE = Force(
    "radiation", np.dtype([("inverse_square", "i8")]), configure, _force_per_area, on_sail=True
)
