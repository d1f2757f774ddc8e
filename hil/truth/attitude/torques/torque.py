"""The interface of a torque in the truth model."""

from collections.abc import Callable
from typing import Any, NamedTuple

from gnc.records import Struct
from hil.truth.algebra import Triple
from hil.truth.attitude.body import Body
from hil.truth.attitude.surroundings import Surroundings
from hil.truth.parts import Ground, NoParameters, unconfigured


class Torque(NamedTuple):
    """`configure(parameters, mission)` fills its parameters.

    `kernel(parameters, body, seen, centre)` gives N m about the centre of mass, which is now at
    `centre`. All vectors are in the body's axes. What the actuators are doing is in `body.held`.
    """

    name: str
    kernel: Callable[[Any, Body, Surroundings, Triple], Triple]
    parameters: type[Struct] = NoParameters
    configure: Callable[[Any, Ground], None] = unconfigured
