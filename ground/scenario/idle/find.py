"""Find a scenario's idle keys, table by table.

A key is idle if no value of it would change the flight, its checks, the design or the campaign.
"""

import math
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from pydantic import BaseModel

from gnc.physics.optics import Optics
from ground.laws.own import is_own
from ground.laws.registry import ground_laws, laws_for
from ground.mission.common import Mission
from ground.mission.cruise import CruiseMission
from ground.mission.orbit import OrbitMission
from ground.mission.references import Equilibrium, Halo, Occultation
from ground.mission.three_body import ThreeBodyMission
from ground.mission.tolerances import tolerance_groups
from ground.scenario.idle.attitude import has_noisy_sensors, idle_in_attitude
from ground.scenario.idle.campaign import (
    campaign_actuators,
    campaign_kind,
    idle_in_campaign,
    sweeps_flux,
)
from ground.scenario.idle.cruise import idle_in_cruise
from ground.scenario.idle.gravity import idle_in_gravity
from ground.scenario.idle.navigation import idle_in_navigation
from ground.scenario.idle.transfer import transfer_needs
from ground.scenario.keys.scenario import GuidanceSection, OpticsSection, Scenario

_NEEDS_ATMOSPHERE = 'it needs an orbit of the Earth with environment.atmosphere = "nrlmsise-00"'
_ENDING_DECIDES = "the ending decides the goal. It counts in a flight with no `until`"
_NEEDS_STEERING = "an unsteered sail does not read it. It needs law = " + " or ".join(
    f'"{law.name}"' for law in laws_for(OrbitMission) if law.has_goal
)
_NEEDS_BUILT_IN = "your own law does not read it. It needs a built-in law"
_BY_FRAME = ("flip-bit", "drop-byte", "lose-frame", "repeat-frame", "delay-frame", "console-text")
_AT_A_RANDOM_BYTE = ("flip-bit", "drop-byte", "console-text")
_STUCK = {
    "stuck-attitude": ("attitude",),
    "stuck-lightness": ("heliogyro", "vanes"),
    "stuck-reflectivity": ("rcd",),
}


class Idle(NamedTuple):
    key: str  # dotted
    remedy: str
    entry: str = ""  # which of several [[faults]] or [[uploads]]

    def __str__(self) -> str:
        return f"{self.key} has no effect{self.entry}: {self.remedy}"


def idle_keys(scenario: Scenario, mission: Mission) -> list[Idle]:
    found = [*_in_optics(scenario, mission), *_in_surface(scenario, mission)]
    found += [*_in_truth(scenario, mission), *_in_files(scenario, mission)]
    if isinstance(mission, OrbitMission):
        found += [*_in_gravity(scenario, mission), *_in_atmosphere(scenario, mission)]
        found += [Idle(*each) for each in idle_in_navigation(scenario.navigation, mission)]
    if isinstance(mission, ThreeBodyMission):
        found += [*_in_reference(scenario, mission), *_in_actuators(scenario, mission)]
    if isinstance(mission, CruiseMission) and scenario.cruise:
        for needs in idle_in_cruise(scenario.cruise, mission):
            found += _written(*needs)
    for needs in idle_in_attitude(scenario.attitude, mission) if scenario.attitude else ():
        found += _written(*needs)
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


def _written(section: BaseModel, table: str, keys: str, remedy: str) -> list[Idle]:
    given = section.model_fields_set
    return [Idle(f"{table}.{key}".lstrip("."), remedy) for key in keys.split() if key in given]


def _actuators_flown(mission: Mission) -> set[str]:
    return {
        name
        for phase in mission.parts
        for name in (
            phase.guidance.actuators if isinstance(phase, ThreeBodyMission) else ["attitude"]
        )
    }


def _actuators_used(scenario: Scenario, mission: Mission) -> set[str]:
    return _actuators_flown(mission) | campaign_actuators(scenario)


def _in_optics(scenario: Scenario, mission: Mission) -> Iterator[Idle]:
    """Each coefficient is tried in the force law, at every reflectivity that the film can have."""
    truth, tinted = mission.truth, "rcd" in _actuators_used(scenario, mission)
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
                if "emissivity" in key and scenario.environment.planetary_radiation:
                    continue  # it sets the film's reflectivity in the infrared
                if (
                    film._replace(**{key: 0.0}).coefficients
                    == film._replace(**{key: 1.0}).coefficients
                ):
                    yield from _written(section, f"{table}.optics", key, remedy)


def _in_surface(scenario: Scenario, mission: Mission) -> Iterator[Idle]:
    if not mission.has_atmosphere:
        keys = "normal_accommodation tangential_accommodation thermal_speed_ratio"
        yield from _written(scenario.sail, "sail", keys, _NEEDS_ATMOSPHERE)
    elif not scenario.sail.normal_accommodation:
        remedy = "it needs a normal_accommodation above 0"
        yield from _written(scenario.sail, "sail", "thermal_speed_ratio", remedy)


