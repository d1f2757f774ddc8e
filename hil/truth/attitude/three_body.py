"""The surroundings of a rigid body in the restricted three-body problem."""

import math

from gnc.jit import inlined, kernel
from gnc.records import Array
from hil.truth.actuators import area_share, tinted
from hil.truth.algebra import ZERO, Triple, length, minus, plus, times, triple
from hil.truth.attitude.body import Body
from hil.truth.attitude.coupling import coupled
from hil.truth.attitude.surroundings import Samples, Surroundings
from hil.truth.messages import Command
from hil.truth.rotations import axes_of, from_body, turn_by
from hil.truth.spacecraft import RigidBody
from hil.truth.sunlight import reflectivity_at
from hil.truth.three_body.model import ThreeBody, earth_to_moon, from_planet, from_sun, sunlight


@inlined
def _frame_rate(model: ThreeBody) -> float:
    return 1.0 / model.time_unit


@kernel
def _path_rate(model: ThreeBody, true: RigidBody) -> float:
    planet = ((1.0 - model.mass_ratio) * model.distance, 0.0, 0.0)
    near = length(minus(triple(true.position), planet))
    return _frame_rate(model) + length(triple(true.velocity)) / near


@kernel
def _survey(
    model: ThreeBody, track: Array, body: Body, true: RigidBody, command: Command, span: float
) -> Samples:
    """It also tells the body what these dynamics' actuators make of the film."""
    body.held.area_share = area_share(model.actuators, command)
    if not (body.has_panels and model.actuators.panels):  # else those are summed one by one
        worn = reflectivity_at(model.film, true.time)
        body.held.reflectivity = tinted(model.actuators, worn, command)
    return (
        _surroundings(model, track, body, true, 0.0),
        _surroundings(model, track, body, true, span / 2),
        _surroundings(model, track, body, true, span),
    )


@kernel
def _surroundings(
    model: ThreeBody, track: Array, body: Body, true: RigidBody, lead: float
) -> Surroundings:
    clock, e = (true.time + lead) / model.time_unit, model.eccentricity
    place = plus(triple(true.position), lead, triple(true.velocity))
    r, apart = times(1.0 / model.distance, place), earth_to_moon(model, track, clock)
    frame = axes_of(turn_by((0.0, 0.0, lead * _frame_rate(model))))
    pulse = (1.0 - e * e) / (1.0 + e * math.cos(model.start_anomaly + clock))
    r1 = times(pulse, from_body(frame, from_sun(model, r)))
    r2 = times(pulse, from_body(frame, from_planet(model, r, apart)))
    sun, distance = 1.0 - model.mass_ratio, length(r1)
    gravity = sun * model.distance / (model.time_unit * distance) ** 2
    return Surroundings(
        _tide(model, (1.0 - model.moon_share) * model.mass_ratio, r2),
        _tide(model, sun, r1),
        times(1.0 / distance, r1),
        sunlight(model, r, apart) * model.lightness * gravity * body.mass_to_area / 2,
        ZERO,
        0.0,
        ZERO,
    )


@kernel
def _tide(model: ThreeBody, mass: float, offset: Triple) -> Triple:
    return times(math.sqrt(3.0 * mass / length(offset) ** 5) / model.time_unit, offset)


advance = coupled(_frame_rate, _path_rate, _survey)
