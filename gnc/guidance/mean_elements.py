"""The mean orbit that guidance steers, and where it will drift with no help from the sail.

Averaging the field costs a hundred evaluations of it or more. A law that wants the mean orbit at
each step therefore averages a few times an orbit, and integrates the periodic part in between.
"""

import math
from typing import Protocol, TypeAlias

from gnc.block import Core
from gnc.guidance.orbit_settings import OrbitSettings
from gnc.guidance.planner.records import Goal
from gnc.jit import kernel
from gnc.physics.averaging import CHANGE_SIZE, Averages, add_impulse, average_field, changed_ellipse
from gnc.physics.central_body import CentralBody, frames_at
from gnc.physics.elements import element_value
from gnc.physics.field import FieldModel, field_acceleration, has_third_bodies, pole_at
from gnc.physics.kepler import Ellipse, is_bound, period
from gnc.physics.linear import accumulate, assign
from gnc.physics.mean_orbit import mean_ellipse, precessed_ellipse
from gnc.physics.sun import SunSeries
from gnc.physics.vectors import Vector, dot, load, wrap
from gnc.records import Array, Struct, array


class MeanElements(Struct):
    averages: Averages
    rate: Array = array(CHANGE_SIZE)  # of the periodic part, at `time`
    time: float
    expires: float


class _MeanMemory(Protocol):
    mean: MeanElements


_MeanCore: TypeAlias = Core[OrbitSettings, _MeanMemory]

_AVERAGES_IN_AN_ORBIT = 4
_LONGEST_STRIDE = 1.0  # rad of the fastest harmonic that the trapezium rule may cross at once


@kernel
def mean_orbit(core: _MeanCore, grid: Array) -> Ellipse:
    """Of the state. Check the result with `is_bound`."""
    body, field, state = core.settings.body, core.settings.field, core.state
    r, v, pole = load(state.position), load(state.velocity), pole_at(body, field, state.time)
    orbit = mean_ellipse(body.mu, body.j2 * body.radius**2, pole, r, v)
    if not (is_bound(orbit) and (field.degree or has_third_bodies(field))):
        return orbit
    memory = core.memory.mean
    _follow_field(core.settings, core.vehicle.sun, grid, state.time, orbit, r, v, memory)
    mean = changed_ellipse(body.mu, orbit, -1.0, memory.averages.periodic)
    return mean if is_bound(mean) else orbit


@kernel
def drifted_orbit(
    body: CentralBody,
    field: FieldModel,
    averages: Averages,
    time: float,
    orbit: Ellipse,
    duration: float,
) -> Ellipse:
    """A mean orbit after this long: secular J2, and the drift that `averages` holds."""
    moved = changed_ellipse(body.mu, orbit, duration, averages.drift)
    pole, area = pole_at(body, field, time), body.j2 * body.radius**2
    return precessed_ellipse(body.mu, area, pole, moved if is_bound(moved) else orbit, duration)


@kernel
def foresee_drift(core: _MeanCore, goal: Goal, orbit: Ellipse, drift: Array) -> None:
    """How far each of the goal's elements will move in the next orbit, which `mean_orbit` gave."""
    body, series, time = core.settings.body, core.vehicle.sun, core.state.time
    duration = period(body.mu, orbit)
    averages = core.memory.mean.averages
    later = drifted_orbit(body, core.settings.field, averages, time, orbit, duration)
    frames = frames_at(body, series, time)
    later_frames = frames_at(body, series, time + duration)
    for row in range(goal.count):
        element = goal.elements[row]
        before = element_value(element, orbit, frames)
        drift[row] = wrap(element_value(element, later, later_frames) - before)


@kernel
def _follow_field(
    settings: OrbitSettings,
    series: SunSeries,
    grid: Array,
    time: float,
    orbit: Ellipse,
    r: Vector,
    v: Vector,
    memory: MeanElements,
) -> None:
    body, field, averages = settings.body, settings.field, memory.averages
    elapsed = time - memory.time
    stride = (field.degree + 2) * elapsed * math.sqrt(dot(v, v) / dot(r, r))
    carries_on = time < memory.expires and 0.0 <= stride < _LONGEST_STRIDE
    if carries_on:
        accumulate(averages.periodic, 0.5 * elapsed, memory.rate)
    else:
        average_field(body, field, series, grid, time, orbit, r, averages)
        memory.expires = time + period(body.mu, orbit) / _AVERAGES_IN_AN_ORBIT
    assign(memory.rate, -1.0, averages.drift)
    perturbation = field_acceleration(body, field, series, grid, time, r)
    add_impulse(memory.rate, body.mu, orbit, r, v, perturbation)
    if carries_on:
        accumulate(averages.periodic, 0.5 * elapsed, memory.rate)
    memory.time = time
