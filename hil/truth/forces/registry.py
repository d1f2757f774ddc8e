"""Every force, in the order in which they are summed."""

from gnc.jit import inlined
from hil.truth.forces import (
    drag,
    harmonics,
    planetary_radiation,
    radiation,
    sectoral,
    third_bodies,
    zonal,
)
from hil.truth.forces.force import Kind
from hil.truth.parts import Kernel, combined, summed

FORCES = tuple(
    part.FORCE
    for part in (zonal, sectoral, radiation, drag, planetary_radiation, harmonics, third_bodies)
)


def _total(kind: Kind) -> Kernel:
    return summed({force.name: force.kernel for force in FORCES if force.kind is kind})


@inlined
def _larger(first: float, second: float) -> float:
    return max(first, second)


# Kernels of `(forces, model, track, instant)`: the sum of each kind, and the largest frequency.
gravity, on_sail, faint, smooth = map(_total, (Kind.GRAVITY, Kind.ON_SAIL, Kind.FAINT, Kind.SMOOTH))
arc_frequency = combined({f.name: f.arc_frequency for f in FORCES if f.arc_frequency}, _larger)
