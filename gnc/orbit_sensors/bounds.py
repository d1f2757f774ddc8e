"""What the present estimate's covariance must allow for, beyond the orbit filter's own."""

from gnc.jit import kernel
from gnc.navigation.prediction import central_gravity
from gnc.navigation.records import MEASURED, Estimate
from gnc.physics.central_body import CentralBody
from gnc.physics.vectors import Vector, combine, cross, dot, load, norm

_FRAME_ERROR = 1.5e-8  # rad, of the board's Earth-fixed axes about each of them


@kernel
def widen(body: CentralBody, estimate: Estimate, clock_variance: float) -> None:
    """For the clock's error, the error of the Earth's axes, and the curve of the orbit.

    A lead δt along the track moves the state by ẋ δt + ẍ δt²/2, and δt⁴ has the mean 3σ⁴.
    """
    r, v, p = load(estimate.mean), load(estimate.mean[3:]), estimate.covariance
    gravity = central_gravity(body, load(estimate.held.pole), r)
    _add(estimate, clock_variance, v, gravity)
    along = v[0] * dot(load(p[0]), v) + v[1] * dot(load(p[1]), v) + v[2] * dot(load(p[2]), v)
    squared_rate = body.mu / norm(r) ** 3
    jerk = combine(-squared_rate, v, 3.0 * squared_rate * dot(r, v) / dot(r, r), r)
    _add(estimate, 0.75 * (along / dot(v, v) ** 2) ** 2, gravity, jerk)
    for axis in ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)):
        _add(estimate, _FRAME_ERROR**2, cross(axis, r), cross(axis, v))


@kernel
def _add(estimate: Estimate, variance: float, of_position: Vector, of_velocity: Vector) -> None:
    both = of_position + of_velocity
    for i in range(MEASURED):
        for j in range(MEASURED):
            estimate.covariance[i, j] += variance * both[i] * both[j]
