"""Mean elements under J2: the osculating ones less their short-period terms, to first order.

An element x with rate ẋ averages, over the orbit centred on now, to

    x + ∫ ẋ(τ) (1/2 − τ/T) dτ,   τ from 0 to the period T.

Applied to a, the eccentricity vector and the angular momentum, this has no singular cases.
"""

import math

from gnc.jit import kernel
from gnc.physics.kepler import (
    Ellipse,
    eccentric_anomaly,
    ellipse_from_vectors,
    is_bound,
    osculating_ellipse,
    state_at,
    true_anomaly_of,
)
from gnc.physics.quadrature import KRONROD_WEIGHTS, NODE_COUNT, NODES
from gnc.physics.vectors import Vector, add, combine, cross, dot, norm, rotate, scale, unit

_PANELS = 6


@kernel
def mean_ellipse(
    mu: float, j2_area: float, pole: Vector, position: Vector, velocity: Vector
) -> Ellipse:
    """First-order averaging, by Kronrod quadrature in true anomaly along the osculating ellipse.

    `j2_area` is J2 R², in m². Check the result with `is_bound`.
    """
    orbit = osculating_ellipse(mu, position, velocity)
    if j2_area == 0.0 or not is_bound(orbit):
        return orbit
    start = true_anomaly_of(orbit.axes, position)
    start_phase = mean_anomaly(orbit.e, start)
    momentum = cross(position, velocity)
    a = orbit.a
    eccentricity = scale(orbit.e, orbit.axes[0])
    mean_momentum = momentum
    half_width = math.pi / _PANELS
    for panel in range(_PANELS):
        for node in range(NODE_COUNT):
            anomaly = start + half_width * (2 * panel + 1 + NODES[node])
            r, v = state_at(mu, orbit, anomaly)
            duration = half_width * KRONROD_WEIGHTS[node] * dot(r, r) / norm(momentum)
            weight = duration * (0.5 - (mean_anomaly(orbit.e, anomaly) - start_phase) / math.tau)
            impulse = scale(weight, j2_acceleration(mu * j2_area, pole, r))
            size, shape, torque = impulse_change(mu, orbit.a, momentum, r, v, impulse)
            a += size
            eccentricity = add(eccentricity, shape)
            mean_momentum = add(mean_momentum, torque)
    return ellipse_from_vectors(a, eccentricity, unit(mean_momentum), position)


@kernel
def impulse_change(
    mu: float, a: float, momentum: Vector, r: Vector, v: Vector, impulse: Vector
) -> tuple[float, Vector, Vector]:
    """Δa = 2a² v·Δv / μ,   Δe = (Δv × h + v × Δh) / μ,   Δh = r × Δv."""
    torque = cross(r, impulse)
    shape = scale(1.0 / mu, add(cross(impulse, momentum), cross(v, torque)))
    return 2.0 * a**2 * dot(v, impulse) / mu, shape, torque


@kernel
def secular_j2_rates(mu: float, j2_area: float, pole: Vector, orbit: Ellipse) -> Vector:
    """Of the node, of the argument of periapsis and of the argument of latitude, in rad/s."""
    motion, minor = math.sqrt(mu / orbit.a) / orbit.a, math.sqrt(1.0 - orbit.e**2)
    rate, cos = 0.75 * motion * j2_area / (orbit.a * minor**2) ** 2, dot(pole, orbit.axes[2])
    periapsis = rate * (5.0 * cos * cos - 1.0)
    return -2.0 * rate * cos, periapsis, motion + periapsis + rate * minor * (3 * cos * cos - 1.0)


@kernel
def precessed_ellipse(
    mu: float, j2_area: float, pole: Vector, orbit: Ellipse, duration: float
) -> Ellipse:
    """A mean orbit after secular J2 has turned its node and periapsis for this long."""
    node_rate, periapsis_rate, _ = secular_j2_rates(mu, j2_area, pole, orbit)
    node = scale(node_rate * duration, pole)
    normal = rotate(node, orbit.axes[2])
    periapsis = rotate(node, rotate(scale(periapsis_rate * duration, orbit.axes[2]), orbit.axes[0]))
    return Ellipse(orbit.a, orbit.e, (periapsis, cross(normal, periapsis), normal))


@kernel
def mean_anomaly(e: float, true_anomaly: float) -> float:
    eccentric = eccentric_anomaly(e, true_anomaly)
    return eccentric - e * math.sin(eccentric)


@kernel
def j2_acceleration(strength: float, pole: Vector, position: Vector) -> Vector:
    """3μ J2 R² / (2|r|⁵) [(5z²/|r|² − 1) r − 2z pole], in m/s², with z = r·pole.

    `strength` is μ J2 R².
    """
    radius = norm(position)
    height = dot(position, pole)
    factor = 1.5 * strength / radius**5
    return combine(
        factor * (5.0 * (height / radius) ** 2 - 1.0), position, -2 * factor * height, pole
    )
