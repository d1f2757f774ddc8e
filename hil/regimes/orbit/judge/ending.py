"""How a flight round one body ended, told from its last true state."""

import math
from typing import NamedTuple

import numpy as np

from gnc.records import Array
from ground.astro.third_bodies import THIRD_BODY_RADIUS, third_body_states
from ground.astro.timescales import DAY, days_since_j2000
from ground.mission.orbit import OrbitMission
from hil.judge.judge import Trajectory
from hil.judge.samples import state_vectors
from hil.truth.spacecraft import Spacecraft

_AT_ITS_SURFACE = 1.01  # radii; a plant may place a third body a little off the ephemeris


class Ending(NamedTuple):
    text: str = ""  # empty unless the plant stopped
    reached: bool = False  # what `until` names
    came_down: bool = False
    struck: str = ""  # a third body


def floor_radius(mission: OrbitMission) -> float:
    atmosphere = mission.environment.atmosphere
    return mission.orbit.body.radius + (atmosphere.reentry_height if atmosphere else 0.0)


def ending_of(mission: OrbitMission, trajectory: Trajectory) -> Ending:
    if not trajectory.is_stopped:
        return Ending(reached=trajectory.has_arrived)
    last = trajectory.states[-1]
    for body in mission.environment.third_bodies:
        distance = np.linalg.norm(_state_from(mission, body, last)[:3])
        if distance < _AT_ITS_SURFACE * THIRD_BODY_RADIUS[body]:
            name = "the " * (body in ("sun", "moon")) + body.title()
            return Ending(f"the sail hit {name}", struck=body)
    if np.linalg.norm(last["position"]) > floor_radius(mission):
        return Ending("the sail escaped", mission.until == "escape")
    text = f"the sail hit {mission.orbit.body.name}"
    if atmosphere := mission.environment.atmosphere:
        text = f"the sail re-entered, {atmosphere.reentry_height / 1e3:g} km up"
    return Ending(text, mission.until == "re-entry", came_down=True)


def last_motion(
    mission: OrbitMission, last: Spacecraft, struck: str, has_escaped: bool
) -> dict[str, float]:
    """In inertial axes, from the body that the sail hit or left."""
    position, velocity = _state_from(mission, struck, last).reshape(2, 3) / 1e3
    climb = math.atan2(position @ velocity, math.hypot(*np.cross(position, velocity)))
    motion = {"end_speed_km_s": math.hypot(*velocity), "flight_path_deg": math.degrees(climb)}
    return {"end_distance_km": math.hypot(*position)} | motion if has_escaped else motion


def _state_from(mission: OrbitMission, third_body: str, true_state: Spacecraft) -> Array:
    """From the central body, if no other is named."""
    state = state_vectors(true_state)
    if not third_body:
        return state
    day = days_since_j2000(mission.epoch) + true_state["time"] / DAY
    return state - third_body_states(mission.orbit.body, third_body, np.array([day]))[0]
