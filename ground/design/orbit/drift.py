"""How the mean elements move with no force on the sail."""

import numpy as np

from gnc.guidance.mean_elements import drifted_orbit
from gnc.physics.element_names import ELEMENTS
from gnc.physics.elements import Frames, element_value
from gnc.physics.kepler import Ellipse, period
from gnc.records import Array
from ground.astro.ephemeris import sun_frames
from ground.design.one_orbit.problem import as_axes
from ground.design.orbit.field import BoardField, board_field, field_averages
from ground.design.orbit.posing import first_orbit_problem
from ground.mission.element_keys import KEYS
from ground.mission.orbit import OrbitMission
from ground.mission.sun import sun_series, sun_track

_SHARES = np.linspace(0, 1, 9)  # of an orbit, so that an angle may move more than half a turn


def natural_drift(mission: OrbitMission, names: tuple[str, ...] = ELEMENTS) -> dict[str, float]:
    """Each mean element's change over the first orbit, in the planner's units.

    It is that of gravity and, for the gammas, the Sun's motion; not drag.
    """
    problem = first_orbit_problem(mission)
    frames = [problem.frames] * len(_SHARES)
    if mission.environment.sun == "ephemeris" and any("gamma" in name for name in names):
        suns = sun_track(mission, _SHARES * period(mission.orbit.body.mu, problem.orbit))
        turning = sun_frames(suns[:, :3], sun_series(mission)["axes"][2])
        frames = [problem.frames._replace(sun_axes=as_axes(axes)) for axes in turning]
    changes = _one_orbit_changes(board_field(mission), problem.orbit, frames, names, 0.0)
    return dict(zip(names, changes.tolist(), strict=True))


def gravity_drift(
    known: BoardField, orbit: Ellipse, frames: Frames, names: tuple[str, ...], time: float = 0.0
) -> Array:
    """These elements' changes over one mean orbit that starts at this time, in fixed frames."""
    return _one_orbit_changes(known, orbit, [frames] * len(_SHARES), names, time)


def _one_orbit_changes(
    known: BoardField, orbit: Ellipse, frames: list[Frames], names: tuple[str, ...], time: float
) -> Array:
    """A difference of values and not a rate, so it stays finite where an angle is undefined."""
    averages = field_averages(known, orbit, np.array(orbit.axes[0]), time)
    is_angle = [KEYS[name].endswith("_deg") for name in names]
    values, stride = [], 1 if any(is_angle) else len(_SHARES) - 1
    durations = _SHARES[::stride] * period(known.body.mu, orbit)
    for duration, then in zip(durations, frames[::stride], strict=True):
        later = drifted_orbit(known.body, known.field, averages, time, orbit, duration)
        values.append([element_value(ELEMENTS.index(name), later, then) for name in names])
    paths = np.where(is_angle, np.unwrap(values, axis=0), values)
    changes = paths[-1] - paths[0]
    return np.where(np.abs(changes) > 1e-14, changes, 0.0)  # the rest is rounding
