"""Every force, in the order in which they are summed."""

from functools import reduce
from typing import Any

from gnc.jit import specialise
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

FORCES = (zonal.FORCE, sectoral.FORCE, radiation.FORCE, drag.FORCE)
# A mission with any of those below flies by `perturbed_orbiter`, and no other compiles them.
SMOOTH_FORCES = (harmonics.FORCE, third_bodies.FORCE)
FAINT_FORCES = (planetary_radiation.FORCE,)  # on the sail, and found once in each step

first: Any
second: Any


def _sum(model: Struct, instant: Instant) -> Triple:
    return plus(first(model, instant), 1.0, second(model, instant))  # noqa: F821


def _smooth_sum(model: Struct, track: Floats, time: float, r: Triple) -> Triple:
    return plus(first(model, track, time, r), 1.0, second(model, track, time, r))  # noqa: F821


def _faster(model: Struct, track: Floats, time: float, r: Triple, v: Triple) -> float:
    return max(first(model, track, time, r, v), second(model, track, time, r, v))  # noqa: F821


def _added(a: Any, b: Any) -> Any:
    return specialise(_sum, first=a, second=b)


def _joined(a: SmoothForce, b: SmoothForce) -> SmoothForce:
    return a._replace(
        kernel=specialise(_smooth_sum, first=a.kernel, second=b.kernel),
        pace=specialise(_faster, first=a.pace, second=b.pace),
    )


gravity = reduce(_added, [force.kernel for force in FORCES if not force.on_sail])
force_on_sail = reduce(_added, [force.kernel for force in FORCES if force.on_sail])
faint_force_on_sail = reduce(_added, [force.kernel for force in FAINT_FORCES])
*_, smooth_pull, smooth_pace = reduce(_joined, SMOOTH_FORCES)
