"""Reflectivity panels switched for torque: sigma-delta modulation of a vector, by greedy moves."""

from gnc.attitude.records import LoopSettings, Panels, Unloading
from gnc.attitude.rotations import ZERO, clamped, row, set_row
from gnc.jit import inlined, kernel
from gnc.physics.sail import sail_force
from gnc.physics.vectors import Vector, add, combine, cross, dot, load, norm, scale, subtract

_RIPPLE = 0.03  # of a wheel's limit: the momentum that one panel may add before it is switched
_WORTH = 0.05  # of a panel's torque squared: what a move must gain, so that ties stay put
_TIE = 1e-9  # likewise, between moves that symmetry makes equal


@kernel
def drive_panels(
    settings: LoopSettings,
    unloading: Unloading,
    demand: Vector,
    ray: Vector,
    force: float,
    lit: int,
    switches: int,
    step: float,
) -> Vector:
    """Switch `unloading.panels` towards the torque `demand`, and return the torque they give.

    `force` is the pressure times the film's area. `lit` panels must be on, unless it is negative,
    and at most `switches` may change.
    """
    count = settings.panels.count
    torque, largest, on = _survey(settings.panels, unloading, ray, force)
    ripple = _RIPPLE * settings.wheels.max_momentum
    patience = min(max(ripple / (largest + 1e-300), 2.0 * step), settings.unloading_time)
    wanted = combine(1.0, demand, 1.0 / patience, load(unloading.owed))
    error, bits, size = subtract(torque, wanted), unloading.panels, largest * largest
    for _ in range(min(abs(lit - on), switches) if lit >= 0 else 0):
        bits, error = _best_move(unloading, count, bits, error, size, int(on < lit), False)
        switches -= 1
    for in_pairs in (False, True):  # opposite panels together give roll alone
        if (1 + in_pairs) * (1 + (lit >= 0)) > switches:
            break
        moved, left = _best_move(
            unloading, count, bits, error, size, 0 if lit >= 0 else -1, in_pairs
        )
        if lit >= 0:
            if moved == bits:
                continue
            fewer = moved
            moved, left = _best_move(unloading, count, fewer, left, size, 1, in_pairs)
            if moved == fewer:
                continue
        gain = dot(error, error) - dot(left, left)
        change = subtract(left, error)
        if gain > _WORTH * dot(change, change) + _TIE * size:
            bits, error = moved, left
            switches -= (1 + in_pairs) * (1 + (lit >= 0))
    unloading.panels, torque = bits, add(error, wanted)
    for i in range(3):
        owed = unloading.owed[i] + step * (demand[i] - torque[i])
        unloading.owed[i] = clamped(owed, 2.0 * ripple)
    return torque


@inlined
def _survey(
    panels: Panels, unloading: Unloading, ray: Vector, force: float
) -> tuple[Vector, float, int]:
    """Note what turning each on adds. Returns their torque now, the largest, and the number on."""
    torque, largest, on = ZERO, 0.0, 0
    cos, sin, sin_cant = 1.0, 0.0, panels.cant[1]
    size, swing = force * panels.area_share * panels.radius, panels.tint[1] - panels.tint[0]
    for i in range(panels.count):
        normal = sin_cant * sin, -sin_cant * cos, panels.cant[0]
        panel_force = sail_force(load(panels.b_slope), ray, normal)
        each, bit = scale(size, cross((cos, sin, 0.0), panel_force)), unloading.panels >> i & 1
        set_row(unloading.panel_torques, i, scale(swing, each))
        torque = combine(1.0, torque, panels.tint[bit], each)
        largest, on = max(largest, swing * norm(each)), on + bit
        cos, sin, sin_cant = (
            cos * panels.spacing[0] - sin * panels.spacing[1],
            sin * panels.spacing[0] + cos * panels.spacing[1],
            -sin_cant,
        )
    return torque, largest, on


@kernel
def _best_move(
    unloading: Unloading, count: int, bits: int, error: Vector, size: float, to: int, in_pairs: bool
) -> tuple[int, Vector]:
    """Switch the panel, or opposite pair, that leaves the least error: on, off, or (−1) either."""
    best, left, least = bits, error, 1e300
    half = count // 2
    for i in range(half if in_pairs else count):
        bit, mask, change = bits >> i & 1, 1 << i, row(unloading.panel_torques, i)
        if bit == to or (in_pairs and bits >> (i + half) & 1 != bit):
            continue
        if in_pairs:
            mask |= 1 << (i + half)
            change = add(change, row(unloading.panel_torques, i + half))
        after = combine(1.0, error, 1.0 - 2.0 * bit, change)
        if dot(after, after) < least:
            best, left, least = bits ^ mask, after, (1.0 - _TIE) * dot(after, after) - _TIE * size
    return best, left
