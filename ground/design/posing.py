"""A mission's first orbit, posed as a one-orbit problem."""

import numpy as np

from gnc.physics import shadow
from gnc.physics.elements import Frames
from gnc.physics.kepler import Ellipse, is_bound
from gnc.physics.mean_orbit import mean_ellipse
from ground.design.one_orbit import OrbitProblem, as_axes, element_frames
from ground.ephemeris import sun_frame, sun_track
from ground.errors import InputError
from ground.scenario.mission import Mission
from ground.timescales import days_since_j2000


def first_orbit_problem(mission: Mission) -> OrbitProblem:
    """On mean elements if J2 acts, and with the Sun where it is at the epoch."""
    sun_distance = float(np.linalg.norm(sun_track(mission, np.zeros(1))[0, :3]))
    model = shadow.MODELS[mission.environment.shadow]
    return OrbitProblem(
        mission.sail.optics,
        _first_ellipse(mission),
        mission_frames(mission),
        mission.guidance.change,
        mission.guidance.hold,
        shadow.shadow_cone(model, mission.orbit.body.radius, sun_distance),
        mission.sail.max_cone,
    )


def mission_frames(mission: Mission) -> Frames:
    orbit = mission.orbit
    sun_axes = as_axes(sun_frame(orbit.body, days_since_j2000(mission.epoch)))
    return element_frames(orbit.perifocal[2], orbit.axes, sun_axes)


def _first_ellipse(mission: Mission) -> Ellipse:
    orbit, body = mission.orbit, mission.orbit.body
    if not (mission.environment.j2 and body.j2):
        return Ellipse(orbit.a, orbit.e, as_axes(orbit.perifocal))
    vectors = as_axes(np.array([body.equator[2], orbit.position, orbit.velocity]))
    ellipse = mean_ellipse(body.mu, body.j2 * body.radius**2, *vectors)
    if not is_bound(ellipse):
        raise InputError("orbit: J2 is so strong here that there is no mean orbit. Lower e or j2.")
    return ellipse
