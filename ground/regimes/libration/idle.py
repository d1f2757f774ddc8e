"""The keys that a scenario with a [reference] leaves idle."""

from collections.abc import Iterator

from ground.laws.own import is_own
from ground.mission.common import Mission
from ground.mission.references import Equilibrium, Halo, Occultation
from ground.mission.three_body import EphemerisMission, ThreeBodyMission
from ground.regimes.libration.keys import LibrationScenario, TrackingSection
from ground.regimes.libration.real_bodies import OPERATIONS_KEYS
from ground.sections.idle import NEEDS_BUILT_IN, Unread, actuators_used, among_actuators


def idle_keys(scenario: LibrationScenario, mission: ThreeBodyMission) -> Iterator[Unread]:
    if isinstance(mission, EphemerisMission):
        yield "system", "eccentricity third_bodies", "ephemeris = true has the real orbit and moon"
        if not mission.operations.redesigns:
            hands_over = mission.joins and not mission.joins.is_last
            keys = "redesign_km delay_days" + " contact_days" * (not hands_over)
            yield "reference", keys, "it needs redesign = true"
    else:
        remedy = "no OEM or AEM is written. It needs system.ephemeris, an [orbit] or a [cruise]"
        yield "output", "oem_version aem_version", remedy
        yield "reference", " ".join(OPERATIONS_KEYS), "it needs system.ephemeris = true"
    yield from _in_reference(scenario, mission)
    yield from _in_actuators(scenario)


def idle_guidance(
    scenario: LibrationScenario, section: TrackingSection, mission: ThreeBodyMission
) -> Iterator[Unread]:
    remedy = "a station is judged on its tolerance. It needs an [orbit] or a [cruise]"
    yield "guidance", "least_share", remedy
    if is_own(mission.guidance.law):
        yield "guidance", "state_weights control_weights gains estimator", NEEDS_BUILT_IN
    elif isinstance(mission.reference, Equilibrium) and not mission.is_inertial:
        yield "guidance", "gains", "an equilibrium has one gain. It needs a reference that moves"
    elif isinstance(mission.reference, Occultation):
        remedy = "the board has no model of the penumbra. It needs another reference.kind"
        yield "guidance", "estimator", remedy


def _in_reference(scenario: LibrationScenario, mission: ThreeBodyMission) -> Iterator[Unread]:
    has_date = mission.system.eccentricity or mission.system.has_moon or mission.is_inertial
    if isinstance(mission.reference, Equilibrium | Halo) and not has_date:
        remedy = "it needs a system.eccentricity, the Moon, or a reference that starts on a date"
        yield "", "epoch", remedy
    if isinstance(mission.reference, Equilibrium) and not (has_date or _wears(mission)):
        remedy = "every day is alike. It needs a system.eccentricity, the Moon, or wear"
        yield "reference", "from_day", remedy
    for placed_by in ("position_km", "start"):
        if getattr(scenario.reference, placed_by) is not None:
            remedy = f"`{placed_by}` places the reference. It counts without that"
            yield "reference", "near height_km", remedy


def _wears(mission: Mission) -> bool:
    truth = mission.truth
    return bool(truth.reflectivity_loss and (truth.optics or mission.sail.optics).reflectivity)


def _in_actuators(scenario: LibrationScenario) -> Iterator[Unread]:
    section, used = scenario.actuators, actuators_used(scenario)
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
        missing = [] if used.intersection(names) else [among_actuators(names)]
        missing += ['level = "hardware"'] if is_hardware and section.level != "hardware" else []
        if missing:
            yield "actuators", keys, f"it needs {', and '.join(missing)}"
