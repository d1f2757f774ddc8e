"""The LQR among the real bodies: states are from a planet's centre, in the axes of EME2000.

The reference is a true path, so the board needs no model of gravity. Its observer works on the
error e from that path, with the table's stiffness S and the sail's acceleration f:

    ë = S e + f(attitude) − f(the reference's) + d.

The two attitude controls are 2 tan(cone/2) times the normal's eastward and northward parts.
"""

import math

from gnc.guidance.law import Law
from gnc.guidance.tracking.demand import feedback, fill_in, within_limits
from gnc.guidance.tracking.estimator import correct, is_next_step, move_trim
from gnc.guidance.tracking.records import (
    CONTROL,
    CONTROLS,
    LIGHTNESS,
    STATE,
    STIFFNESS,
    TELEMETRY,
    TIME,
    TrackingCore,
    TrackingMemory,
    TrackingSettings,
    check_reference,
)
from gnc.guidance.tracking.reference import read_reference
from gnc.jit import kernel
from gnc.physics.quaternions import body_z, load_quaternion
from gnc.physics.sail import sail_force
from gnc.physics.sun import sun_position
from gnc.physics.vectors import (
    Vector,
    add,
    combine,
    cross,
    dot,
    load,
    out_of_axes,
    scale,
    store,
    unit,
)
from gnc.records import Array
from gnc.vehicle import Vehicle, film_coefficients

CALM = 0.1  # the most |S| step² for which the error's model holds, which a close pass exceeds


@kernel
def guide(core: TrackingCore, grid: Array, sunlight: Vector) -> Vector:
    settings, memory, state = core.settings, core.memory, core.state
    if state.time > grid[-1, TIME] * settings.time_unit:
        return sunlight
    if not (memory.started and state.time == memory.time):
        _update_estimate(core, grid)
    controls = memory.controls
    for j in range(CONTROLS):
        controls[j] = within_limits(settings, memory, j, memory.trim[j] + feedback(memory, j))
    fill_in(settings, memory, core.command)
    # Near edge-on, a turn about the Sun line must follow the circle: its tangent leaves the disc.
    first, second = controls[0], controls[1]
    turn = memory.row[CONTROL] * second - memory.row[CONTROL + 1] * first
    share = math.sqrt(max(1.0 - 0.25 * turn * turn / (first**2 + second**2 + 1e-300), 0.0))
    return _normal(core.vehicle, unit(load(memory.sunlight)), share * first, share * second)


@kernel
def _update_estimate(core: TrackingCore, grid: Array) -> None:
    """`memory.sunlight` is left as the whole vector from the Sun."""
    vehicle, settings, memory, state = core.vehicle, core.settings, core.memory, core.state
    position = scale(1.0 / settings.length_unit, load(state.position))
    velocity = scale(settings.time_unit / settings.length_unit, load(state.velocity))
    step, row = vehicle.step / settings.time_unit, memory.row
    can_predict = is_next_step(vehicle, memory, state) and _is_calm(row, step)
    dr, dv = _predict_error(core, step) if can_predict else (position, velocity)
    read_reference(grid, settings.loop_start, state.time / settings.time_unit, step, row)
    if can_predict:
        r, v = add(load(row[STATE:]), dr), add(load(row[STATE + 3 :]), dv)
        position, velocity = _corrected(settings, memory, position, velocity, r, v)
    memory.started, memory.time = memory.started + 1 if can_predict else 1, state.time
    store(memory.position, position)
    store(memory.velocity, velocity)
    # An error in the sail's force turns with the Sun.
    disturbance, pole = load(memory.disturbance), load(vehicle.sun.axes[2])
    turn = vehicle.sun.mean_motion * vehicle.step
    store(memory.disturbance, combine(1.0, disturbance, turn, cross(pole, disturbance)))
    sun = sun_position(vehicle.sun, state.time + 0.5 * vehicle.step)
    midway = combine(1.0, position, step / 2, velocity)
    store(memory.sunlight, combine(1.0, midway, -1.0 / settings.length_unit, sun))
    move_trim(settings, memory)


@kernel
def _corrected(
    settings: TrackingSettings,
    memory: TrackingMemory,
    position: Vector,
    velocity: Vector,
    r: Vector,
    v: Vector,
) -> tuple[Vector, Vector]:
    """The first states are averaged, since the steady gains would trust the first one too long.

    `memory.started` counts them.
    """
    share = 1.0 / (memory.started + 1)
    if share > settings.observer[0, 0] / 2 and share > settings.observer[1, 1]:
        return combine(1.0 - share, r, share, position), combine(1.0 - share, v, share, velocity)
    return correct(settings, memory, position, velocity, r, v)


@kernel
def _predict_error(core: TrackingCore, step: float) -> tuple[Vector, Vector]:
    """Over the last step, by the midpoint rule. The row and the command are still that step's."""
    vehicle, memory, command, row = core.vehicle, core.memory, core.command, core.memory.row
    from_sun = load(memory.sunlight)
    ray, dr, dv = unit(from_sun), load(memory.error), load(memory.error[3:])
    normal = body_z(load_quaternion(core.state.quaternion))
    given = sail_force(film_coefficients(vehicle, command.reflectivity), ray, normal)
    planned = sail_force(
        load(vehicle.b), ray, _normal(vehicle, ray, row[CONTROL], row[CONTROL + 1])
    )
    size, lightness = 0.5 / dot(from_sun, from_sun), command.lightness * core.settings.lightness
    midway = combine(1.0, dr, step / 2, dv)
    natural = (
        dot(load(row[STIFFNESS:]), midway),
        dot(load(row[STIFFNESS + 3 :]), midway),
        dot(load(row[STIFFNESS + 6 :]), midway),
    )
    sail = combine(size * lightness, given, -size * row[CONTROL + LIGHTNESS], planned)
    later = combine(1.0, dv, step, add(add(natural, sail), load(memory.disturbance)))
    return combine(1.0, dr, step / 2, add(dv, later)), later


@kernel
def _is_calm(row: Array, step: float) -> bool:
    square = 0.0
    for column in range(STIFFNESS, STIFFNESS + 9):
        square += row[column] ** 2
    return square * step**4 < CALM**2


@kernel
def _normal(vehicle: Vehicle, ray: Vector, first: float, second: float) -> Vector:
    """Past edge-on, the sideways force would change its sign, so it stops there."""
    square = 0.25 * (first * first + second * second)
    east = unit(cross(load(vehicle.sun.axes[2]), ray))
    parts = max(1.0 - square, 0.0), first, second
    return unit(out_of_axes((ray, east, cross(ray, east)), parts))


def reset(core: TrackingCore, grid: Array) -> None:
    check_reference(core.settings, grid)
    if core.settings.mu or len(grid) < 2:
        raise ValueError("a path among the real bodies has two rows or more, and no mass ratio")


LAW = Law("lqr-ephemeris", guide, TrackingSettings.dtype, TrackingMemory.dtype, reset, TELEMETRY)