def _in_truth(scenario: Scenario, mission: Mission) -> Iterator[Idle]:
    section, truth = scenario.truth, mission.truth
    if not (truth.optics or mission.sail.optics).reflectivity:
        remedy = "it needs a reflectivity above 0"
        yield from _written(section, "truth", "reflectivity_loss loss_years", remedy)
    elif not truth.reflectivity_loss:
        yield from _written(section, "truth", "loss_years", "it needs a reflectivity_loss")
    noise = {"position_noise_km": truth.position_noise, "velocity_noise_m_s": truth.velocity_noise}
    guidances = [phase.guidance for phase in mission.parts if isinstance(phase, OrbitMission)]
    if guidances and not any(guidance.is_guided for guidance in guidances):
        # The board still finds the sunlight from the position, for a cone limit or its safe mode.
        reads_position = mission.sail.max_cone < math.pi / 2 or any(
            ground_laws()[guidance.law].reads_position for guidance in guidances
        )
        unread = ["velocity_noise_m_s", "position_noise_km"][: 1 if reads_position else 2]
        for key in [] if mission.faults else unread:
            del noise[key]
            yield from _written(section, "truth", key, _NEEDS_STEERING)
    by_chance = any(
        0 < fault.probability < 1
        or (fault.kind in _AT_A_RANDOM_BYTE and (fault.probability or fault.first_step is not None))
        for fault in mission.faults
    )
    if not (any(noise.values()) or by_chance or has_noisy_sensors(mission)):
        remedy = "nothing is random. It needs noise that guidance reads, or a fault's probability"
        yield from _written(section, "truth", "seed", remedy)


def _in_files(scenario: Scenario, mission: Mission) -> Iterator[Idle]:
    if scenario.reference:
        remedy = "no OEM or AEM is written. It needs an [orbit] or a [cruise]"
        yield from _written(scenario.output, "output", "oem_version aem_version", remedy)
    elif scenario.orbit and scenario.orbit.file is None:
        yield from _written(scenario.orbit, "orbit", "object", "it needs an orbit.file")
    if isinstance(mission, OrbitMission) and scenario.orbit and not mission.orbit.is_from_itrf:
        remedy = "it needs an orbit.file in the ITRF"
        yield from _written(scenario.orbit, "orbit", "earth_orientation", remedy)


def _in_gravity(scenario: Scenario, mission: OrbitMission) -> Iterator[Idle]:
    for each in idle_in_gravity(scenario, mission):
        yield from _written(*each)


def _in_atmosphere(scenario: Scenario, mission: OrbitMission) -> Iterator[Idle]:
    section = scenario.environment
    if (atmosphere := mission.environment.atmosphere) is None:
        keys = "atmosphere_rotates space_weather f107 f107_mean ap"
        keys += " density_segments density_nodes reentry_km"
        yield from _written(section, "environment", keys, _NEEDS_ATMOSPHERE)
        return
    if not atmosphere.segments:
        yield from _written(section, "environment", "density_nodes", "it needs density_segments")
    fills_in = any("has no Ap" in note for note in atmosphere.notes)
    is_daily = section.space_weather is not None and section.ap != "three-hourly"
    if is_daily and not fills_in and not sweeps_flux(scenario):
        remedy = "space_weather has every day's Ap. It counts without that file"
        yield from _written(section, "environment", "ap", remedy)


def _in_guidance(scenario: Scenario, section: GuidanceSection, mission: Mission) -> Iterator[Idle]:
    if isinstance(mission, OrbitMission):
        needs = chain(
            _orbit_guidance_needs(scenario, mission),
            transfer_needs(mission, section.model_fields_set),
        )
        used = {key for key, _, _ in tolerance_groups(mission.guidance)}
        for key in section.tolerance if mission.guidance.is_guided else ():
            if key not in used:
                yield Idle(
                    f"guidance.tolerance.{key}", "it needs that element in `hold` or `target`"
                )
    else:
        assert isinstance(mission, ThreeBodyMission | CruiseMission)
        of_cruise = [("least_share", _ENDING_DECIDES)] * bool(mission.until)
        needs = chain(
            _tracking_needs(mission) if isinstance(mission, ThreeBodyMission) else of_cruise
        )
    for keys, remedy in needs:
        yield from _written(section, "guidance", keys, remedy)
    if not is_own(section.law):
        remedy = 'it needs a law of your own, as in law = "mine:climb"'
        yield from _written(section, "guidance", "settings", remedy)
    for law in ground_laws().values():
        others = " ".join(key for key in law.keys if key not in mission.guidance.options)
        yield from _written(section, "guidance", others, f'it needs law = "{law.name}"')


