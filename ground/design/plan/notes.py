"""Where a flight will differ from the first orbit's plan."""

import math

import numpy as np

from gnc.physics.kepler import period
from gnc.records import Array
from ground.design.faces.slews import plans_slews
from ground.design.one_orbit.manoeuvres import Manoeuvre
from ground.design.one_orbit.reachable import NOTHING, GoalSpace, Nodes
from ground.mission.orbit import OrbitMission
from ground.mission.sail import BACK

_NOTICEABLE = 0.02
_COSTLY = 0.1  # a drift, as a share of the sail's own change
_SENSITIVE = 5.0  # gain for each unit of error; with drag, the board's plan has a little
_LARGE = 0.1  # of a, in e or in radians: one orbit's change is no longer first order


def flight_notes(
    mission: OrbitMission,
    nodes: Nodes,
    manoeuvre: Manoeuvre,
    unit: float,
    drift: Array,
    holds: bool,
) -> list[str]:
    """`unit` is ε a²/μ, and `drift` that of the goal's elements in one orbit."""
    notes, law, problem = [], mission.guidance.law, nodes.problem
    if mission.guidance.is_guided and not mission.guidance.plans:
        notes.append(f'law = "{law}" steers for the instant and not by this plan, so it may differ')
    elif not mission.guidance.is_guided:
        notes.append(f'law = "{law}" ignores the goal, so the flight does not follow this plan')
    elif mission.guidance.target and not holds:
        notes += _transfer_notes(mission)
    if mission.sail.back_optics and mission.sail.lit_face == BACK:
        notes.append("the back is kept lit, so these figures are for sail.back_optics")
    if not plans_slews(mission) and (late := _late_share(mission, nodes, manoeuvre)) > _NOTICEABLE:
        notes.append(
            f"the plan ignores the slew limit of {math.degrees(mission.slew_limit):g}°/s, which"
            f" keeps the sail off its attitude for {100 * late:.0f} % of the thrusting time"
        )
    can_coast = problem.max_cone >= math.pi / 2
    swing = manoeuvre.change if can_coast else nodes.change(manoeuvre.control)
    if unit * np.abs(swing).max() > _LARGE:
        notes.append(
            "the sail can change the orbit greatly in one turn, so these figures are rough"
        )
    if manoeuvre.plan.status == "unreachable" and not holds:
        idles = np.array_equal(manoeuvre.control.normals, nodes.idle().normals)
        case = "for a sail that idles" if idles else "the least loss that any steering allows"
        notes.append(f"these figures are {case}, and the flight may steer otherwise")
    if manoeuvre.plan.gain > 0 and not holds:
        space = GoalSpace(problem)
        costate = problem.vector(manoeuvre.plan.costate) @ space.rows
        direction = space.regular(problem.direction)
        if (
            mission.has_atmosphere
            and np.linalg.norm(costate) * np.linalg.norm(direction) > _SENSITIVE
        ):
            notes.append(
                "a slight error in the other elements buys much gain, so a flight may differ"
            )
        progress = unit * np.linalg.norm(space.axes @ manoeuvre.change)
        if not mission.guidance.change and (
            np.linalg.norm(space.regular(drift)) > _COSTLY * progress
        ):
            notes.append("the target's elements drift, so later orbits will go at another rate")
    return notes


def _transfer_notes(mission: OrbitMission) -> list[str]:
    if mission.guidance.options.get("transfer") != "least-time":
        return []
    return [
        "this is one orbit aimed straight at the target; `sailgnc design` gives the days of the"
        " whole least-time transfer, and `--plot` its elements"
    ]


def _late_share(mission: OrbitMission, nodes: Nodes, manoeuvre: Manoeuvre) -> float:
    """The share of the thrusting time that a sail which follows the plan is over 10° behind."""
    thrusting = np.linalg.norm(manoeuvre.control.forces, axis=1) > NOTHING
    if math.isinf(mission.slew_limit) or not thrusting.any():
        return 0.0
    durations = nodes.durations * period(mission.orbit.body.mu, nodes.problem.orbit)
    times, normals = np.cumsum(durations)[thrusting], manoeuvre.control.normals[thrusting]
    # It slews while it coasts, towards the next attitude that thrusts.
    turns = mission.slew_limit * np.diff(times, prepend=times[-1] - durations.sum())
    flips = mission.sail.max_cone >= math.pi / 2  # the two faces are alike
    normal, behind = normals[-1], np.zeros(len(times))
    for i in 2 * list(range(len(times))):  # the first lap settles where the second starts
        cos = float(normal @ normals[i])
        wanted = -normals[i] if flips and cos < 0 else normals[i]
        angle = math.acos(min(max(abs(cos) if flips else cos, -1.0), 1.0))
        behind[i] = left = max(angle - turns[i], 0.0)
        if left:
            wanted = (math.sin(left) * normal + math.sin(turns[i]) * wanted) / math.sin(angle)
        normal = wanted
    return float(np.average(behind > math.radians(10), weights=durations[thrusting]))
