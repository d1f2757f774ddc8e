"""The attitude that keeps the constraints and comes nearest to an aim: that of a flight's start."""

import math

import numpy as np

from gnc.records import Array
from ground.astro.frames import facing, unit_rows
from ground.design.pointing.margins import margins
from ground.design.pointing.room import coasting_track, cone_limits
from ground.design.pointing.search import (
    KeepOut,
    Score,
    angles_to,
    best_attitudes,
    keep_outs,
    least_clearance,
    matrices_of,
)
from ground.mission.common import Mission
from ground.mission.directions import Track

NORMAL = np.array([0.0, 0.0, 1.0])

_BREACH = 8.0  # the cost of a radian inside a cone, beside 1 for a radian off the aim
_WISHED = 1.5  # likewise, where the tracker is blind or a cone comes before the attitude is found
_LOST_TIMES = np.arange(150.0, 1201.0, 150.0)  # s
_AT_REST = math.radians(4)  # more margin, for a rigid body that has yet to start turning
_TRACKER_MARGIN = math.radians(15)


def pointing_score(
    mission: Mission, track: Track, axis: Array, toward: Array, margin: float
) -> Score:
    """For `best_attitudes`: minus the angle from the axis to each row of `toward`, if allowed."""
    constraints = mission.pointing.constraints if mission.pointing else ()
    options = [keep_outs([*constraints, *cone], track) for cone in cone_limits(mission)]

    def score(matrices: Array) -> Array:
        clear = np.max([least_clearance(cones, matrices) for cones in options], axis=0)
        breach = _BREACH * np.maximum(margin - clear, 0.0) + math.pi * (clear < 0)
        return -breach - angles_to(matrices, axis, toward)

    return score


def first_attitude(mission: Mission, state: Array, ray: Array, normal: Array) -> Array:
    """The scenario's quaternion; or else one that keeps the constraints, near this unit normal."""
    if mission.attitude and mission.attitude.quaternion is not None:
        return mission.attitude.quaternion
    normal = -normal if mission.sail.lit_face * (normal @ ray) < 0 else normal
    usual = facing(normal)
    if not mission.pointing:
        return usual
    track = Track(np.zeros(1), state[None, :3], state[None, 3:], ray[None])
    least, widest = margins(mission)
    margin = min(least + _AT_REST * bool(mission.attitude), widest)
    allowed = pointing_score(mission, track, NORMAL, normal[None], margin)
    wished = [*_glare(mission, track), *_while_lost(mission, least)]

    def score(matrices: Array) -> Array:
        missed = sum(np.minimum(zone.clearances(matrices), 0.0) for zone in wished)
        return allowed(matrices) + _WISHED * missed

    if score(matrices_of(usual)[None, None]) > -1e-6:
        return usual
    from scipy.spatial.transform import Rotation

    return np.roll(Rotation.from_matrix(best_attitudes(score, 1)[0][0]).as_quat(), 1)


def _while_lost(mission: Mission, margin: float) -> list[KeepOut]:
    """Where the cones will be while the sail, still at rest, may be finding its attitude."""
    sensors = mission.attitude_sensors
    is_lost = sensors and not sensors.has_attitude_sensor
    if not (mission.pointing and is_lost and (track := coasting_track(mission, _LOST_TIMES))):
        return []
    return [
        KeepOut(cone.axis, cone.directions[[row]], cone.least[[row]] + margin)
        for cone in keep_outs(mission.pointing.constraints, track)
        for row in range(len(_LOST_TIMES))
    ]


def _glare(mission: Mission, track: Track) -> list[KeepOut]:
    if not (tracker := mission.attitude_sensors and mission.attitude_sensors.star_tracker):
        return []
    near = mission.surroundings
    down = near.position - track.positions
    limb = math.asin(min(near.body.radius / float(np.linalg.norm(down)), 1.0))
    zones = (-track.rays, tracker.sun_keep_out), (unit_rows(down), limb + tracker.body_keep_out)
    return [
        KeepOut(tracker.boresight, directions, np.array([least + _TRACKER_MARGIN]))
        for directions, least in zones
    ]
