"""Which of a sail's faces a mission lights."""

import math

from gnc.physics.optics import Optics
from gnc.physics.quaternions import body_z
from gnc.records import Array
from ground.mission.common import Mission
from ground.mission.sail import BACK, EITHER, FRONT


def first_lit_by(mission: Mission, sunlight: Array) -> int:
    """It is the one that is kept lit, or else the front, unless the scenario gives an attitude."""
    if not mission.attitude or (quaternion := mission.attitude.quaternion) is None:
        return mission.sail.lit_face or FRONT
    return FRONT if sunlight @ body_z(tuple(quaternion.tolist())) >= 0 else BACK


def may_light_back(mission: Mission) -> bool:
    """A sail that has to be turned may tumble, and a planet shines on both faces."""
    sail = mission.sail
    turns_over = sail.lit_face == BACK or (sail.lit_face == EITHER and sail.max_cone >= math.pi / 2)
    return turns_over or bool(mission.attitude) or mission.surroundings.radiates


def film_pairs(mission: Mission) -> list[tuple[Optics, Optics]]:
    """The true film and the modelled one, for each face that may be lit."""
    true = mission.sail.with_films(mission.truth.optics, mission.truth.back_optics)
    return [*zip(true.films, mission.sail.films, strict=True)][: 1 + may_light_back(mission)]
