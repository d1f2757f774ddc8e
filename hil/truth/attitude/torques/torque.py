"""The interface of a torque in the truth model."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hil.truth.algebra import Struct, Triple
from hil.truth.attitude.surroundings import Surroundings
from hil.truth.forces.force import Mission


def _nothing(parameters: Struct, mission: Mission) -> None:
    pass


class Torque(NamedTuple):
    """Its parameters are the body's field `name`, which `configure(parameters, mission)` fills.

    `kernel(body, seen, centre)` gives N m about the centre of mass, which is now at `centre`.
    All vectors are in the body's axes. What the actuators are doing is in `body.held`.
    """

    name: str
    kernel: Callable[[Struct, Surroundings, Triple], Triple]
    parameters: np.dtype | None = None
    configure: Callable[[Struct, Mission], None] = _nothing
