"""Every force, in the order in which they are summed."""

from collections.abc import Iterable, Sequence
from typing import Any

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
from hil.truth.forces.force import Force, Kind
from hil.truth.parts import Kernel, combined, summed

FORCES = tuple(
    part.FORCE
    for part in (zonal, sectoral, radiation, drag, planetary_radiation, harmonics, third_bodies)
)

# The propagator is compiled for a whole set, so that few are ever compiled. These two spare the
# commonest missions the costly forces.
_COMMON = (zonal.FORCE, sectoral.FORCE, radiation.FORCE, drag.FORCE)
# Round the Sun an arc would hold few steps, so the planets are found at every stage.
_HELIOCENTRIC = (zonal.FORCE, radiation.FORCE, third_bodies.FORCE._replace(kind=Kind.GRAVITY))


def set_with(acting: Sequence[Force], is_heliocentric: bool) -> tuple[Force, ...]:
    """The set to compile, for a mission with these forces."""
    smaller = _HELIOCENTRIC if is_heliocentric else _COMMON
    return smaller if {f.name for f in acting} <= {f.name for f in smaller} else FORCES


def total_of(forces: Sequence[Force], kind: Kind) -> Kernel:
    """The sum of those of this kind, as a kernel of `(forces, model, track, instant)`."""
    return summed({force.name: force.kernel for force in forces if force.kind is kind})


def arc_frequency_of(forces: Iterable[Force]) -> Kernel:
    """The largest among those that have one, as a kernel of the same arguments."""
    kernels = {force.name: force.arc_frequency for force in forces if force.arc_frequency}
    return combined(kernels, _larger, _no_frequency)


@inlined
def _larger(first: float, second: float) -> float:
    return max(first, second)


@inlined
def _no_frequency(*arguments: Any) -> float:
    return 0.0
