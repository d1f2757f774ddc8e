"""Split what the field does to an orbit into terms that cancel by themselves, and a slow drift.

This is first-order averaging along the mean ellipse under J2, by Kronrod quadrature. A change of
orbit is seven numbers: those of a, of the eccentricity vector and of the angular momentum.
"""

import math

from gnc.jit import kernel
from gnc.physics.central_body import CentralBody
from gnc.physics.field import FieldModel, body_axes_at, has_third_bodies, third_body_acceleration
from gnc.physics.harmonics import MAX_DEGREE, order_acceleration
from gnc.physics.kepler import (
    Ellipse,
    eccentric_anomaly,
    ellipse_from_vectors,
    period,
    state_at,
    true_anomaly_of,
)
from gnc.physics.mean_orbit import impulse_change, mean_anomaly, secular_j2_rates
from gnc.physics.quadrature import KRONROD_WEIGHTS, NODE_COUNT, NODES
from gnc.physics.sun import SunSeries
from gnc.physics.vectors import (
    Vector,
    add,
    combine,
    cross,
    dot,
    into_axes,
    load,
    norm,
    out_of_axes,
    scale,
    unit,
    wrap,
)
from gnc.records import Array, Struct, array

CHANGE_SIZE = 7
SLOWEST_CANCELLING = 5 * 86_400.0  # s. A tesseral term with a longer period counts as drift


class Averages(Struct):
    periodic: Array = array(CHANGE_SIZE)  # the osculating orbit less the mean one
    drift: Array = array(CHANGE_SIZE)  # of the mean one, in each second
    orders: Array = array((MAX_DEGREE + 1, 3))  # φ, −cot(φ/2)/2 and the slow share, as below


_THIRD_BODY_PANELS = 2  # in each orbit
_STRONGEST_TIDE = 0.02  # of gravity at apoapsis; beyond it first-order averaging means little


@kernel
def average_field(
    body: CentralBody,
    field: FieldModel,
    series: SunSeries,
    grid: Array,
    time: float,
    orbit: Ellipse,
    position: Vector,
    averages: Averages,
) -> None:
    """Fill in `averages` for a spacecraft that is at `position` on this bound orbit."""
    for i in range(CHANGE_SIZE):
        averages.periodic[i] = averages.drift[i] = 0.0
    start = true_anomaly_of(orbit.axes, position)
    if field.degree:
        _average_harmonics(body, field, grid, time, orbit, start, averages)
    if has_third_bodies(field):
        _average_third_bodies(body, field, series, time, orbit, start, averages)


@kernel
def add_impulse(
    change: Array, mu: float, orbit: Ellipse, r: Vector, v: Vector, impulse: Vector
) -> None:
    size, eccentricity, torque = impulse_change(mu, orbit.a, cross(r, v), r, v, impulse)
    change[0] += size
    for i in range(3):
        change[1 + i] += eccentricity[i]
        change[4 + i] += torque[i]


@kernel
def changed_ellipse(mu: float, orbit: Ellipse, times: float, change: Array) -> Ellipse:
    """The orbit after `times` this change. Check the result with `is_bound`."""
    momentum = math.sqrt(mu * orbit.a * (1.0 - orbit.e**2))
    return ellipse_from_vectors(
        orbit.a + times * change[0],
        combine(orbit.e, orbit.axes[0], times, load(change[1:])),
        unit(combine(momentum, orbit.axes[2], times, load(change[4:]))),
        orbit.axes[0],
    )


@kernel
def _average_harmonics(
    body: CentralBody,
    field: FieldModel,
    grid: Array,
    time: float,
    orbit: Ellipse,
    start: float,
    averages: Averages,
) -> None:
    """The body turns under the orbit, so order m's rate f repeats each period T with a phase φ.

    What repeats likewise is δ = ∫ f dτ / (exp(iφ) − 1). Its slowest harmonic has the rate
    c = ∫ f exp(−iφτ/T) dτ / T, and adds c T / (iφ) to δ. A share of that, which is 1 for zonal and
    resonant terms and 0 for daily ones, is moved from the periodic part to the drift.
    """
    mu, axes = body.mu, body_axes_at(field, time)
    node_rate, _, latitude_rate = secular_j2_rates(mu, body.j2 * body.radius**2, axes[2], orbit)
    duration = math.tau / latitude_rate
    turn = (field.spin - node_rate) * duration
    _weigh_orders(field, turn, duration, averages.orders)
    start_phase, momentum = mean_anomaly(orbit.e, start), math.sqrt(mu * orbit.a * (1 - orbit.e**2))
    panels = 4 + field.degree // 3
    half_width = math.pi / panels
    for panel in range(panels):
        for node in range(NODE_COUNT):
            anomaly = start + half_width * (2 * panel + 1 + NODES[node])
            r, v = state_at(mu, orbit, anomaly)
            share = (mean_anomaly(orbit.e, anomaly) - start_phase) / math.tau
            direction, ratio = unit(into_axes(axes, r)), body.radius / norm(r)
            periodic, slow = _weighted_accelerations(
                field, grid, averages.orders, direction, ratio, turn, share
            )
            weight = half_width * KRONROD_WEIGHTS[node] * mu / momentum  # dτ μ/r²
            periodic = out_of_axes(axes, scale(weight, periodic))
            add_impulse(averages.periodic, mu, orbit, r, v, periodic)
            slow = out_of_axes(axes, scale(weight / duration, slow))
            add_impulse(averages.drift, mu, orbit, r, v, slow)