def _orbit_guidance_needs(scenario: Scenario, mission: OrbitMission) -> Iterator[tuple[str, str]]:
    guidance = mission.guidance
    if guidance.law == "tumbling" and guidance.options["spin_axis"] is None:
        yield "start_normal spin_frame", "it needs a spin_axis"
    if not guidance.is_guided:
        yield "change density method look_ahead tolerance min_periapsis_km", _NEEDS_STEERING
        yield "least_share", _NEEDS_STEERING
        if "target_error" not in scenario.expect and campaign_kind(scenario) != "monte-carlo":
            yield "hold target", _NEEDS_STEERING
        return
    if not (guidance.change or guidance.target):
        yield "least_share", "no progress is asked for. It needs a `change` or a `target`"
    elif mission.until:
        yield "least_share", _ENDING_DECIDES
    elif mission.duration < 0.99 * mission.orbit.period:
        yield "least_share", "progress shows only over whole orbits. It needs a longer flight"
    if guidance.ends_in_reentry:
        yield "min_periapsis_km", 'the sail is to come down. It counts without until = "re-entry"'
    elif not guidance.has_goal:
        yield (
            "min_periapsis_km",
            "there is no goal to judge. It needs a `change`, `hold` or `target`",
        )
    if is_own(guidance.law):
        yield "method look_ahead", _NEEDS_BUILT_IN
        if not mission.has_atmosphere:
            yield "density", _NEEDS_ATMOSPHERE
        return
    if "seed" in guidance.options and not (guidance.change or guidance.target):
        yield "seed", "a goal that only holds has no first plan. It needs a `change` or a `target`"
    if not mission.has_atmosphere:
        yield "density method", _NEEDS_ATMOSPHERE
    if mission.slew_limit * mission.step >= math.pi / 2:
        yield "look_ahead", "it needs a sail.max_slew_deg_s of under 90° in one step"


def _tracking_needs(mission: ThreeBodyMission) -> Iterator[tuple[str, str]]:
    yield "least_share", "a station is judged on its tolerance. It needs an [orbit] or a [cruise]"
    if is_own(mission.guidance.law):
        yield "state_weights control_weights gains estimator", _NEEDS_BUILT_IN
        return
    if isinstance(mission.reference, Equilibrium):
        yield "gains", "an equilibrium has one gain. It needs a reference that moves"
    if isinstance(mission.reference, Occultation):
        yield "estimator", "the board has no model of the penumbra. It needs another reference.kind"


def _in_reference(scenario: Scenario, mission: ThreeBodyMission) -> Iterator[Idle]:
    section = scenario.reference
    assert section is not None
    has_date = mission.system.eccentricity or mission.system.has_moon
    if isinstance(mission.reference, Equilibrium | Halo) and not has_date:
        remedy = "it needs a system.eccentricity, the Moon, or a reference that starts on a date"
        yield from _written(scenario, "", "epoch", remedy)
    if isinstance(mission.reference, Equilibrium) and not (has_date or _wears(mission)):
        remedy = "every day is alike. It needs a system.eccentricity, the Moon, or wear"
        yield from _written(section, "reference", "from_day", remedy)
    for placed_by in ("position_km", "start"):
        if getattr(section, placed_by) is not None:
            remedy = f"`{placed_by}` places the reference. It counts without that"
            yield from _written(section, "reference", "near height_km", remedy)


def _wears(mission: Mission) -> bool:
    truth = mission.truth
    return bool(truth.reflectivity_loss and (truth.optics or mission.sail.optics).reflectivity)


def _in_actuators(scenario: Scenario, mission: ThreeBodyMission) -> Iterator[Idle]:
    section, used = scenario.actuators, _actuators_used(scenario, mission)
    blades, panels = "blades max_blade_pitch_deg max_blade_rate_deg_s", "panels max_panel_switches"
    needs = (
        ("level", ("heliogyro", "rcd"), False),
        ("heliogyro_range", ("heliogyro",), False),
        ("vane_range", ("vanes",), False),
        ("max_lightness_rate_per_day", ("heliogyro", "vanes"), False),
        ("reflectivity_range max_reflectivity_rate_per_day", ("rcd",), False),
        (blades, ("heliogyro",), True),
        (panels, ("rcd",), True),
    )
    for keys, names, is_hardware in needs:
        missing = [] if used.intersection(names) else [_among_actuators(names)]
        missing += ['level = "hardware"'] if is_hardware and section.level != "hardware" else []
        if missing:
            yield from _written(section, "actuators", keys, f"it needs {', and '.join(missing)}")


def _among_actuators(names: tuple[str, ...]) -> str:
    return " or ".join(f'"{name}"' for name in names) + " in guidance.actuators"


def _in_faults(scenario: Scenario, mission: Mission) -> Iterator[Idle]:
    flown = _actuators_flown(mission)
    for number, fault in enumerate(scenario.faults, 1):
        found: list[Idle] = []
        if fault.kind in _STUCK and not flown.intersection(_STUCK[fault.kind]):
            remedy = f"there is no such actuator. It needs {_among_actuators(_STUCK[fault.kind])}"
            remedy += "" if isinstance(mission, ThreeBodyMission) else ", with a [reference]"
            found = _written(fault, "faults", "kind probability at_step steps", remedy)
        elif fault.probability == 0:
            found = _written(
                fault, "faults", "kind steps jump_km wheel", "it needs a probability above 0"
            )
        elif fault.probability and fault.kind in _BY_FRAME:
            remedy = "a probability strikes single frames. It needs an at_step"
            found = _written(fault, "faults", "steps", remedy)
        yield from (idle._replace(entry=f" in fault {number}, {fault.kind}") for idle in found)
