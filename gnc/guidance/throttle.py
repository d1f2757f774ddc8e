"""Throttle by turning the sail towards edge-on, so that one step does not overshoot the target.

An impulse q (m/s) changes the Lyapunov function V = ½ Σ (error / size)² by −g·q + ½ qᵀ H q, with g
= Σ error ψ / size² and H = Σ ψ ψᵀ / size², where ψ·q is the change in that element.
"""

import math

from gnc.guidance.drag.pilot import edge_on, primer_at
from gnc.guidance.drag.situation import Situation, total_force
from gnc.guidance.objective import weights_size
from gnc.guidance.orbit_settings import OrbitSettings
from gnc.jit import kernel
from gnc.physics.elements import ElementWeights, Frames, element_weights
from gnc.physics.kepler import Ellipse
from gnc.physics.vectors import Axes, Vector, angle_between, combine, dot, into_axes, scale, tilt
from gnc.records import Array
from gnc.vehicle import Vehicle

_TRIES = 40
_NARROWING = 0.85  # of the angle from edge-on, at each try
_TAIL = 0.5  # of the force, on average, while a slow sail slews back to edge-on


@kernel
def throttled_normal(
    vehicle: Vehicle,
    settings: OrbitSettings,
    orbit: Ellipse,
    frames: Frames,
    errors: Array,
    barrier: ElementWeights,
    now: Situation,
    position: Vector,
    best: Vector,
) -> Vector:
    """The normal between `best` and edge-on that leaves the least error.

    `barrier` is the periapsis floor's part of the gradient, which counts as one more error.
    """
    slope, bend = _expand(settings, orbit, frames, errors, barrier, position)
    rest = edge_on(now.sunlight, now.wind, now.aerodynamic > 0.0, best)
    angle = angle_between(rest, best)
    choice, least = best, 0.0
    for attempt in range(_TRIES):
        normal = tilt(rest, best, angle)
        # A slew-limited sail is committed to its force until it has slewed away again.
        steps = 1.0 + _TAIL * max(angle / vehicle.max_turn - 1.0, 0.0)
        impulse = scale(steps * vehicle.step, total_force(now, normal))
        fall, rise = dot(slope, impulse), dot(impulse, into_axes(bend, impulse))
        if attempt == 0 and not 0.0 < fall < rise:
            return best
        if 0.5 * rise - fall < least:
            choice, least = normal, 0.5 * rise - fall
        angle *= _NARROWING
    return choice if least < 0.0 else rest


@kernel
def _expand(
    settings: OrbitSettings,
    orbit: Ellipse,
    frames: Frames,
    errors: Array,
    barrier: ElementWeights,
    position: Vector,
) -> tuple[Vector, Axes]:
    """g and H, for an impulse in m/s."""
    goal = settings.objective.goal
    per_impulse = math.sqrt(orbit.a / settings.body.mu) / (1.0 - orbit.e**2)
    slope = x = y = z = (0.0, 0.0, 0.0)
    for row in range(goal.count + (weights_size(barrier) > 0.0)):
        regular_weights, error = barrier, weights_size(barrier) ** 2
        if row < goal.count:
            regular_weights, error = element_weights(goal.elements[row], orbit, frames), errors[row]
        size = weights_size(regular_weights)
        psi = scale(per_impulse / size, primer_at(orbit, regular_weights, position))
        slope = combine(1.0, slope, error / size, psi)
        x = combine(1.0, x, psi[0], psi)
        y = combine(1.0, y, psi[1], psi)
        z = combine(1.0, z, psi[2], psi)
    return slope, (x, y, z)