@kernel
def _weigh_orders(field: FieldModel, turn: float, duration: float, orders: Array) -> None:
    slowest = math.tau * duration / SLOWEST_CANCELLING
    for m in range(field.order + 1):
        phase = wrap(-m * turn)
        phase = math.copysign(max(abs(phase), 1e-6), phase)
        orders[m, 0], orders[m, 1] = phase, -0.5 / math.tan(0.5 * phase)
        # Nothing is daily on a body that turns as slowly as the Moon.
        orders[m, 2] = 1.0 if abs(turn) < slowest else 1.0 / (1.0 + (phase / slowest) ** 4)


@kernel
def _weighted_accelerations(
    field: FieldModel,
    grid: Array,
    orders: Array,
    direction: Vector,
    ratio: float,
    turn: float,
    share: float,
) -> tuple[Vector, Vector]:
    """The integrands of the periodic part and of the drift, at this share of the period."""
    periodic = slow = (0.0, 0.0, 0.0)
    below = turned = 1 + 0j
    turning = complex(math.cos(turn * share), -math.sin(turn * share))
    for m in range(field.order + 1):
        x, y, z = order_acceleration(
            grid[0, field.start :], field.degree, m, direction, ratio, below
        )
        phase, weight = orders[m, 0], turned * complex(-0.5, orders[m, 1])
        if orders[m, 2] > 1e-3:
            kept = (
                orders[m, 2] * turned * complex(math.cos(phase * share), -math.sin(phase * share))
            )
            weight += kept * complex(0.0, 1.0 / phase)
            slow = add(slow, ((kept * x).real, (kept * y).real, (kept * z).real))
        periodic = add(periodic, ((weight * x).real, (weight * y).real, (weight * z).real))
        below *= complex(ratio * direction[0], ratio * direction[1]) if m else 1.0
        turned *= turning
    return periodic, slow


@kernel
def _average_third_bodies(
    body: CentralBody,
    field: FieldModel,
    series: SunSeries,
    time: float,
    orbit: Ellipse,
    start: float,
    averages: Averages,
) -> None:
    """The mean over a period T each way, with the weight 1 − |τ|/T, as the bodies move.

    The rate f gives the drift ∫ f (1 − |τ|/T) dτ / T, and the periodic part
    −∫ f sign(τ) (1 − |τ|/T)² dτ / 2.
    """
    mu, e, duration = body.mu, orbit.e, period(body.mu, orbit)
    apoapsis = scale(-orbit.a * (1.0 + e), orbit.axes[0])
    tide = norm(third_body_acceleration(field, series, time, apoapsis)) * dot(apoapsis, apoapsis)
    trust = 1.0 / (1.0 + (tide / (mu * _STRONGEST_TIDE)) ** 4)
    first = eccentric_anomaly(e, start)
    half_width = math.pi / _THIRD_BODY_PANELS
    for panel in range(-_THIRD_BODY_PANELS, _THIRD_BODY_PANELS):
        for node in range(NODE_COUNT):
            anomaly = first + half_width * (2 * panel + 1 + NODES[node])
            share = (anomaly - first - e * (math.sin(anomaly) - math.sin(first))) / math.tau
            r, v = state_at(mu, orbit, eccentric_anomaly(-e, anomaly))
            third_bodies = third_body_acceleration(field, series, time + share * duration, r)
            window = 1.0 - abs(share)
            weight = trust * window * half_width * KRONROD_WEIGHTS[node] * norm(r) / orbit.a
            add_impulse(averages.drift, mu, orbit, r, v, scale(weight / math.tau, third_bodies))
            weight *= -math.copysign(0.5 * window, share) * duration / math.tau
            add_impulse(averages.periodic, mu, orbit, r, v, scale(weight, third_bodies))
