"""One step of the attitude and the orbit together, in any world.

A step is cut into legs, short enough that neither the body nor the orbit turns far in one. The body
flies each leg first, along the path foreseen. The orbit then flies it at the body's mean attitude.
"""

import math
from collections.abc import Callable

from gnc.jit import specialise
from hil.truth.algebra import Floats, Struct, length, put, triple
from hil.truth.attitude.actuators import hold, run_wheels
from hil.truth.attitude.dynamics import turn
from hil.truth.attitude.geomagnetism import cover, field_on_arc
from hil.truth.attitude.rotations import (
    axes_of,
    product,
    put_quaternion,
    quaternion_in,
    to_body,
    turn_by,
)
from hil.truth.attitude.sensors import walk_bias
from hil.truth.attitude.surroundings import Samples
from hil.truth.spacecraft import take_attitude

Advance = Callable[[Struct, Floats, Struct, Struct, float], bool]
# Its arguments are those of `advance`, below.
Coupled = Callable[[Struct, Floats, Struct, Struct, Struct, Struct, Struct, Struct, float], bool]

fly_orbit: Advance
path_pace: Callable[[Struct, Struct], float]
survey: Callable[[Struct, Floats, Struct, Struct, Struct, float], Samples]

_TURN = 0.125  # rad of the body in one leg
_PATH = 0.0125  # rad of the path
_MOST_LEGS = 4096  # that the body's turning may ask for in one step


def coupled(
    fly_orbit: Advance,
    path_pace: Callable[[Struct, Struct], float],
    survey: Callable[[Struct, Floats, Struct, Struct, Struct, float], Samples],
) -> Coupled:
    """`path_pace(model, spacecraft)` is how fast the surroundings change, in rad/s.

    `survey(model, track, body, spacecraft, command, span)` samples them over a leg, in the inertial
    axes that match the quaternion's reference frame at its start.
    """
    return specialise(_advance, fly_orbit=fly_orbit, path_pace=path_pace, survey=survey)


def _advance(
    models: Struct,
    track: Floats,
    spacecrafts: Struct,
    means: Struct,
    bodies: Struct,
    true_states: Struct,
    commands: Struct,
    actuations: Struct,
    end: float,
) -> bool:
    """As `fly_orbit`, to which it gives `means` as the command, and `spacecrafts` as the state.

    That is a view of the start of `true_states`, so one compiled orbit serves both kinds.
    """
    model, spacecraft, body, true = models[0], spacecrafts[0], bodies[0], true_states[0]
    start = q = quaternion_in(true.quaternion)
    peak_turn, flying = true.peak_turn, True
    means[0] = commands[0]
    if true.time < end:
        hold(body, true, commands[0], actuations[0], end - true.time)
        walk_bias(body.sensors, true, int(true.time / body.step + 0.5))
    while flying and true.time < end:
        time = true.time
        turning = min(length(triple(true.rate)) / _TURN, _MOST_LEGS / body.step)
        legs = math.ceil((end - time) * max(path_pace(model, spacecraft) / _PATH, turning))  # noqa: F821
        drive, span = run_wheels(body, true, (end - time) / max(legs, 1))
        cover(body.geomagnetism, time, span, triple(true.position), triple(true.velocity))
        samples = survey(model, track, body, spacecraft, commands[0], span)  # noqa: F821
        q, mean = turn(body, true, q, samples, drive, span)
        if body.frame_rate:
            back = turn_by((0.0, 0.0, -0.5 * span * body.frame_rate))
            q, mean = product(back, product(back, q)), product(back, mean)
        put_quaternion(means[0].quaternion, mean)
        later = end if span >= (1.0 - 1e-12) * (end - time) else time + span
        flying = fly_orbit(models, track, spacecrafts, means, later)  # noqa: F821
    put_quaternion(true.quaternion, start)
    put_quaternion(means[0].quaternion, q)
    true.peak_turn = peak_turn
    take_attitude(spacecraft, means[0].quaternion)
    cover(body.geomagnetism, true.time, 0.0, triple(true.position), triple(true.velocity))
    put(true.field, to_body(axes_of(q), field_on_arc(body.geomagnetism, true.time)))
    return flying
