"""Every force, in the order in which they are summed."""

from collections.abc import Sequence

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
from hil.truth.parts import Kernel, summed

FORCES = tuple(
    part.FORCE
    for part in (zonal, sectoral, radiation, drag, planetary_radiation, harmonics, third_bodies)
)

# The propagator is compiled for the first of these that has all of a mission's forces. The
# commonest missions are thus spared the costly forces, and few sets are ever compiled.
FORCE_SETS = (
    (zonal.FORCE, sectoral.FORCE, radiation.FORCE, drag.FORCE),
    (zonal.FORCE, sectoral.FORCE, radiation.FORCE, third_bodies.FORCE),
    FORCES,
)


def total_of(forces: Sequence[Force], kind: Kind) -> Kernel:
    """The sum of those of this kind, as a kernel of `(forces, model, track, instant)`."""
    return summed({force.name: force.kernel for force in forces if force.kind is kind})
