"""The interface of a sensor in the truth model."""

from collections.abc import Callable
from typing import Any, NamedTuple

from gnc.records import Struct
from hil.truth.messages import State
from hil.truth.parts import Ground, NoParameters, unconfigured
from hil.truth.spacecraft import Equipped


def always(mission: Ground) -> bool:
    return True


def on_a_rigid_body(mission: Ground) -> bool:
    return mission.attitude is not None


class Sensor(NamedTuple):
    """`configure(errors, true, mission)` fills its parameters, and any state of its own in `true`.

    `measure(errors, true, state, readings, step)` writes its part of what the board is told.
    `drift(errors, true, step)` moves a rigid body's sensor's own state through a step.
    Noise must depend on the seed and the step alone, so that a run can be repeated from anywhere.
    """

    name: str
    measure: Callable[[Any, Equipped, State, Any, int], None]
    parameters: type[Struct] = NoParameters
    configure: Callable[[Any, Equipped, Ground], None] = unconfigured
    drift: Callable[[Any, Equipped, int], None] | None = None
    is_fitted: Callable[[Ground], bool] = on_a_rigid_body  # to this mission's spacecraft
