"""The stage that gives the working vehicle the film of the face that is lit.

The orbit filter, a user's law or estimator, and the unloading of the wheels all read it there.
"""

import math
from typing import Any

import numpy as np

from gnc.block import Common, shared_parts
from gnc.faces.laws import with_faces
from gnc.guidance.law import Law
from gnc.jit import kernel
from gnc.monitor import has_attitude
from gnc.physics.quaternions import body_z, load_quaternion
from gnc.physics.vectors import dot, load, store
from gnc.records import Array, Records, Struct, array, scalar
from gnc.stage import Call, Stage
from gnc.vehicle import Vehicle


class Faces(Struct):
    front_b: Array = array(3, "The force coefficients with the front lit, and +Z away from the Sun")
    back_b: Array = array(3, "Those with the back lit")
    lit_face: int = scalar("The one that is kept lit: 1 the front, −1 the back, 0 either")


SETTINGS = Faces


def stage(settings: Faces, core: Any) -> Stage:
    """`core` is a `FlightCore`. Raises ValueError."""
    if not np.all(np.abs([settings["front_b"], settings["back_b"]]) <= 2):
        raise ValueError("a face's force coefficients are outside ±2")
    whole = Faces.zeros(1)
    whole[0] = settings
    call = Call(_use_lit_film, (whole, shared_parts(core.block)[1]))
    return Stage("faces", whole, [whole], [], {"before": call, "after": call})


def law_for(law: Law, settings: Faces, vehicle: Vehicle) -> Law:
    """Within a cone limit the sail never passes edge-on, and so makes no half turns."""
    if settings["lit_face"] not in (-1, 0, 1):
        raise ValueError("the face to keep lit is neither the front nor the back")
    turning_face = int(settings["lit_face"]) if vehicle.max_cone >= math.pi / 2 else 0
    is_alike = np.array_equal(settings["front_b"], settings["back_b"])
    return law if is_alike and not turning_face else with_faces(law, turning_face)


@kernel
def _use_lit_film(faces: Records[Faces], commons: Records[Common]) -> None:
    """By the attitude that has been held since the last step, and the Sun as last seen."""
    common = commons[0]
    state, executive = common.state, common.executive
    attitude = state.quaternion if has_attitude(state) else executive.attitude
    facing = dot(body_z(load_quaternion(attitude)), load(executive.sunlight))
    is_back = facing < 0.0 if executive.monitor.seen else faces[0].lit_face < 0
    store(common.vehicle.b, load(faces[0].back_b if is_back else faces[0].front_b))
