"""Allow in a plan for the slews of a sail whose faces are not to be exchanged freely."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gnc.records import Array
from ground.design.one_orbit.manoeuvres import Manoeuvre
from ground.design.one_orbit.reachable import GoalSpace, Nodes
from ground.mission.lighting import first_lit_by
from ground.mission.orbit import OrbitMission
from ground.mission.sail import EITHER
from ground.mission.sun import sun_track

_NOTICEABLE = 0.005  # of the gain


def plans_slews(mission: OrbitMission) -> bool:
    """Within a cone limit the sail never passes edge-on, so its faces change no slew."""
    sail, is_slow = mission.sail, mission.slew_limit * mission.step < math.pi / 2
    return sail.has_faces and (is_slow or sail.lit_face == EITHER) and sail.max_cone >= math.pi / 2


def first_lit(mission: OrbitMission) -> int:
    """The face that is towards the Sun at the start."""
    sunlight = mission.orbit.position - sun_track(mission, np.zeros(1))[0, :3]
    return first_lit_by(mission, sunlight)


def slews_change(mission: OrbitMission, nodes: Nodes, costate: Array, lit: int) -> Array:
    """What they add to the regular change that this regular costate gives on the first orbit.

    `lit` is the face that is lit at the start, unless one is kept so.
    """
    if not plans_slews(mission):
        return 0 * costate
    from ground.design.faces.following import flown_change

    return flown_change(mission, nodes, costate, mission.sail.lit_face or lit)


def with_slews(
    mission: OrbitMission, nodes: Nodes, manoeuvre: Manoeuvre
) -> tuple[Manoeuvre, list[str]]:
    """The manoeuvre that is left once they are flown, and a note of what they cost.

    The board corrects what they do to a held element, and the costate gives the price of that.
    """
    plan, problem = manoeuvre.plan, nodes.problem
    costate, direction = problem.vector(plan.costate), problem.direction
    if not (plans_slews(mission) and plan.gain > 0 and costate @ direction > 0):
        return manoeuvre, []
    space = GoalSpace(problem)
    added = slews_change(mission, nodes, costate @ space.rows, first_lit(mission))
    lost = -float(costate @ space.rows @ added / (costate @ direction))
    change = manoeuvre.change + added - space.regular(lost * direction + space.rows @ added)
    left = Manoeuvre(replace(plan, gain=plan.gain - lost), manoeuvre.control, change)
    return left, list(_notes(mission, lost / plan.gain))


def _notes(mission: OrbitMission, lost_share: float) -> Iterator[str]:
    if mission.sail.lit_face == EITHER:
        yield (
            "these figures are a mean over four orbits, in which either face may be lit. A flight"
            " may light them in other shares"
        )
    elif lost_share > _NOTICEABLE:
        yield (
            f"slewing at {math.degrees(mission.slew_limit):.3g}°/s with one face kept lit costs"
            f" {100 * lost_share:.1f} % of the gain, which these figures allow for"
        )
    if mission.slew_limit * mission.orbit.period < math.tau:
        yield "the sail turns more slowly than its orbit does, so these figures are rough"
