"""Find a scenario's idle keys, table by table. Its regime looks through its own."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain
from operator import attrgetter
from typing import Any

from ground.laws.own import is_own
from ground.mission.common import Mission
from ground.regimes.registry import find_regime
from ground.scenario.idle.campaign import idle_in_campaign
from ground.scenario.idle.films import in_films
from ground.scenario.schema import LAWS, owners, takes
from ground.sections.idle import (
    NEEDS_ATMOSPHERE,
    Idle,
    Unread,
    actuators_flown,
    among_actuators,
    needs_steering,
)
from ground.sections.keys import GuidanceSection, Scenario
from ground.sections.section import Section

_BY_FRAME = ("flip-bit", "drop-byte", "lose-frame", "repeat-frame", "delay-frame", "console-text")
_AT_A_RANDOM_BYTE = ("flip-bit", "drop-byte", "console-text")
_NEEDS_FIELD = "there is no magnetic field. It needs an orbit of the Earth"
_STUCK = {
    "stuck-attitude": ("attitude",),
    "stuck-lightness": ("heliogyro", "vanes"),
    "stuck-reflectivity": ("rcd",),
}


def idle_keys(scenario: Scenario, mission: Mission) -> list[Idle]:
    unread = chain(
        in_films(scenario, mission),
        _in_surface(scenario, mission),
        _in_truth(mission),
        find_regime(mission.regime).idle.idle_keys(scenario, mission),
        _in_attitude(mission) if mission.attitude else (),
        _in_guidance(scenario, scenario.guidance, mission),
    )
    found = _written(scenario, unread)
    uploads: dict[int, Any] = {upload.step: upload for upload in scenario.uploads}
    for later in mission.parts[1:]:
        upload = uploads[later.first_step]
        table, what = ("commands", "command") if later.is_stored else ("uploads", "upload")
        found += [
            Idle(f"{table}.{idle.key}", idle.remedy, f" in the {what} at step {upload.at_step}")
            for idle in _written(upload, _in_guidance(scenario, upload.guidance, later))
        ]
    found += _in_faults(scenario, mission)
    for table in ("uploads", "faults"):
        if any((each.every_s or 0) >= mission.duration for each in getattr(scenario, table)):
            found.append(Idle(f"{table}.every_s", "the flight ends before it comes again"))
    return found + [Idle(*each) for each in idle_in_campaign(scenario, mission)]


def _written(holder: Section, unread: Iterable[Unread]) -> list[Idle]:
    """Those of these keys that the holder gives. A table that is left out, or a word, has none."""
    found = []
    for table, keys, remedy in unread:
        section = attrgetter(table)(holder) if table else holder
        given = section if isinstance(section, dict) else getattr(section, "model_fields_set", ())
        names = (f"{table}.{key}".lstrip(".") for key in keys.split() if key in given)
        found += [Idle(name, remedy) for name in names]
    return found


def _in_surface(scenario: Scenario, mission: Mission) -> Iterator[Unread]:
    if not mission.has_atmosphere:
        keys = "normal_accommodation tangential_accommodation thermal_speed_ratio"
        yield "sail", keys, NEEDS_ATMOSPHERE
    elif not scenario.sail.normal_accommodation:
        yield "sail", "thermal_speed_ratio", "it needs a normal_accommodation above 0"


def _in_truth(mission: Mission) -> Iterator[Unread]:
    truth = mission.truth
    if not (truth.optics or mission.sail.optics).reflectivity:
        yield "truth", "reflectivity_loss loss_years", "it needs a reflectivity above 0"
    elif not truth.reflectivity_loss:
        yield "truth", "loss_years", "it needs a reflectivity_loss"
    noise = {"position_noise_km": truth.position_noise, "velocity_noise_m_s": truth.velocity_noise}
    regime = find_regime(mission.regime)
    laws = [regime.law(phase.guidance.law) for phase in mission.phases]
    if not (any(law.has_goal for law in laws) or mission.own):
        # The board still finds the sunlight from the position, for a cone limit or its safe mode.
        reads_position = mission.sail.max_cone < math.pi / 2 or any(
            law.reads_position for law in laws
        )
        unread = ["velocity_noise_m_s", "position_noise_km"][: 1 if reads_position else 2]
        for key in [] if mission.faults else unread:
            del noise[key]
            yield "truth", key, needs_steering(regime.laws)
    by_chance = any(
        0 < fault.probability < 1
        or (fault.kind in _AT_A_RANDOM_BYTE and (fault.probability or fault.first_step is not None))
        for fault in mission.faults
    )
    if not (any(noise.values()) or by_chance or _has_noisy_sensors(mission) or mission.may_draw):
        remedy = "nothing is random. It needs noise that guidance reads, or a fault's probability"
        yield "truth", "seed", remedy


def _in_guidance(
    scenario: Scenario, section: GuidanceSection, mission: Mission
) -> Iterator[Unread]:
    regime = find_regime(mission.regime)
    yield from regime.idle.idle_guidance(scenario, section, mission)
    if not is_own(section.law):
        yield "guidance", "settings", 'it needs a law of your own, as in law = "mine:climb"'
    for law in LAWS.values():
        others = " ".join(key for key in law.keys if key not in mission.guidance.options)
        yield "guidance", others, f'it needs law = "{law.name}"'


def _in_attitude(mission: Mission) -> Iterator[Unread]:
    if not mission.has_magnetic_field:
        yield "attitude", "residual_dipole_a_m2", _NEEDS_FIELD
        yield "attitude.magnetorquers", "max_dipole_a_m2 stand_in", _NEEDS_FIELD
    if not _reads_field(mission):
        remedy = "it needs attitude.magnetorquers" if mission.has_magnetic_field else _NEEDS_FIELD
        yield "attitude.magnetometer", "noise_nt bias_nt", remedy


def _has_noisy_sensors(mission: Mission) -> bool:
    """Whether the attitude loop reads anything random."""
    if mission.attitude is None:
        return False
    *angles, field_noise, field_bias = mission.attitude.sensors
    if mission.attitude_sensors and mission.attitude_sensors.is_random:
        return True
    return any(angles) or (_reads_field(mission) and bool(field_noise or field_bias))


def _reads_field(mission: Mission) -> bool:
    assert mission.attitude
    has_reader = mission.attitude.max_dipole.any() or mission.own_of("controller")
    return mission.has_magnetic_field and bool(has_reader or mission.attitude_sensors)


def _in_faults(scenario: Scenario, mission: Mission) -> Iterator[Idle]:
    flown = actuators_flown(scenario)
    for number, fault in enumerate(scenario.faults, 1):
        if fault.kind in _STUCK and not flown.intersection(_STUCK[fault.kind]):
            keys = "kind probability at_step steps at_s at every_s for_s"
            remedy = f"there is no such actuator. It needs {among_actuators(_STUCK[fault.kind])}"
            if not takes(find_regime(mission.regime), "guidance.actuators"):
                remedy += f", with {' or '.join(owners(['guidance.actuators']))}"
        elif fault.probability == 0:
            keys, remedy = "kind steps for_s jump_km wheel sensor", "it needs a probability above 0"
        elif fault.probability and fault.kind in _BY_FRAME:
            keys, remedy = "steps for_s", "a probability strikes single frames. It needs an at_step"
        else:
            continue
        for idle in _written(fault, [("", keys, remedy)]):
            yield Idle(f"faults.{idle.key}", remedy, f" in fault {number}, {fault.kind}")
