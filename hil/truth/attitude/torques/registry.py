"""Every outside torque, in the order in which they are summed."""

from collections.abc import Callable
from functools import reduce

from hil.truth.algebra import Struct, Triple, plus
from hil.truth.attitude.surroundings import Surroundings
from hil.truth.attitude.torques import blades, dipole, drag, gravity_gradient, panels, radiation
from hil.truth.jit import compiled_closure

TORQUES = tuple(part.TORQUE for part in (gravity_gradient, radiation, drag, dipole, panels, blades))

Kernel = Callable[[Struct, Surroundings, Triple], Triple]


def _added(first: Kernel, second: Kernel) -> Kernel:
    def both(body: Struct, seen: Surroundings, centre: Triple) -> Triple:
        return plus(first(body, seen, centre), 1.0, second(body, seen, centre))

    return compiled_closure(both, forceinline=True)


outside_torque = reduce(_added, [torque.kernel for torque in TORQUES])
