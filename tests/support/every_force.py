"""The inertial truth's equation of motion, with every force found afresh, for a reference."""

from gnc.jit import kernel
from hil.truth.algebra import add, plus
from hil.truth.forces.force import Instant
from hil.truth.forces.registry import faint, gravity, on_sail, smooth
from hil.truth.inertial.model import move_pole
from hil.truth.track import SUN, position_at


@kernel
def acceleration(context, time, r, v):
    model, track, normal = context
    move_pole(model, track, time)
    given = (
        model.forces,
        model,
        track,
        Instant(time, r, v, position_at(model, track, SUN, time), normal),
    )
    force = add(on_sail(*given), faint(*given))
    return plus(add(gravity(*given), smooth(*given)), model.area_to_mass, force)
