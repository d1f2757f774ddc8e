"""Every outside torque, in the order in which they are summed."""

from collections.abc import Callable
from functools import reduce

from gnc.jit import inlined, specialise
from hil.truth.algebra import Struct, Triple, plus
from hil.truth.attitude.surroundings import Surroundings
from hil.truth.attitude.torques import blades, dipole, drag, gravity_gradient, panels, radiation

TORQUES = tuple(part.TORQUE for part in (gravity_gradient, radiation, drag, dipole, panels, blades))

Kernel = Callable[[Struct, Surroundings, Triple], Triple]
first: Kernel
second: Kernel


@inlined
def _sum(body: Struct, seen: Surroundings, centre: Triple) -> Triple:
    return plus(first(body, seen, centre), 1.0, second(body, seen, centre))  # noqa: F821


def _added(a: Kernel, b: Kernel) -> Kernel:
    return specialise(_sum, first=a, second=b)


outside_torque = reduce(_added, [torque.kernel for torque in TORQUES])
