"""The transfer's state as an orbit, and its costate as weights on an orbit's regular changes.

The equinoctial elements refer to the plane of `base_axes`, so they are regular at any inclination.
The turns that J2 gives the node and the periapsis are separate states. What is left changes only
with the sail, so it stays nearly linear over many turns.
"""

import math

from gnc.guidance.transfer.records import (
    APSIS_TURN,
    LOG_A,
    LONGITUDE,
    NODE_TURN,
    F,
    G,
    H,
    K,
    Rows,
    TransferPlan,
)
from gnc.jit import kernel
from gnc.physics import element_names as names
from gnc.physics.central_body import CentralBody
from gnc.physics.elements import ElementWeights
from gnc.physics.kepler import Ellipse, ellipse_from_vectors, true_anomaly_of
from gnc.physics.mean_orbit import mean_anomaly
from gnc.physics.vectors import (
    Axes,
    Vector,
    across,
    angle_between,
    combine,
    cross,
    dot,
    into_axes,
    load,
    load_axes,
    out_of_axes,
    rotate,
    scale,
)
from gnc.records import Array


@kernel
def base_axes(body: CentralBody, rows: Rows, orbit: Ellipse) -> Axes:
    """The first orbit's axes, or those halfway to a pole that is over 90° away.

    The equinoctial elements are singular for a plane that has turned right over from these.
    """
    x, y, normal = orbit.axes
    for row in range(rows.count):
        if rows.elements[row] in (names.NORTH_X, names.SOUTH_X):
            pole = scale(1.0 if rows.elements[row] == names.NORTH_X else -1.0, load(body.axes[2]))
            if dot(pole, normal) < 0.0:
                hinge = cross(normal, across(normal, pole))
                turn = scale(0.5 * angle_between(normal, pole), hinge)
                return rotate(turn, x), rotate(turn, y), rotate(turn, normal)
    return x, y, normal


@kernel
def orbit_axes(body: CentralBody, plan: TransferPlan, state: Array) -> Axes:
    """The axes of f and g, and the orbit's normal."""
    h, k = state[H], state[K]
    shrink = 1.0 / (1.0 + h * h + k * k)
    first = scale(shrink, (1.0 - k * k + h * h, 2.0 * h * k, -2.0 * k))
    second = scale(shrink, (2.0 * h * k, 1.0 + k * k - h * h, 2.0 * h))
    x = combine(math.cos(state[APSIS_TURN]), first, math.sin(state[APSIS_TURN]), second)
    base, turn = load_axes(plan.axes), scale(state[NODE_TURN], load(body.pole))
    x = rotate(turn, out_of_axes(base, x))
    normal = rotate(turn, out_of_axes(base, cross(first, second)))
    return x, cross(normal, x), normal


@kernel
def ellipse_of(body: CentralBody, plan: TransferPlan, state: Array) -> Ellipse:
    x, y, normal = orbit_axes(body, plan, state)
    eccentricity = combine(state[F], x, state[G], y)
    return ellipse_from_vectors(math.exp(state[LOG_A]), eccentricity, normal, x)


@kernel
def place_orbit(
    body: CentralBody,
    plan: TransferPlan,
    time: float,
    orbit: Ellipse,
    position: Vector,
    state: Array,
) -> Axes:
    """Fill in the state of this orbit, with the plan's turns at this time. Returns its axes."""
    state[NODE_TURN] = state[APSIS_TURN] = 0.0
    if plan.count:
        k = segment_at(plan, time)
        share = (time - plan.times[k]) / (plan.times[k + 1] - plan.times[k])
        for i in range(2):
            before, after = plan.turns[k, i], plan.turns[k + 1, i]
            state[NODE_TURN + i] = before + share * (after - before)
    back = scale(-state[NODE_TURN], load(body.pole))
    x, y, z = into_axes(load_axes(plan.axes), rotate(back, orbit.axes[2]))
    state[H], state[K] = -y / max(1.0 + z, 1e-9), x / max(1.0 + z, 1e-9)
    axes = orbit_axes(body, plan, state)
    cos, sin, _ = into_axes(axes, orbit.axes[0])
    state[LOG_A], state[F], state[G] = math.log(orbit.a), orbit.e * cos, orbit.e * sin
    anomaly = mean_anomaly(orbit.e, true_anomaly_of(orbit.axes, position))
    state[LONGITUDE] = math.atan2(sin, cos) + anomaly
    return axes


@kernel
def segment_at(plan: TransferPlan, time: float) -> int:
    """The first or the last one, for a time outside the plan."""
    low, high = 0, plan.count - 1
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if plan.times[middle] <= time else (low, middle - 1)
    return low


@kernel
def weights_of(state: Array, costate: Array) -> ElementWeights:
    """The weights, in `orbit_axes`, whose sum of regular changes is costate · Δstate."""
    h, k = state[H], state[K]
    half, twist = 0.5 * (1.0 + h * h + k * k), costate[G] * state[F] - costate[F] * state[G]
    first, second = half * costate[H] - k * twist, half * costate[K] + h * twist
    cos, sin = math.cos(state[APSIS_TURN]), math.sin(state[APSIS_TURN])
    tilts = cos * first + sin * second, cos * second - sin * first
    return costate[LOG_A], costate[F], costate[G], tilts[0], tilts[1]


@kernel
def add_regular_rates(state: Array, regular: ElementWeights, factor: float, rates: Array) -> None:
    """Add what `factor` times these regular changes, in `orbit_axes`, do to the state."""
    h, k = state[H], state[K]
    cos, sin = math.cos(state[APSIS_TURN]), math.sin(state[APSIS_TURN])
    first, second = cos * regular[3] - sin * regular[4], sin * regular[3] + cos * regular[4]
    half, twist = 0.5 * (1.0 + h * h + k * k), h * second - k * first
    rates[LOG_A] += factor * regular[0]
    rates[F] += factor * (regular[1] - state[G] * twist)
    rates[G] += factor * (regular[2] + state[F] * twist)
    rates[H] += factor * half * first
    rates[K] += factor * half * second
    swing = state[F] * regular[2] - state[G] * regular[1]
    minor = math.sqrt(1.0 - state[F] ** 2 - state[G] ** 2)
    rates[LONGITUDE] += factor * (twist + swing / (1.0 + minor))


@kernel
def perifocal_weights(weights: ElementWeights, axes: Axes, orbit: Ellipse) -> ElementWeights:
    """From weights in `axes`, whose normal is the orbit's, those in the orbit's own axes."""
    cos, sin = dot(axes[0], orbit.axes[0]), dot(axes[1], orbit.axes[0])
    return (
        weights[0],
        cos * weights[1] + sin * weights[2],
        cos * weights[2] - sin * weights[1],
        cos * weights[3] + sin * weights[4],
        cos * weights[4] - sin * weights[3],
    )
