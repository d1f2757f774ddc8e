"""The user's own forces. The plant attaches them."""

from gnc.jit import inlined
from gnc.records import Array
from hil.truth.algebra import ZERO, Triple, times
from hil.truth.forces.force import Force, Instant, Kind, Model, Scene
from hil.truth.own import Hook, own_acceleration


def configure(_: Hook, scene: Scene) -> bool:
    return False


@inlined
def force_per_area(hook: Hook, model: Model, track: Array, instant: Instant) -> Triple:
    if not hook.kernel:
        return ZERO
    acceleration = own_acceleration(hook, instant.time, instant.position, instant.velocity)
    return times(1.0 / model.area_to_mass, acceleration)


FORCE = Force("own", Kind.ON_SAIL, Hook, configure, force_per_area)
