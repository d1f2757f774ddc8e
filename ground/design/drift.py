"""How the mean elements move with no force on the sail."""

import numpy as np

from gnc.guidance.mean_elements import drifted_orbit
from gnc.physics.element_names import ELEMENTS
from gnc.physics.elements import element_value
from gnc.physics.kepler import period
from ground.astro.ephemeris import sun_frame
from ground.astro.timescales import DAY, days_since_j2000
from ground.design.field import board_field
from ground.design.one_orbit import as_axes
from ground.design.posing import field_averages, first_orbit_problem
from ground.mission.element_keys import KEYS
from ground.mission.orbit import OrbitMission

_STEPS = 8  # so that an angle may move more than half a turn


def natural_drift(mission: OrbitMission) -> dict[str, float]:
    """Each mean element's change over the first orbit, in the planner's units.

    It is that of gravity and, for the gammas, the Sun's motion; not drag. It is a difference of
    values and not a rate, so it stays finite where an angle is undefined.
    """
    problem, body = first_orbit_problem(mission), mission.orbit.body
    duration = period(body.mu, problem.orbit)
    sun_days = duration / DAY if mission.environment.sun == "ephemeris" else 0.0
    start = days_since_j2000(mission.epoch)
    known, averages = board_field(mission), field_averages(mission, problem.orbit)
    values = []
    for turns in np.linspace(0, 1, _STEPS + 1):
        orbit = drifted_orbit(
            known.body, known.field, averages, 0.0, problem.orbit, turns * duration
        )
        sun_axes = as_axes(sun_frame(body, start + turns * sun_days))
        frames = problem.frames._replace(sun_axes=sun_axes)
        values.append([element_value(element, orbit, frames) for element in range(len(ELEMENTS))])
    drift = {}
    for name, series in zip(ELEMENTS, np.transpose(values), strict=True):
        path = np.unwrap(series) if KEYS[name].endswith("_deg") else series
        change = float(path[-1] - path[0])
        drift[name] = change if abs(change) > 1e-14 else 0.0  # the rest is rounding
    return drift
