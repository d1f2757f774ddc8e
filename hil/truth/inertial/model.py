"""The parameters and the memory of the inertial truth."""

import math

from gnc.jit import kernel
from gnc.records import Array, Record, array, scalar
from hil.truth.actuators import Actuators
from hil.truth.algebra import Triple, length, put, times, triple, unit
from hil.truth.cubic import Cubic
from hil.truth.forces.drag import Drag
from hil.truth.forces.force import Force, Kind, Model, Scene, has_smooth
from hil.truth.forces.harmonics import Harmonics
from hil.truth.forces.registry import FORCES
from hil.truth.integrator import MOST_STAGES
from hil.truth.own import Hook
from hil.truth.parts import layout
from hil.truth.sunlight import SHADOWS
from hil.truth.track import axes_at


class Arc(Cubic):
    """The sum of the smooth forces, along the path just ahead."""

    # The state in which the propagator last left the sail.
    left_time: float
    left_position: Array = array(3)
    left_velocity: Array = array(3)


class Inertial(Model):
    floor: float  # the radius at which the flight ends
    ends_at_escape: int
    is_keplerian: int  # while the sail coasts
    # At most one of these is set, and neither if no smooth force acts.
    follows_arcs: int
    finds_smooth_afresh: int  # at every stage
    stages: Array = array((MOST_STAGES, 3))  # the integrator's scratch
    arc: Arc
    actuators: Actuators  # of a flat sail
    own: Hook  # of the user's forces
    forces: Record = scalar(dtype=layout(FORCES))


def configure(model: Inertial, scene: Scene) -> list[Force]:
    """Fill in all but the sail and the track. Returns the forces that act."""
    centre, environment = scene.centre, scene.environment
    model.mu, model.radius, model.floor = centre.mu, centre.radius, centre.radius
    model.actuators.area[:] = 1.0
    model.pole[:] = centre.equator[2]
    model.shadow = SHADOWS.index(environment.shadow)
    model.inverse_square = environment.sun_distance_scaling
    acting = [force for force in FORCES if force.configure(model.forces[force.name], scene)]
    model.is_keplerian = not any(force.kind in (Kind.GRAVITY, Kind.SMOOTH) for force in acting)
    if has_smooth(acting):  # round the Sun an arc would hold few steps
        model["finds_smooth_afresh" if centre.path == "sun" else "follows_arcs"] = 1
    return acting


@kernel
def time_scale(model: Inertial, position: Triple) -> float:
    """√(r³/μ), in which a circular orbit at this radius sweeps a radian."""
    r = max(length(position), model.radius)
    return r * math.sqrt(r / model.mu)


@kernel
def move_pole(model: Inertial, track: Array, time: float) -> None:
    """With a real field, J2 and the atmosphere keep to the body's true pole."""
    field: Harmonics = model.forces.harmonics
    drag: Drag = model.forces.drag
    if field.degree:
        pole = unit(axes_at(model, track, time)[2])
        put(model.pole, pole)
        put(drag.spin, times(length(triple(drag.spin)), pole))
