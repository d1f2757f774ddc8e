"""The sail's two faces: the flight table's section, and what to expect."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from gnc.physics.optics import Optics
from gnc.physics.sun import sun_position
from gnc.records import Record
from gnc.table import FlightTable
from ground.design.avionics.advice import Advice, Designed
from ground.design.faces.table import faces_record
from ground.mission.common import Mission
from ground.mission.lighting import first_lit_by, may_light_back
from ground.mission.sail import EITHER, FACES, FRONT, Sail

_NAMES = {face: name for name, face in FACES.items()}
_WAYS = {"front": "the front lit", "back": "the back lit", "either": "the faces lit in turn"}


def section(mission: Mission, table: FlightTable) -> Record | None:
    is_needed = mission.sail.has_faces or _true_back(mission)
    return faces_record(mission.sail, table.vehicle) if is_needed else None


def advice(mission: Mission, design: Designed) -> Advice:
    sail = mission.sail
    if "faces" not in design.table.sections:
        return Advice()
    front, back = (sum(film.coefficients) for film in sail.films)
    facts: dict[str, Any] = {"lit_face": _NAMES[sail.lit_face], "back_share": back / front}
    facts["gains"] = dict(sail.face_gains) or None
    lines, warnings = [*_choice(sail)], []
    if sail.back_optics:
        lines.insert(0, f"Facing the Sun, the back makes {back / front:.0%} of the front's force.")
    if true_back := _true_back(mission):
        facts["true_back_share"] = share = sum(true_back.coefficients) / front
        lines.append(f"The true back makes {share:.0%} of the front's modelled force.")
    is_by_default = sail.lit_face == FRONT and not (mission.pointing or sail.face_gains)
    if is_by_default and back > front:
        warnings.append(
            "the back is the stronger face, and the front is kept lit. To fly the other film,"
            " exchange sail.optics and sail.back_optics"
        )
    sunlight = design.state[:3] - np.array(sun_position(design.table.vehicle.sun, 0.0))
    if first_lit_by(mission, sunlight) == -sail.lit_face:
        starts = f"starts with its {_NAMES[-sail.lit_face]} lit"
        if sail.max_cone < math.pi / 2:
            warnings.append(
                f"the sail {starts}, and cannot turn over within sail.max_cone_deg, so it will not"
                " fly the film that is planned for. Start it with the other face lit"
            )
        else:
            lines.append(f"It {starts}, and first turns over.")
    return Advice(facts, tuple(line.replace("%", " %") for line in lines), tuple(warnings))


def _choice(sail: Sail) -> Iterator[str]:
    if sail.lit_face == EITHER:
        yield "The board lights whichever face needs the shorter slew."
    else:
        yield f"The board keeps the {_NAMES[sail.lit_face]} lit."
    if sail.face_gains:
        ways = ", ".join(f"{gain:.0%} with {_WAYS[name]}" for name, gain in sail.face_gains)
        yield f"Of what sunlight could give with no slew limit, the sail gains {ways}."


def _true_back(mission: Mission) -> Optics | None:
    return mission.truth.back_optics if may_light_back(mission) else None
