"""The keys of the films and the faces that have no effect."""

from collections.abc import Iterator

from gnc.physics.optics import Optics
from ground.mission.common import Mission
from ground.mission.lighting import may_light_back
from ground.mission.sail import EITHER
from ground.sections.idle import Unread, actuators_used
from ground.sections.keys import Scenario
from ground.sections.sail import build_back_optics, build_optics
from ground.sections.sail_keys import OpticsSection

_REMEDIES = {
    "specular_fraction": "it needs a reflectivity above 0",
    "front_emissivity": "it needs a reflectivity below 1",
    "back_emissivity": "it needs a reflectivity below 1",
    "front_non_lambertian": "it needs diffuse reflection (a specular_fraction below 1), or"
    " a front_emissivity with a reflectivity below 1",
    "back_non_lambertian": "it needs a back_emissivity, with a reflectivity below 1",
}


def in_films(scenario: Scenario, mission: Mission) -> Iterator[Unread]:
    sail, truth, tinted = scenario.sail, scenario.truth, "rcd" in actuators_used(scenario)
    wears, true_back = bool(truth.reflectivity_loss), truth.back_optics or sail.back_optics
    radiates = mission.surroundings.radiates
    true_front = mission.truth.optics or mission.sail.optics
    fronts = (
        ("sail", sail.optics, sail.back_optics or (None if truth.optics else true_back)),
        ("truth", truth.optics, true_back),
    )
    for table, front, back in fronts:
        if isinstance(front, OpticsSection):
            is_worn = wears and (table == "truth" or not truth.optics)
            for key in _idle(build_optics(front), back, tinted, is_worn, radiates):
                yield f"{table}.optics", key, _REMEDIES[key]
    backs = (
        ("sail", sail.back_optics, mission.sail.optics, wears and not truth.back_optics),
        ("truth", truth.back_optics, true_front, wears),
    )
    for table, section, lit, is_worn in backs:
        if film := build_back_optics(section, lit):
            for key in _idle(film, None, tinted, is_worn, radiates):
                yield f"{table}.back_optics", key, _REMEDIES[key]
    yield from _in_faces(scenario, mission)


def _idle(
    film: Optics, back: OpticsSection | str | None, tinted: bool, wears: bool, radiates: bool
) -> Iterator[str]:
    """Each coefficient is tried in the force law, at every reflectivity that the film can have.

    It is also tried in any `back` that takes it from this film.
    """

    def varied(face: Optics) -> Optics:
        return face._replace(reflectivity=0.5) if tinted or (wears and face.reflectivity) else face

    def forces(film: Optics) -> list[tuple[float, float, float]]:
        return [varied(x).coefficients for x in (film, build_back_optics(back, film)) if x]

    for key in _REMEDIES:
        if "emissivity" in key and radiates:
            continue  # it sets the film's reflectivity in the infrared
        if forces(film._replace(**{key: 0.0})) == forces(film._replace(**{key: 1.0})):
            yield key


def _in_faces(scenario: Scenario, mission: Mission) -> Iterator[Unread]:
    sail = mission.sail
    if not sail.back_in_sunlight:
        yield "sail", "lit_face", "back_in_sunlight = false already keeps the front lit"
    elif sail.lit_face == EITHER and not sail.back_optics:
        yield "sail", "lit_face", "either face may be lit already. It needs sail.back_optics"
    if not may_light_back(mission):
        yield "truth", "back_optics", "the front stays lit, and nothing else shines on the back"
