"""A heliogyro's blades pitched for torque, averaged over its spin.

Cyclic pitch alone gives none: half a turn later a blade has the same force on the opposite arm.
A collective pitch κ common to all the blades gives roll, and with cyclic pitch c a torque in the
disc's plane that goes as κc. So κ and c are swung together: the roll averages out, and κc does not.
"""

import math

import numpy as np

from gnc.attitude.records import LoopSettings, Unloading
from gnc.attitude.rotations import ZERO, clamped, row, set_row, shortened
from gnc.jit import inlined, kernel
from gnc.messages.step import Command
from gnc.physics.sail import sail_force
from gnc.physics.vectors import Vector, add, combine, cross, dot, norm, scale, subtract
from gnc.vehicle import Actuators

_AZIMUTHS = np.arange(8) * math.tau / 8
_COS, _SIN = np.cos(_AZIMUTHS), np.sin(_AZIMUTHS)
_DELTA = 0.02  # rad of pitch, for the differences
_DELTA_COS, _DELTA_SIN = math.cos(_DELTA), math.sin(_DELTA)
_SWING = 0.15  # rad: the most of either pitch, within which the torque is close to bilinear
_RIPPLE = 0.2  # of a wheel's limit: the momentum that the swinging roll may borrow
_QUICKEST = 0.2  # rad of the swing in one step
_DAMPING = 0.1  # of the torque for each rad, facing the Sun
_IDLE = 0.01  # of the most torque; the swing does not shrink further
_INSIDE, _ROUNDING = 1 - 1e-5, 2e-7  # keep pitches within their limits in single precision


@kernel
def drive_blades(
    settings: LoopSettings,
    actuators: Actuators,
    unloading: Unloading,
    demand: Vector,
    b: Vector,
    ray: Vector,
    force: float,
    steps: int,
    step: float,
    command: Command,
) -> Vector:
    """Add to the command's pitches for a mean torque of `demand`. Returns the torque now.

    `force` is the pressure times the blades' area.
    """
    size = force * settings.blade_radius
    frequency = min(_QUICKEST, 0.5 * actuators.pitch_change / _SWING)  # rad in one step
    ripple = _RIPPLE * settings.wheels.max_momentum
    widest = min(ripple * frequency / (step * 2.0 * size + 1e-300), _SWING)
    common, cos, sin = _swing(
        unloading, scale(1.0 / (size + 1e-300), demand), widest, math.sin(frequency * steps)
    )
    even, odd = np.float64(command.blades[0]) + common, np.float64(command.blades[1]) + common
    cos, sin = cos + np.float64(command.cyclic[0]), sin + np.float64(command.cyclic[1])
    shrink = min(_INSIDE * actuators.max_pitch / (_peak(even, odd, cos, sin) + 1e-300), 1.0)
    now = unloading.pitches
    moves = (
        shrink * even - now[0],
        shrink * odd - now[1],
        shrink * cos - now[2],
        shrink * sin - now[3],
    )
    allowed = max(actuators.pitch_change - _ROUNDING, 0.0) if steps else math.inf
    share = min(allowed / (_peak(moves[0], moves[1], moves[2], moves[3]) + 1e-300), 1.0)
    now[0], now[1] = now[0] + share * moves[0], now[1] + share * moves[1]
    now[2], now[3] = now[2] + share * moves[2], now[3] + share * moves[3]
    for blade in range(actuators.blades):
        command.blades[blade] = now[blade % 2]
    command.cyclic[0], command.cyclic[1] = now[2], now[3]
    return scale(size, _survey(unloading, b, ray))


@inlined
def _peak(even: float, odd: float, cos: float, sin: float) -> float:
    return max(abs(even), abs(odd)) + math.sqrt(cos * cos + sin * sin)


@inlined
def _swing(unloading: Unloading, demand: Vector, widest: float, wave: float) -> Vector:
    """The common pitch and the two cyclic ones, at this point of the swing."""
    slope = row(unloading.blade_slopes, 0)
    steady = clamped(demand[2] * slope[2] / (slope[2] ** 2 + _DAMPING**2), _SWING)
    left = combine(1.0, demand, -steady, slope)
    left = (left[0], left[1], 0.0)
    # Damped least squares for κc. The mean of the wave's square is a half.
    u, v = row(unloading.blade_slopes, 1), row(unloading.blade_slopes, 2)
    uu, vv, uv = dot(u, u) + _DAMPING**2, dot(v, v) + _DAMPING**2, dot(u, v)
    along_u, along_v = dot(u, left), dot(v, left)
    product = (vv * along_u - uv * along_v, uu * along_v - uv * along_u, 0.0)
    most = widest * _SWING + 1e-300
    product = shortened(scale(2.0 / ((uu * vv - uv * uv) * most), product), 1.0)
    depth = math.sqrt(max(norm(product), _IDLE))
    cyclic = scale(wave * _SWING / depth, product)
    return steady + wave * widest * depth, cyclic[0], cyclic[1]


@kernel
def _survey(unloading: Unloading, b: Vector, ray: Vector) -> Vector:
    """The torque per unit force and radius. Its derivatives in κ, and in κ and each c, are kept."""
    torque = slope = by_cos = by_sin = ZERO
    now, weight = unloading.pitches, 0.5 / len(_COS)
    for i in range(len(_COS)):
        arm = (_COS[i], _SIN[i], 0.0)
        for parity in range(2):
            pitch = now[parity] + now[2] * arm[0] + now[3] * arm[1]
            cos, sin = math.cos(pitch), math.sin(pitch)
            normal = (-sin * arm[1], sin * arm[0], cos)
            ahead = cross(normal, arm)
            here = sail_force(b, ray, normal)
            more = sail_force(b, ray, combine(_DELTA_COS, normal, _DELTA_SIN, ahead))
            less = sail_force(b, ray, combine(_DELTA_COS, normal, -_DELTA_SIN, ahead))
            torque = combine(1.0, torque, weight, cross(arm, here))
            slope = combine(1.0, slope, 0.5 * weight / _DELTA, cross(arm, subtract(more, less)))
            bend = scale(weight / _DELTA**2, cross(arm, combine(1.0, add(more, less), -2.0, here)))
            by_cos, by_sin = combine(1.0, by_cos, arm[0], bend), combine(1.0, by_sin, arm[1], bend)
    set_row(unloading.blade_slopes, 0, slope)
    set_row(unloading.blade_slopes, 1, (by_cos[0], by_cos[1], 0.0))
    set_row(unloading.blade_slopes, 2, (by_sin[0], by_sin[1], 0.0))
    return torque
