"""The orbit by Cowell's method: r̈ = g + s + (A/m) f.

g is the large part of gravity, s the smooth forces of `arcs`, and f the force on each m² of sail.
The user's own forces are added to those.
One kernel serves every centre and mix of forces, since a force that does not act returns at once.
"""

import math
from typing import NamedTuple

from gnc.jit import inlined, kernel
from gnc.records import Array, Records
from hil.truth.actuators import area_share, tinted
from hil.truth.algebra import Triple, add, dot, length, minus, plus, rotate, times, triple
from hil.truth.block import Block, follow_command
from hil.truth.cubic import value_at
from hil.truth.forces.drag import density_at
from hil.truth.forces.force import Instant
from hil.truth.forces.registry import arc_frequency, faint, gravity, on_sail, smooth
from hil.truth.forces.third_bodies import is_inside_one
from hil.truth.inertial.arcs import cover, note_state
from hil.truth.inertial.model import Inertial, time_scale
from hil.truth.integrator import ALBRECHT_6, NYSTROM_4, stepper
from hil.truth.messages import Actuation, Command
from hil.truth.own import own_acceleration
from hil.truth.spacecraft import move_to
from hil.truth.sunlight import reflectivity_at, visible_share
from hil.truth.track import SUN, position_at

_STEP_ANGLE = 0.0125  # rad of a circular orbit at this radius, in one step at most
_SHORT_ANGLE = 0.006  # and in a step for which the fourth order is enough
_DRAG_STEPS = 50.0  # at least, in the drag's time scale m/(ρ v A)
_ARC_STEPS = 5.0  # at least, in the longest arc, where smooth forces are found afresh


class _Step(NamedTuple):
    """What holds through one step, in which the Sun moves in a straight line."""

    model: Inertial
    track: Array
    start: Instant
    sun_velocity: Triple
    faint_force: Triple


@kernel
def advance(
    blocks: Records[Block[Inertial]],
    track: Array,
    commands: Records[Command],
    actuations: Records[Actuation],
    end: float,
) -> bool:
    """False if the sail hits a body, or has escaped (v² ≥ 2μ/r) and the model ends there."""
    model, true = blocks[0].model, blocks[0].true
    follow_command(blocks[0], commands[0])
    nominal_area, worn = model.area_to_mass, reflectivity_at(model.film, true.time)
    model.area_to_mass *= area_share(model.actuators, commands[0])
    model.tint = tinted(model.actuators, worn, commands[0]) - worn
    normal = rotate(true.quaternion, (0.0, 0.0, 1.0))
    time, r, v = true.time, triple(true.position), triple(true.velocity)
    sun, is_clear = position_at(model, track, SUN, time), length(r) > model.floor
    while time < end and is_clear:
        now, scale = Instant(time, r, v, sun, normal), time_scale(model, r)
        braking = _DRAG_STEPS * true.density * length(v) * model.area_to_mass
        frequency, stop = max(1.0 / (_STEP_ANGLE * scale), braking), end
        if model.follows_arcs:
            stop = cover(model, track, now, true.density, frequency, end)
        elif model.finds_smooth_afresh:
            frequency = max(frequency, _ARC_STEPS * arc_frequency(model.forces, model, track, now))
        steps = math.ceil((stop - time) * frequency)
        later = stop if steps <= 1 else time + (stop - time) / steps
        h, later_sun = later - time, position_at(model, track, SUN, later)

        sun_velocity = times(1.0 / h, minus(later_sun, sun))
        middle = Instant(time + h / 2, plus(r, h / 2, v), v, plus(sun, h / 2, sun_velocity), normal)
        held = _Step(model, track, now, sun_velocity, faint(model.forces, model, track, middle))
        method = NYSTROM_4 if h <= _SHORT_ANGLE * scale else ALBRECHT_6
        r, v = _step(method, model.stages, held, time, r, v, h)

        time, sun = later, later_sun
        note_state(model.arc, time, r, v)
        true.density = density_at(model.forces.drag, time, r)
        has_hit = is_inside_one(model.forces.third_bodies, model, track, time, r)
        is_clear = length(r) > model.floor and not has_hit
    model.area_to_mass = nominal_area
    move_to(true, time, r, v, minus(r, sun))
    true.light = visible_share(model.shadow, model.radius, r, sun)
    has_escaped = dot(v, v) * length(r) >= 2.0 * model.mu
    return is_clear and not (model.ends_at_escape and has_escaped)


@inlined
def _acceleration(held: _Step, t: float, r: Triple, v: Triple) -> Triple:
    model, track, start = held.model, held.track, held.start
    now = Instant(t, r, v, plus(start.sun, t - start.time, held.sun_velocity), start.normal)
    force = add(held.faint_force, on_sail(model.forces, model, track, now))
    perturbation = times(model.area_to_mass, force)
    if model.own.kernel:
        perturbation = add(own_acceleration(model.own, t, r, v), perturbation)
    if model.follows_arcs:
        perturbation = add(value_at(model.arc, t), perturbation)
    elif model.finds_smooth_afresh:
        perturbation = add(smooth(model.forces, model, track, now), perturbation)
    return add(gravity(model.forces, model, track, now), perturbation)


_step = stepper(_acceleration)
