"""How the mean elements move with no force on the sail."""

import numpy as np

from gnc.guidance.mean_elements import drifted_orbit
from gnc.physics.element_names import ELEMENTS
from gnc.physics.elements import Frames, element_value
from gnc.physics.kepler import Ellipse, period
from gnc.records import Array
from ground.astro.ephemeris import sun_frame
from ground.astro.timescales import DAY
from ground.design.one_orbit.problem import as_axes
from ground.design.orbit.field import BoardField, board_field, field_averages
from ground.design.orbit.posing import first_orbit_problem
from ground.mission.element_keys import KEYS
from ground.mission.orbit import OrbitMission

_STEPS = 8  # so that an angle may move more than half a turn
_ANGLES = np.array([KEYS[name].endswith("_deg") for name in ELEMENTS])


def natural_drift(mission: OrbitMission) -> dict[str, float]:
    """Each mean element's change over the first orbit, in the planner's units.

    It is that of gravity and, for the gammas, the Sun's motion; not drag.
    """
    problem, body = first_orbit_problem(mission), mission.orbit.body
    sun_days = period(body.mu, problem.orbit) / DAY if mission.environment.sun == "ephemeris" else 0
    frames = [
        problem.frames._replace(sun_axes=as_axes(sun_frame(body, day)))
        for day in mission.day + np.linspace(0, sun_days, _STEPS + 1)
    ]
    changes = _one_orbit_changes(board_field(mission), problem.orbit, frames, 0.0)
    return dict(zip(ELEMENTS, changes.tolist(), strict=True))


def gravity_drift(
    known: BoardField, orbit: Ellipse, frames: Frames, names: tuple[str, ...], time: float = 0.0
) -> Array:
    """These elements' changes over one mean orbit that starts at this time, in fixed frames."""
    changes = _one_orbit_changes(known, orbit, [frames] * (_STEPS + 1), time)
    return changes[[ELEMENTS.index(name) for name in names]]


def _one_orbit_changes(
    known: BoardField, orbit: Ellipse, frames: list[Frames], time: float
) -> Array:
    """A difference of values and not a rate, so it stays finite where an angle is undefined."""
    averages = field_averages(known, orbit, np.array(orbit.axes[0]), time)
    values = []
    for duration, then in zip(
        np.linspace(0, period(known.body.mu, orbit), len(frames)), frames, strict=True
    ):
        later = drifted_orbit(known.body, known.field, averages, time, orbit, duration)
        values.append([element_value(element, later, then) for element in range(len(ELEMENTS))])
    paths = np.where(_ANGLES, np.unwrap(values, axis=0), values)
    changes = paths[-1] - paths[0]
    return np.where(np.abs(changes) > 1e-14, changes, 0.0)  # the rest is rounding
