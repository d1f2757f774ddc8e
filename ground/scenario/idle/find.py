"""Find a scenario's idle keys, table by table. Its regime looks through its own."""

import math
from collections.abc import Iterator

from gnc.physics.optics import Optics
from ground.laws.own import is_own
from ground.mission.common import Mission
from ground.regimes.registry import find_regime
from ground.scenario.idle.attitude import has_noisy_sensors, idle_in_attitude
from ground.scenario.idle.campaign import idle_in_campaign
from ground.scenario.schema import LAWS, owners, takes
from ground.sections.idle import (
    NEEDS_ATMOSPHERE,
    Idle,
    actuators_flown,
    actuators_used,
    among_actuators,
    needs_steering,
    written,
)
from ground.sections.keys import GuidanceSection, OpticsSection, Scenario

_BY_FRAME = ("flip-bit", "drop-byte", "lose-frame", "repeat-frame", "delay-frame", "console-text")
_AT_A_RANDOM_BYTE = ("flip-bit", "drop-byte", "console-text")
_STUCK = {
    "stuck-attitude": ("attitude",),
    "stuck-lightness": ("heliogyro", "vanes"),
    "stuck-reflectivity": ("rcd",),
}


def idle_keys(scenario: Scenario, mission: Mission) -> list[Idle]:
    found = [*_in_optics(scenario, mission), *_in_surface(scenario, mission)]
    found += _in_truth(scenario, mission)
    found += find_regime(mission.regime).idle.idle_keys(scenario, mission)
    found += idle_in_attitude(scenario.attitude, mission) if scenario.attitude else ()
    found += _in_guidance(scenario, scenario.guidance, mission)
    uploads = {upload.at_step: upload.guidance for upload in scenario.uploads}
    for later in mission.parts[1:]:
        step = later.first_step
        found += [
            Idle(f"uploads.{idle.key}", idle.remedy, f" in the upload at step {step}")
            for idle in _in_guidance(scenario, uploads[step], later)
        ]
    found += _in_faults(scenario, mission)
    return found + [Idle(*each) for each in idle_in_campaign(scenario, mission)]


def _in_optics(scenario: Scenario, mission: Mission) -> Iterator[Idle]:
    """Each coefficient is tried in the force law, at every reflectivity that the film can have."""
    truth, tinted = mission.truth, "rcd" in actuators_used(scenario)
    films = (
        ("sail", scenario.sail.optics, truth.reflectivity_loss and not truth.optics),
        ("truth", scenario.truth.optics, truth.reflectivity_loss),
    )
    remedies = {
        "specular_fraction": "it needs a reflectivity above 0",
        "front_emissivity": "it needs a reflectivity below 1",
        "back_emissivity": "it needs a reflectivity below 1",
        "front_non_lambertian": "it needs diffuse reflection (a specular_fraction below 1), or"
        " a front_emissivity with a reflectivity below 1",
        "back_non_lambertian": "it needs a back_emissivity, with a reflectivity below 1",
    }
    for table, section, wears in films:
        if isinstance(section, OpticsSection):
            film = Optics(**section.model_dump())
            if tinted or (wears and film.reflectivity):
                film = film._replace(reflectivity=0.5)
            for key, remedy in remedies.items():
                if "emissivity" in key and mission.surroundings.radiates:
                    continue  # it sets the film's reflectivity in the infrared
                if (
                    film._replace(**{key: 0.0}).coefficients
                    == film._replace(**{key: 1.0}).coefficients
                ):
                    yield from written(section, f"{table}.optics", key, remedy)


def _in_surface(scenario: Scenario, mission: Mission) -> Iterator[Idle]:
    if not mission.has_atmosphere:
        keys = "normal_accommodation tangential_accommodation thermal_speed_ratio"
        yield from written(scenario.sail, "sail", keys, NEEDS_ATMOSPHERE)
    elif not scenario.sail.normal_accommodation:
        remedy = "it needs a normal_accommodation above 0"
        yield from written(scenario.sail, "sail", "thermal_speed_ratio", remedy)


def _in_truth(scenario: Scenario, mission: Mission) -> Iterator[Idle]:
    section, truth = scenario.truth, mission.truth
    if not (truth.optics or mission.sail.optics).reflectivity:
        remedy = "it needs a reflectivity above 0"
        yield from written(section, "truth", "reflectivity_loss loss_years", remedy)
    elif not truth.reflectivity_loss:
        yield from written(section, "truth", "loss_years", "it needs a reflectivity_loss")
    noise = {"position_noise_km": truth.position_noise, "velocity_noise_m_s": truth.velocity_noise}
    regime = find_regime(mission.regime)
    laws = [regime.law(phase.guidance.law) for phase in mission.phases]
    if not any(law.has_goal for law in laws):
        # The board still finds the sunlight from the position, for a cone limit or its safe mode.
        reads_position = mission.sail.max_cone < math.pi / 2 or any(
            law.reads_position for law in laws
        )
        unread = ["velocity_noise_m_s", "position_noise_km"][: 1 if reads_position else 2]
        for key in [] if mission.faults else unread:
            del noise[key]
            yield from written(section, "truth", key, needs_steering(regime.laws))
    by_chance = any(
        0 < fault.probability < 1
        or (fault.kind in _AT_A_RANDOM_BYTE and (fault.probability or fault.first_step is not None))
        for fault in mission.faults
    )
    if not (any(noise.values()) or by_chance or has_noisy_sensors(mission)):
        remedy = "nothing is random. It needs noise that guidance reads, or a fault's probability"
        yield from written(section, "truth", "seed", remedy)


def _in_guidance(scenario: Scenario, section: GuidanceSection, mission: Mission) -> Iterator[Idle]:
    regime = find_regime(mission.regime)
    yield from regime.idle.idle_guidance(scenario, section, mission)
    if not is_own(section.law):
        remedy = 'it needs a law of your own, as in law = "mine:climb"'
        yield from written(section, "guidance", "settings", remedy)
    for law in LAWS.values():
        others = " ".join(key for key in law.keys if key not in mission.guidance.options)
        yield from written(section, "guidance", others, f'it needs law = "{law.name}"')


def _in_faults(scenario: Scenario, mission: Mission) -> Iterator[Idle]:
    flown = actuators_flown(scenario)
    for number, fault in enumerate(scenario.faults, 1):
        found: list[Idle] = []
        if fault.kind in _STUCK and not flown.intersection(_STUCK[fault.kind]):
            remedy = f"there is no such actuator. It needs {among_actuators(_STUCK[fault.kind])}"
            if not takes(find_regime(mission.regime), "guidance.actuators"):
                remedy += f", with {' or '.join(owners(['guidance.actuators']))}"
            found = written(fault, "faults", "kind probability at_step steps", remedy)
        elif fault.probability == 0:
            found = written(
                fault, "faults", "kind steps jump_km wheel", "it needs a probability above 0"
            )
        elif fault.probability and fault.kind in _BY_FRAME:
            remedy = "a probability strikes single frames. It needs an at_step"
            found = written(fault, "faults", "steps", remedy)
        yield from (idle._replace(entry=f" in fault {number}, {fault.kind}") for idle in found)
