"""Sun sensors and the star tracker: the flight table's section, and what to expect."""

import math

from gnc.attitude_sensors.records import LARGEST_ERROR
from gnc.records import Record
from gnc.table import FlightTable
from ground.design.avionics.advice import Advice, Designed
from ground.design.avionics.attitude_filter import filter_settings
from ground.design.avionics.attitude_knowledge import (
    best_source,
    blinded_time,
    knowledge,
    knowledge_with_faults,
    pause_cycle,
)
from ground.mission.common import Mission

__all__ = ["advice", "knowledge", "section"]

_LIKELY = 0.6  # of the knowledge, that a flight's largest error usually passes
_REMEDIES = {
    "star tracker": "a gyro with less noise or walk, or a tracker that is blind for less time",
    "magnetometer": "a star tracker, or a magnetometer and a gyro with smaller errors",
    "attitude sensor": "an attitude sensor or a gyro with less noise",
}


def section(mission: Mission, table: FlightTable) -> Record | None:
    return filter_settings(mission, table) if mission.attitude_sensors else None


def advice(mission: Mission, design: Designed) -> Advice:
    sensors, attitude = mission.attitude_sensors, mission.attitude
    if not (sensors and attitude):
        return Advice()
    sound, source = knowledge(mission), best_source(mission).name
    worst = knowledge_with_faults(mission, design.table.sections["attitude_sensors"].disturbance)
    facts = {"knowledge_deg": math.degrees(sound), "limiting_sensor": source}
    lines = [f"At worst, the {source} and the gyro give the attitude to {_deg(sound)} (3σ)."]
    if worst > 1.1 * sound:
        facts["knowledge_with_faults_deg"] = math.degrees(worst)
        lines.append(f"Through the scenario's faults that becomes {_deg(worst)}.")
    if sensors.star_tracker:
        facts["longest_blinding_s"] = blinded = blinded_time(mission)
        lines += [f"The tracker may be blind for {blinded / 60:.0f} min at a time."] * (blinded > 60)
    if rods := sensors.rod_interference:
        cycle = pause_cycle(mission) * mission.step
        facts["rod_pause_share"] = rods.settling_time / cycle
        lines.append(f"The rods pause for {rods.settling_time:g} s in every {cycle:g} s.")
    return Advice(facts, tuple(lines), *_troubles(mission, sound, worst, _REMEDIES[source]))


def _troubles(
    mission: Mission, sound: float, worst: float, remedy: str
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The warnings, and the failures."""
    assert mission.attitude
    allowed, cause = mission.attitude.pointing, f"the attitude is known only to {_deg(worst)}"
    if worst > 1.1 * sound:
        cause, remedy = f"with the scenario's faults {cause}", f"shorter faults, or {remedy}"
    too_coarse = f"{cause}, and attitude.pointing_deg is {_deg(allowed)}"
    if sound > 3 * LARGEST_ERROR / _LIKELY or worst >= math.pi:
        least = _deg(3 * LARGEST_ERROR)
        return (), (f"{cause}, and the board needs {least} to steer. It needs {remedy}",)
    if _LIKELY * worst > allowed:
        return (), (f"{too_coarse}. Raise that, or give it {remedy}",)
    warnings = [f"{too_coarse}, so the pointing check may fail"] * (worst > allowed)
    if mission.pointing and _LIKELY * worst > sound + allowed:
        warnings.append(f"{cause}, which is more than the constraints' margins allow for")
    return tuple(warnings), ()


def _deg(angle: float) -> str:
    return f"{math.degrees(angle):.3g}°"
