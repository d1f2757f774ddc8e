"""A rigid body's readings as a user's part has them: in double precision, like all else there."""

from typing import Any

from gnc.jit import kernel
from gnc.messages.attitude import MAX_WHEELS
from gnc.physics.linear import assign
from gnc.records import Array, Struct, array


class Readings(Struct):
    rate: Array = array(3)
    field: Array = array(3)
    wheel_momenta: Array = array(MAX_WHEELS)
    translator: Array = array(2)


@kernel
def copy_readings(target: Any, source: Any) -> None:
    """Either way, between these and the link's."""
    assign(target.rate, 1.0, source.rate)
    assign(target.field, 1.0, source.field)
    assign(target.wheel_momenta, 1.0, source.wheel_momenta)
    assign(target.translator, 1.0, source.translator)
