"""What an orbit law is asked for: a direction to keep moving in, or a target to reach and hold."""

import math

import numpy as np

from gnc.guidance.planner.records import Goal
from gnc.jit import kernel
from gnc.physics.element_names import BOARD_ELEMENT_COUNT, ELEMENT_COUNT
from gnc.physics.elements import (
    ElementWeights,
    Frames,
    element_difference,
    element_value,
    element_weights,
)
from gnc.physics.kepler import Ellipse
from gnc.physics.linear import assign, inner
from gnc.records import Array, Struct, array


class Objective(Struct):
    goal: Goal
    has_target: int  # if so, the goal names the elements and its direction is unused
    target: Array = array(ELEMENT_COUNT)


def check_objective(objective: Objective) -> None:
    goal = objective.goal
    known = np.isin(goal.elements, range(BOARD_ELEMENT_COUNT)).all()
    if not (known and 0 < goal.count <= ELEMENT_COUNT):
        raise ValueError("the goal names an element that does not exist")
    length = np.linalg.norm(goal.direction[: goal.count])
    if not objective.has_target and abs(length - 1) > 1e-9:
        raise ValueError("the goal's direction is not a unit vector")


@kernel
def target_error(objective: Objective, row: int, orbit: Ellipse, frames: Frames) -> float:
    """The target less the value of the goal's element in this row."""
    element = objective.goal.elements[row]
    return element_difference(element, objective.target[row], element_value(element, orbit, frames))


@kernel
def aim_at_target(objective: Objective, orbit: Ellipse, frames: Frames, direction: Array) -> float:
    """Set the unit direction to the target, and return how far away that is."""
    for row in range(objective.goal.count):
        direction[row] = target_error(objective, row, orbit, frames)
    distance = math.sqrt(inner(direction, direction))
    assign(direction, 1.0 / (distance + 1e-300), direction)
    return distance


@kernel
def element_size(element: int, orbit: Ellipse, frames: Frames) -> float:
    """How far the element moves for a unit regular change: 1 for a and e, 1/e or so for argp."""
    return weights_size(element_weights(element, orbit, frames))


@kernel
def weights_size(w: ElementWeights) -> float:
    return math.sqrt(_square(w))


@kernel
def add_weights(w: ElementWeights, k: float, x: ElementWeights) -> ElementWeights:
    """w + k x."""
    return w[0] + k * x[0], w[1] + k * x[1], w[2] + k * x[2], w[3] + k * x[3], w[4] + k * x[4]


@kernel
def summed_weights(
    goal: Goal, weights: Array, orbit: Ellipse, frames: Frames, levelled: bool
) -> ElementWeights:
    """The element weights of Σ weights[i] × element i, over the goal's elements.

    `levelled` divides each term by the square of its `element_size`.
    """
    total = 0.0, 0.0, 0.0, 0.0, 0.0
    for row in range(goal.count):
        regular_weights = element_weights(goal.elements[row], orbit, frames)
        k = weights[row] / _square(regular_weights) if levelled else weights[row]
        total = add_weights(total, k, regular_weights)
    return total


@kernel
def _square(w: ElementWeights) -> float:
    return w[0] ** 2 + w[1] ** 2 + w[2] ** 2 + w[3] ** 2 + w[4] ** 2
