"""The sail's two faces: the flight table's section, and what to expect."""

import math
from collections.abc import Iterator

import numpy as np

from gnc.faces.stage import Faces
from gnc.physics.sun import sun_position
from gnc.records import Record
from gnc.table import FlightTable
from ground.design.avionics.advice import Advice, Designed
from ground.mission.common import Mission
from ground.mission.lighting import first_lit_by
from ground.mission.sail import EITHER, FACES, FRONT, Sail

_NAMES = {face: name for name, face in FACES.items()}
_WAYS = {"front": "the front lit", "back": "the back lit", "either": "the faces lit in turn"}


def section(mission: Mission, table: FlightTable) -> Record | None:
    sail = mission.sail
    if not sail.has_faces:
        return None
    faces = Faces.new()
    faces.lit_face = sail.lit_face
    faces.front_b[:], faces.back_b[:] = (film.coefficients for film in sail.films)
    if sail.lit_face == FRONT:  # a course may have been planned on an estimate of the film
        faces.front_b[:] = table.vehicle.b
    return faces


def advice(mission: Mission, design: Designed) -> Advice:
    sail = mission.sail
    if not sail.has_faces:
        return Advice()
    front, back = (sum(film.coefficients) for film in sail.films)
    facts = {"lit_face": _NAMES[sail.lit_face], "gains": dict(sail.face_gains) or None}
    lines, warnings, failures = [*_choice(sail)], [*_doubts(sail, front, back)], []
    if sail.back_optics:
        lines.insert(
            0, f"Facing the Sun, the back makes {100 * back / front:.0f} % of the front's force."
        )
    sunlight = design.state[:3] - np.array(sun_position(design.table.vehicle.sun, 0.0))
    if first_lit_by(mission, sunlight) == -sail.lit_face:
        wrong = _NAMES[-sail.lit_face]
        if sail.max_cone < math.pi / 2:
            failures.append(
                f"the sail starts with its {wrong} lit, and cannot turn over within"
                " sail.max_cone_deg. Start it with the other face lit, or remove the cone limit"
            )
        else:
            lines.append(f"It starts with its {wrong} lit, and first turns over.")
    return Advice(facts, tuple(lines), tuple(warnings), tuple(failures))


def _choice(sail: Sail) -> Iterator[str]:
    if sail.lit_face == EITHER:
        yield "The board lights whichever face needs the shorter slew."
    else:
        yield f"The board keeps the {_NAMES[sail.lit_face]} lit."
    if sail.face_gains:
        ways = ", ".join(f"{100 * gain:.0f} % with {_WAYS[name]}" for name, gain in sail.face_gains)
        yield f"Of what sunlight could give with no slew limit, the sail gains {ways}."


def _doubts(sail: Sail, front: float, back: float) -> Iterator[str]:
    is_free = sail.back_in_sunlight and not sail.face_gains
    if is_free and sail.lit_face == FRONT and back > 1.05 * front:
        yield (
            "the back is the stronger face, and the front is kept lit. To fly the other film,"
            " exchange sail.optics and sail.back_optics"
        )
