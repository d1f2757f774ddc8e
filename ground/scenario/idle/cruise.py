"""The keys of [cruise] that a scenario leaves idle."""

from collections.abc import Iterator
from typing import Any

from ground.mission.cruise import (
    CruiseMission,
    TargetOrbit,
)
from ground.scenario.keys.cruise import CruiseSection


def idle_in_cruise(section: CruiseSection, mission: CruiseMission) -> Iterator[tuple[Any, ...]]:
    """A section, its name, some of its keys, and what would make them count."""
    if not section.redesign:
        yield section, "cruise", "contact_days delay_days", "it needs redesign = true"
    for key in ("from", "to"):
        if not isinstance(end := getattr(section, key), str) and end.file is None:
            yield end, f"cruise.{key}", "object", "it needs a `file`"
    if isinstance(target := mission.target, TargetOrbit) and not isinstance(section.to, str):
        keys = "name epoch true_anomaly_deg mean_anomaly_deg"
        yield section.to, "cruise.to", keys, "it needs a rendezvous"
        places = section.to.file, section.to.true_anomaly_deg, section.to.mean_anomaly_deg
        if all(place is None for place in places):
            yield section, "cruise", "rendezvous", "an orbit is met at any phase. It needs a body"
        if target.elements.get("e") == 0:
            yield section.to, "cruise.to", "argp_deg", "a circle has no perihelion. It needs an e"
        if target.elements.get("i_deg") == 0 and "argp_deg" not in target.judged:
            yield section.to, "cruise.to", "raan_deg", "there is no node. It needs an i_deg"
