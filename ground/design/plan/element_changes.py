"""One orbit's change of the mean elements, in the units that users write."""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from gnc.physics.element_names import ELEMENTS
from gnc.physics.elements import element_value
from gnc.physics.kepler import Ellipse
from gnc.records import Array
from ground.design.one_orbit.gauss import element_weight_rows
from ground.design.one_orbit.problem import OrbitProblem, as_axes
from ground.mission.element_keys import KEYS

_VAGUE = 1e-3  # an e or a sine of i below which the angle that goes with it means little


def element_changes(problem: OrbitProblem, regular: Array) -> dict[str, float]:
    """What a regular change does to each element, to first order, in the planner's units.

    Near zero, a free e or inclination is the length of a vector instead, and so can only grow.
    """
    changes = dict(zip(ELEMENTS, element_weight_rows(problem, ELEMENTS) @ regular, strict=True))
    a, e, axes = problem.orbit
    if not (_has_periapsis(problem, regular) or {"e", "periapsis"} & {*problem.elements}):
        changes["e"] = math.hypot(e + regular[1], regular[2]) - e
        changes["periapsis"] = regular[0] - changes["e"] / (1 - e)
    if not (_has_node(problem, regular) or "i" in problem.elements):
        tilt = Rotation.from_rotvec(regular[3:] @ np.array(axes[:2]))
        tilted = Ellipse(a, e, as_axes(tilt.apply(np.array(axes))))
        changes["i"] = _value(problem, "i", tilted) - _value(problem, "i", problem.orbit)
    return {name: float(value) for name, value in changes.items()}


def combined_changes(
    problem: OrbitProblem, regular: Array, drift: dict[str, float], cancelled: tuple[str, ...] = ()
) -> dict[str, float]:
    """The sail's change and the drift together. The `cancelled` elements do not move.

    Where the goal steers a whole vector, e or i is the length of the vectors' sum.
    """
    by_sail = element_changes(problem, regular)
    total = {name: 0.0 if name in cancelled else by_sail[name] + drift[name] for name in ELEMENTS}
    e, i = problem.orbit.e, _value(problem, "i", problem.orbit)

    def length(x: str, y: str) -> float:
        return math.hypot(*(_value(problem, name, problem.orbit) + total[name] for name in (x, y)))

    if {"ex", "ey"} <= {*problem.elements}:
        total["e"] = length("ex", "ey") - e
        total["periapsis"] = total["a"] - total["e"] / (1 - e)
    if {"ix", "iy"} <= {*problem.elements}:
        tilt = 2 * math.atan(length("ix", "iy"))
        total["i"] = (tilt if problem.frames.sense > 0 else math.pi - tilt) - i
    total["i"] = min(max(total["i"], -i), math.pi - i)
    return total


def reported_elements(problem: OrbitProblem, regular: Array) -> tuple[str, ...]:
    """a, e, i, the goal's elements, and then the others that this orbit defines."""
    has_node, has_periapsis = _has_node(problem, regular), _has_periapsis(problem, regular)
    others = ["periapsis", *["raan"] * has_node, *["argp"] * (has_node and has_periapsis)]
    return tuple(dict.fromkeys(("a", "e", "i", *problem.elements, *others)))


def in_user_units(problem: OrbitProblem, changes: dict[str, float]) -> dict[str, float]:
    """Small changes of the first orbit, under the keys of a scenario."""
    return {
        KEYS[name]: change * _user_unit(problem, name) if abs(change) > 1e-14 else 0.0
        for name, change in changes.items()
    }


def to_target(problem: OrbitProblem, target: dict[str, float]) -> dict[str, float]:
    """What is left to go. A vector that is to vanish is given as the e or i that was asked for."""
    left = {n: math.expm1(x) if KEYS[n].endswith("_km") else x for n, x in problem.change.items()}
    for name, end in (("e", 0.0), ("i", 0.0 if problem.frames.sense > 0 else math.pi)):
        if target.get(f"{name}x") == target.get(f"{name}y") == 0:
            del left[f"{name}x"], left[f"{name}y"]
            left[name] = end - _value(problem, name, problem.orbit)
    return in_user_units(problem, left)


def _user_unit(problem: OrbitProblem, name: str) -> float:
    """The km, degrees or plain number in one of the planner's units, on the first orbit."""
    if KEYS[name].endswith("_km"):
        return math.exp(_value(problem, name, problem.orbit)) / 1e3
    return math.degrees(1) if KEYS[name].endswith("_deg") else 1.0


def _has_periapsis(problem: OrbitProblem, regular: Array) -> bool:
    return problem.orbit.e > _VAGUE + 5 * math.hypot(*regular[1:3])


def _has_node(problem: OrbitProblem, regular: Array) -> bool:
    return math.sin(_value(problem, "i", problem.orbit)) > _VAGUE + 5 * math.hypot(*regular[3:])


def _value(problem: OrbitProblem, name: str, orbit: Ellipse) -> float:
    return element_value(ELEMENTS.index(name), orbit, problem.frames)
