"""Every force, in the order in which they are summed."""

from collections.abc import Callable
from functools import reduce

from hil.truth.algebra import Floats, Struct, Triple, plus
from hil.truth.forces import (
    drag,
    harmonics,
    planetary_radiation,
    radiation,
    sectoral,
    third_bodies,
    zonal,
)
from hil.truth.forces.force import Instant, SmoothForce
from hil.truth.jit import compiled_closure

FORCES = (zonal.FORCE, sectoral.FORCE, radiation.FORCE, drag.FORCE)
# A mission with any of those below flies by `perturbed_orbiter`, and no other compiles them.
SMOOTH_FORCES = (harmonics.FORCE, third_bodies.FORCE)
FAINT_FORCES = (planetary_radiation.FORCE,)  # on the sail, and found once in each step

Kernel = Callable[[Struct, Instant], Triple]


def _added(first: Kernel, second: Kernel) -> Kernel:
    @compiled_closure
    def both(model: Struct, instant: Instant) -> Triple:
        return plus(first(model, instant), 1.0, second(model, instant))

    return both


def _joined(first: SmoothForce, second: SmoothForce) -> SmoothForce:
    pull, other_pull, pace, other_pace = first.kernel, second.kernel, first.pace, second.pace

    @compiled_closure
    def both(model: Struct, track: Floats, time: float, r: Triple) -> Triple:
        return plus(pull(model, track, time, r), 1.0, other_pull(model, track, time, r))

    @compiled_closure
    def faster(model: Struct, track: Floats, time: float, r: Triple, v: Triple) -> float:
        return max(pace(model, track, time, r, v), other_pace(model, track, time, r, v))

    return first._replace(kernel=both, pace=faster)


gravity = reduce(_added, [force.kernel for force in FORCES if not force.on_sail])
force_on_sail = reduce(_added, [force.kernel for force in FORCES if force.on_sail])
faint_force_on_sail = reduce(_added, [force.kernel for force in FAINT_FORCES])
*_, smooth_pull, smooth_pace = reduce(_joined, SMOOTH_FORCES)
