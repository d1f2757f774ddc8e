"""The surroundings of a rigid body in the inertial truth, in the axes of EME2000."""

import math

from gnc.jit import inlined, kernel
from gnc.records import Array
from hil.truth.algebra import ZERO, Triple, add, dot, length, minus, times, triple, unit
from hil.truth.attitude.body import Body
from hil.truth.attitude.coupling import coupled
from hil.truth.attitude.geomagnetism import field_on_arc
from hil.truth.attitude.kepler import ahead, orbital_rate
from hil.truth.attitude.surroundings import Samples, Surroundings
from hil.truth.forces.drag import density_at, flow_at
from hil.truth.forces.force import solar_pressure
from hil.truth.inertial.model import Inertial
from hil.truth.messages import Command
from hil.truth.spacecraft import RigidBody
from hil.truth.sunlight import visible_share
from hil.truth.track import SUN, position_at


@inlined
def _frame_rate(model: Inertial) -> float:
    return 0.0


@inlined
def _path_rate(model: Inertial, true: RigidBody) -> float:
    return orbital_rate(model.mu, triple(true.position), triple(true.velocity))


@kernel
def _survey(
    model: Inertial, track: Array, body: Body, true: RigidBody, command: Command, span: float
) -> Samples:
    time, r, v = true.time, triple(true.position), triple(true.velocity)
    sun = position_at(model, track, SUN, time)
    later_sun = position_at(model, track, SUN, time + span)
    middle_sun = times(0.5, add(sun, later_sun))
    return (
        _surroundings(model, body, time, sun, (r, v)),
        _surroundings(model, body, time + span / 2, middle_sun, ahead(model.mu, r, v, span / 2)),
        _surroundings(model, body, time + span, later_sun, ahead(model.mu, r, v, span)),
    )


@inlined
def _surroundings(
    model: Inertial, body: Body, time: float, sun: Triple, state: tuple[Triple, Triple]
) -> Surroundings:
    r, v = state
    from_sun, inverse = minus(r, sun), 1.0 / dot(r, r)
    return Surroundings(
        times(inverse * math.sqrt(3.0 * model.mu * math.sqrt(inverse)), r),
        ZERO,
        unit(from_sun),
        solar_pressure(model, length(from_sun)) * visible_share(model.shadow, model.radius, r, sun),
        flow_at(model.forces.drag, r, v),
        density_at(model.forces.drag, time, r),
        field_on_arc(body.geomagnetism, time),
    )


advance = coupled(_frame_rate, _path_rate, _survey)
