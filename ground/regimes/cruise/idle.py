"""The keys that a scenario with a [cruise] leaves idle."""

from collections.abc import Iterator

from ground.laws.own import is_own
from ground.mission.cruise import CruiseMission, TargetOrbit
from ground.regimes.cruise.keys import CruiseScenario
from ground.sections.idle import ENDING_DECIDES, NEEDS_BUILT_IN, Unread
from ground.sections.keys import GuidanceSection


def idle_keys(scenario: CruiseScenario, mission: CruiseMission) -> Iterator[Unread]:
    section = scenario.cruise
    if not section.redesign:
        yield "cruise", "contact_days delay_days", "it needs redesign = true"
    for key in ("from", "to"):
        if getattr(getattr(section, key), "file", "") is None:
            yield f"cruise.{key}", "object", "it needs a `file`"
    if isinstance(target := mission.target, TargetOrbit) and not isinstance(section.to, str):
        yield "cruise.to", "name epoch true_anomaly_deg mean_anomaly_deg", "it needs a rendezvous"
        places = section.to.file, section.to.true_anomaly_deg, section.to.mean_anomaly_deg
        if all(place is None for place in places):
            yield "cruise", "rendezvous", "an orbit is met at any phase. It needs a body"
        if target.elements.get("e") == 0:
            yield "cruise.to", "argp_deg", "a circle has no perihelion. It needs an e"
        if target.elements.get("i_deg") == 0 and "argp_deg" not in target.judged:
            yield "cruise.to", "raan_deg", "there is no node. It needs an i_deg"


def idle_guidance(
    scenario: CruiseScenario, section: GuidanceSection, mission: CruiseMission
) -> Iterator[Unread]:
    if mission.starts_in_flight:
        remedy = "an upload keeps the cruise's goal. It counts under [guidance]"
        yield "guidance", "tolerance least_share", remedy
    elif mission.until:
        yield "guidance", "least_share", ENDING_DECIDES
    if is_own(mission.guidance.law):
        yield "guidance", "estimator", NEEDS_BUILT_IN
