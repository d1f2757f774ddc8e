"""How much of the change that was asked for a rehearsed flight's attitudes make."""

import math

import numpy as np

from gnc.records import Array
from ground.astro.frames import unit_rows
from ground.design.one_orbit.gauss import local_gauss
from ground.design.one_orbit.reachable import GoalSpace
from ground.design.orbit.posing import mission_to_plan, problem_to_plan
from ground.design.pointing.search import matrices_of
from ground.design.sail_force import force_curve, plate_forces
from ground.mission.common import Mission
from ground.mission.directions import Track

_CONES = 46


def share_of_gain(mission: Mission, track: Track, quaternions: Array) -> float | None:
    """Along the first orbit's goal, over what the best normal at each moment would make.

    None unless sunlight alone is to make a `change`, over an orbit at least.
    """
    near = mission.surroundings
    if not (near.period and track.times[-1] >= near.period and mission.guidance.least_progress):
        return None
    if near.atmosphere or not mission_to_plan(mission).guidance.change:
        return None
    is_lit = track.is_lit(near.shadow_radius)
    primers, film = _primers(mission, track) * is_lit[:, None], mission.sail.lit_optics.coefficients
    made = np.sum(primers * plate_forces(film, track.rays, matrices_of(quaternions)[:, :, 2]))
    across = np.linalg.norm(np.cross(primers, track.rays), axis=1)
    parts = np.column_stack([np.sum(primers * track.rays, axis=1), across])
    forces = force_curve(film, np.linspace(0, min(mission.sail.max_cone, math.pi / 2), _CONES))
    best = (parts @ forces).max(axis=1).sum()
    return float(made / best) if best > 0 else None


def _primers(mission: Mission, track: Track) -> Array:
    """The gain's rate for a unit of acceleration along each axis, to a common factor."""
    problem = problem_to_plan(mission)
    costate, e = GoalSpace(problem).regular(problem.vector(problem.change)), problem.orbit.e
    up, pole = unit_rows(track.positions), unit_rows(np.cross(track.positions, track.velocities))
    x, y = (up @ axis for axis in np.array(problem.orbit.axes)[:2])
    anomalies = np.arctan2(y, x)
    local = costate @ local_gauss(e, anomalies) / (1 + e * np.cos(anomalies))[:, None]
    return np.einsum("ti,itj->tj", local, np.array([up, np.cross(pole, up), pole]))
