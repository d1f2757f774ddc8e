"""What the constraints cost a plan: its first orbit, with each normal as near as they allow."""

import math
from typing import NamedTuple

import numpy as np

from gnc.records import Array
from ground.design.one_orbit.reachable import NOTHING, Control, GoalSpace, Nodes
from ground.design.pointing.margins import margins
from ground.design.pointing.nearest import NORMAL, pointing_score
from ground.design.pointing.search import best_attitudes, matrices_of
from ground.design.sail_force import plate_forces
from ground.mission.common import Mission
from ground.mission.directions import Track
from ground.mission.orbit import OrbitMission

_SAMPLES = 72
_SLIGHT = math.radians(0.3)  # the search's error


class ConstraintCost(NamedTuple):
    share_kept: float | None  # of the change that the sail makes; None if it is to make none
    share_of_time: float  # for which no roll keeps the constraints at the wanted normal
    most_given_up_deg: float

    def sentence(self) -> str:
        if not self.share_of_time:
            return "Roll alone keeps the constraints on this orbit, so they cost nothing."
        turned = (
            f"The constraints turn the normal aside for {100 * self.share_of_time:.0f} % of the"
            f" time, by up to {self.most_given_up_deg:.3g}°"
        )
        if self.share_kept is None:
            return f"{turned}."
        return f"{turned}, so the sail makes {100 * self.share_kept:.1f} % of the change above."


def constraint_cost(mission: OrbitMission, nodes: Nodes, control: Control) -> ConstraintCost | None:
    """The time that a roll takes is not counted."""
    if not mission.pointing:
        return None
    picked = np.linspace(0, len(nodes.anomalies), _SAMPLES, endpoint=False).astype(int)
    to_sunlight = nodes.in_sunlight_axes(np.eye(3))
    wanted = control.normals[picked] * np.where(control.normals[picked, :1] < 0, -1, 1)
    track = _track(mission, nodes, to_sunlight[:, 0]).rows(picked)
    allowed = _nearest_normals(mission, track, wanted @ to_sunlight.T) @ to_sunlight
    cosines = np.sum(allowed * wanted, axis=1)
    given_up = np.arccos(np.abs(cosines).clip(0, 1))
    given_up *= (given_up > _SLIGHT) & (nodes.lit[picked] | mission.has_atmosphere)
    allowed = np.where(given_up[:, None] > 0, allowed, wanted)
    # Each node takes the attitudes of the sample before it, so that the two sums err alike.
    rows = np.searchsorted(picked, np.arange(len(nodes.anomalies)), "right") - 1
    free, kept = (
        GoalSpace(nodes.problem).axes @ nodes.change(Control(each[rows], nodes.forces(each[rows])))
        for each in (wanted, allowed)
    )
    share = float(kept @ free / (free @ free)) if np.linalg.norm(free) > 1e3 * NOTHING else None
    time = float(nodes.durations @ (given_up[rows] > 0))
    return ConstraintCost(share, time, math.degrees(given_up.max()))


def _track(mission: OrbitMission, nodes: Nodes, ray: Array) -> Track:
    positions, velocities = nodes.states(mission.orbit.body.mu)
    shares = np.cumsum(nodes.durations)
    first = shares[
        np.argmax(positions @ mission.orbit.position / np.linalg.norm(positions, axis=1))
    ]
    times = (shares - first) % 1 * mission.orbit.period
    return Track(times, positions, velocities, np.tile(ray, (len(times), 1)))


def _nearest_normals(mission: OrbitMission, track: Track, wanted: Array) -> Array:
    """Of the face that is kept lit, or of the better one."""
    margin, faces = (
        margins(mission)[0],
        [mission.sail.lit_face] if mission.sail.lit_face else [1, -1],
    )
    scores = [pointing_score(mission, track, face * NORMAL, wanted, margin) for face in faces]
    best, _ = best_attitudes(lambda x: np.max([score(x) for score in scores], axis=0), len(wanted))
    return best @ NORMAL


def share_of_force(
    mission: Mission, track: Track, wanted: Array, quaternions: Array
) -> float | None:
    """Of the wanted normals' radiation pressure, along it and in sunlight; None if that is nil."""
    near, normals = mission.surroundings, matrices_of(quaternions) @ NORMAL
    counts = track.is_lit(near.shadow_radius) & wanted.any(axis=1)
    film, rays = mission.sail.optics.coefficients, track.rays[counts]
    asked, made = (plate_forces(film, rays, each[counts]) for each in (wanted, normals))
    whole = float(np.sum(asked * asked))
    return float(np.sum(asked * made)) / whole if whole > NOTHING * len(rays) else None
