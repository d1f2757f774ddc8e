"""An element set from the ground, which the orbit filter takes in at the set's own epoch.

Tracking finds an orbit's period far better than its phase. So the set's errors are correlated:
they are mostly along the track, and they leave the energy nearly right.
"""

import math

from gnc.events import Event
from gnc.jit import kernel
from gnc.messages.orbit_sensors import OrbitReadings
from gnc.messages.step import State
from gnc.navigation.kalman import start_estimate, take_in_correlated
from gnc.navigation.orbit_filter import adopt, restart
from gnc.navigation.prediction import Model, central_gravity
from gnc.navigation.records import MEASURED, Estimate
from gnc.orbit_sensors.clock import time_now
from gnc.orbit_sensors.fixes import is_possible
from gnc.orbit_sensors.records import ACROSS, ALONG, GROWTH_TIME, OUTWARD, Navigator
from gnc.orbit_sensors.replay import coast, replay
from gnc.physics.vectors import (
    Vector,
    combine,
    cross,
    dot,
    load,
    norm,
    scale,
    store,
    subtract,
    unit,
)
from gnc.records import Array
from gnc.vehicle import Vehicle

_VAGUE = 100.0  # times a set's errors, for an estimate that knows nothing else
_LONGEST_SLIDE = 0.5  # rad of orbit


@kernel
def take_elements(navigator: Navigator, vehicle: Vehicle, readings: OrbitReadings) -> bool:
    """Whether the present estimate must be found again."""
    settings, memory, work = navigator.settings, navigator.memory, navigator.work
    navigation, measured, time = memory.navigation, work.measured, readings.elements_time
    estimate = navigation.estimate
    if memory.sets and time == memory.set_time:
        return False
    memory.sets, memory.set_time = memory.sets + 1, time
    _find_state(settings.body.mu, readings, measured)
    is_recent = abs(time_now(memory.clock) - time) < settings.filter.longest_outage
    if not (is_possible(navigator, vehicle, measured) and is_recent):
        memory.events |= Event.STATE_REJECTED.value
        return False
    if estimate.agreed and (time <= estimate.measured_at or _has_better_fixes(navigator)):
        return False
    _fill_rows(work.rows, settings.body.mu, settings.set_error, measured)
    film = load(vehicle.b)
    model = Model(vehicle, settings.body, settings.field, settings.aero, settings.filter, 0.0, film)
    navigation.candidate.agreed = memory.is_on_fixes = 0
    if estimate.agreed and time >= estimate.time:
        replay(navigator, vehicle, estimate, time)
        _straighten(navigator, estimate, load(measured.position))
        if take_in_correlated(navigation.update, estimate, measured, work.rows):
            adopt(model, settings.grid, navigation, measured)
            return True
        memory.events |= Event.FILTER_RESTARTED.value  # the ground is the better judge
        restart(settings.filter, navigation, estimate, measured)
    else:
        start_estimate(settings.filter, navigation, estimate, measured, 1.0)
    rate = norm(load(measured.velocity)) / norm(load(measured.position))
    for i in range(MEASURED):
        estimate.covariance[i, i] = (_VAGUE * settings.set_error * (1.0 if i < 3 else rate)) ** 2
    take_in_correlated(navigation.update, estimate, measured, work.rows)
    estimate.agreed = 1
    return True


@kernel
def _has_better_fixes(navigator: Navigator) -> bool:
    memory, p = navigator.memory, navigator.memory.present.covariance
    is_better = p[0, 0] + p[1, 1] + p[2, 2] < navigator.settings.set_error**2
    return memory.is_on_fixes != 0 and is_better


@kernel
def _find_state(mu: float, elements: OrbitReadings, state: State) -> None:
    p, e, anomaly = elements.semi_latus_rectum, elements.eccentricity, elements.true_anomaly
    node = math.cos(elements.ascending_node), math.sin(elements.ascending_node), 0.0
    cos, sin = math.cos(elements.inclination), math.sin(elements.inclination)
    ahead, latitude = (-cos * node[1], cos * node[0], sin), elements.periapsis_argument + anomaly
    up = combine(math.cos(latitude), node, math.sin(latitude), ahead)
    level = combine(-math.sin(latitude), node, math.cos(latitude), ahead)
    nearness, speed = 1.0 + e * math.cos(anomaly), math.sqrt(mu / p)
    state.time = elements.elements_time
    store(state.position, scale(p / nearness, up))
    store(state.velocity, combine(speed * e * math.sin(anomaly), up, speed * nearness, level))


@kernel
def _fill_rows(rows: Array, mu: float, error: float, measured: State) -> None:
    """Each turns an error of position and velocity into an independent one of size 1.

    They are of the position's three parts; of the velocity outwards, less what moving along the
    track explains; of the velocity across the plane; and of the energy, v·δv − g·δr.
    """
    r, v, none = load(measured.position), load(measured.velocity), (0.0, 0.0, 0.0)
    along, across = unit(v), unit(cross(r, v))
    outward, gravity = cross(along, across), scale(-mu / norm(r) ** 3, r)
    rate, bend = norm(v) / norm(r), dot(gravity, outward) / norm(v)
    _set_row(rows[0], outward, none, OUTWARD * error)
    _set_row(rows[1], along, none, ALONG * error)
    _set_row(rows[2], across, none, ACROSS * error)
    _set_row(rows[3], scale(-bend, along), outward, OUTWARD * error * rate)
    _set_row(rows[4], none, across, ACROSS * error * rate)
    _set_row(rows[5], scale(-1.0, gravity), v, error * norm(v) / (3.0 * GROWTH_TIME))


@kernel
def _set_row(row: Array, of_position: Vector, of_velocity: Vector, error: float) -> None:
    store(row, scale(1.0 / error, of_position))
    store(row[3:], scale(1.0 / error, of_velocity))


@kernel
def _straighten(navigator: Navigator, estimate: Estimate, position: Vector) -> None:
    """Move the estimate onto the orbit's tangent at the measured position, as far from it.

    The update is linear, and would take the curve of a long error along the track for an error
    in the energy.
    """
    mean, time = estimate.mean, estimate.time
    r, v = load(mean), load(mean[3:])
    lead = dot(subtract(position, r), v) / dot(v, v)
    if abs(lead) * norm(v) < _LONGEST_SLIDE * norm(r):
        coast(navigator, estimate, lead)
        r, v, estimate.time = load(mean), load(mean[3:]), time
        gravity = central_gravity(navigator.settings.body, load(estimate.held.pole), r)
        store(mean, combine(1.0, r, -lead, v))
        store(mean[3:], combine(1.0, v, -lead, gravity))
