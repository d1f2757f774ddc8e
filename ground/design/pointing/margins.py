"""What the board can count on in a slew, and how far it keeps from each constraint."""

import math

import numpy as np

from gnc.attitude.records import SLEW_FILL
from gnc.pointing.directions import Kind
from ground.design.orbit.knowledge import position_error
from ground.mission.attitude import Attitude
from ground.mission.common import Mission
from ground.mission.directions import Direction

_SUN_ERROR = math.radians(0.1)  # of the board's series, and of its coasting with no state
_LOOP_ERROR = math.radians(1.0)  # by which a reference may swing wide of a barrier
_ROD_ERROR = math.radians(6)  # the same, where the rods must do a wheel's work
_WIDEST = math.radians(35)
_ROOM_SHARES = 0.5, 0.85  # that the usual margin, and the widest, may take
_DEVIATIONS = 4.5
_FAR, _FAST = 1e8, 5e3  # m from any planet and m/s, at least, of a sail that does not orbit one


def slew_rate(mission: Mission) -> float:
    """In rad/s, about the worst axis. That is the normal, if the wheels set the limit."""
    if not (attitude := mission.attitude):
        return min(mission.sail.max_slew, math.pi / mission.step)
    if attitude.wheels.span_three_axes:
        fastest = SLEW_FILL * attitude.wheels.max_momentum / _wheels_per_rate(attitude)
    else:  # the mean of a right angle from rest to rest
        fastest = math.sqrt(math.pi / 8 * acceleration(mission))
    return min(mission.sail.max_slew, fastest, 0.5 / mission.step)


def acceleration(mission: Mission) -> float:
    """In rad/s², of the loop's reference about the worst axis; 0 for a sail that turns at once."""
    if not (attitude := mission.attitude):
        return 0.0
    if not (wheels := attitude.wheels).span_three_axes:
        return attitude.rod_acceleration
    torque = 0.5 * min(wheels.max_torque, wheels.max_momentum / (8 * mission.step))
    return torque / _wheels_per_rate(attitude)


def _wheels_per_rate(attitude: Attitude) -> float:
    """The most momentum that a turn at 1 rad/s asks of the busiest wheel."""
    return float(np.linalg.norm(attitude.wheels.faces @ attitude.inertia, axis=1).max())


def margins(mission: Mission) -> tuple[float, float]:
    """The usual one, and the widest. Neither takes all of the room between the constraints."""
    room = mission.pointing.room if mission.pointing else math.pi
    usual = _SUN_ERROR
    if attitude := mission.attitude:
        usual = _LOOP_ERROR if attitude.wheels.span_three_axes else _ROD_ERROR
    return min(usual, _ROOM_SHARES[0] * room), min(_WIDEST, _ROOM_SHARES[1] * room)


def periapsis(mission: Mission) -> tuple[float, float]:
    """Its radius and the speed there, on the first orbit."""
    near = mission.surroundings
    if not near.period:
        return _FAR, _FAST
    radius = (near.body.mu * (near.period / math.tau) ** 2) ** (1 / 3) * (1 - near.eccentricity)
    return radius, math.sqrt(near.body.mu * (1 + near.eccentricity) / radius)


def direction_error(mission: Mission, direction: Direction) -> float:
    """In rad, that the board's errors of position and velocity will hardly ever pass."""
    near, truth, (radius, speed) = mission.surroundings, mission.truth, periapsis(mission)
    if direction.kind == Kind.SUN:
        return 0.0
    predicted = position_error(mission)  # on real sensors. It is mostly along the track
    if direction.kind == Kind.VELOCITY:
        slowest = speed * (1 - near.eccentricity) / (1 + near.eccentricity)
        return math.atan(_DEVIATIONS * (truth.velocity_noise / slowest + predicted / radius))
    distance = radius - near.body.radius if direction.station else radius
    return math.atan2(_DEVIATIONS * (truth.position_noise + predicted), distance)


def direction_rate(mission: Mission, direction: Direction) -> float:
    """In rad/s, at its fastest: at the periapsis, and over a station."""
    radius, speed = periapsis(mission)
    if direction.kind == Kind.SUN or not mission.surroundings.period:
        return 0.0
    return speed / max(radius - mission.surroundings.body.radius * bool(direction.station), 1.0)
