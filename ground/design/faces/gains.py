"""What a mission gains with the front kept lit, with the back, and with both lit in turn."""

from dataclasses import replace

import numpy as np

from ground.astro.timescales import DAY
from ground.design.faces.slews import slews_change
from ground.design.one_orbit.reachable import GoalSpace, Nodes
from ground.design.orbit.posing import first_orbit_problem
from ground.design.orbit.restart import started_later
from ground.design.orbit.strength import epoch_acceleration
from ground.mission.orbit import OrbitMission
from ground.mission.sail import BACK, FACES, FRONT

_NODES = 360
_SEASON, _MOST_DATES, _YEAR = 10 * DAY, 6, 365.25 * DAY


def face_gains(mission: OrbitMission) -> dict[str, float]:
    """For each of FACES, as a share of what sunlight gives the better face with no slew limit.

    The angle of the Sun to the orbit decides how often a half turn is needed, so a long mission is
    tried on several dates of its first year.
    """
    span = min(mission.duration, _YEAR)
    count = min(1 + int(span / _SEASON), _MOST_DATES)
    dates = [mission, *(started_later(mission, span * i / count) for i in range(1, count))]
    gains = np.array([[_gains(date, face) for face in FACES.values()] for date in dates])
    ideal, flown = gains.sum(axis=0).T
    return dict(zip(FACES, (flown / max(ideal.max(), 1e-300)).tolist(), strict=True))


def _gains(mission: OrbitMission, face: int) -> tuple[float, float]:
    """Over an orbit, by the local law's costate: with no slew limit, and with the sail's."""
    mission = replace(mission, sail=replace(mission.sail, lit_face=face))
    problem = first_orbit_problem(mission)
    if not any(problem.change.values()):  # a hold may need any direction, and this one stands in
        problem = replace(problem, change={"a": 1.0}, hold=())
    space = GoalSpace(problem)
    costate = problem.direction / (1 if mission.guidance.change else space.sizes**2) @ space.rows
    nodes = Nodes(problem, _NODES)
    ideal = flown = nodes.change(nodes.steer(costate))
    if mission.has_atmosphere:
        from ground.design.one_orbit.drag_nodes import DragNodes

        nodes = DragNodes(problem, mission, epoch_acceleration(mission), _NODES)
        flown = nodes.change(nodes.steer(costate))
    # A sail that may light either can stay on one for a whole season, and that may be the worse.
    starts = [face] if face else [FRONT, BACK]
    added = np.mean([slews_change(mission, nodes, costate, lit) for lit in starts], axis=0)
    return float(costate @ ideal), float(costate @ (flown + added))
