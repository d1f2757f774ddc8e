"""Sun sensors and the star tracker: the flight table's section, and what to expect."""

import math

import numpy as np

from gnc.attitude_sensors.records import LARGEST_ERROR
from gnc.physics.quaternions import body_z, into_body, load_quaternion, swing
from gnc.physics.sun import sun_position
from gnc.physics.vectors import angle_between, load, scale, subtract, unit
from gnc.records import Record
from gnc.table import FlightTable
from ground.astro.frames import facing
from ground.design.attitude.knowledge import (
    best_source,
    blinded_time,
    knowledge,
    knowledge_with_faults,
    pause_cycle,
    settling_time,
)
from ground.design.avionics.advice import Advice, Designed
from ground.design.avionics.attitude_filter import filter_settings
from ground.mission.common import Mission

__all__ = ["advice", "knowledge", "section"]

_LIKELY = 0.4  # of the knowledge: the largest error of the median flight
_HOPELESS = 5 * LARGEST_ERROR  # a knowledge with which steering seldom begins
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
    disturbance, faces_sun = (
        design.table.sections["attitude_sensors"].disturbance,
        _faces_sun(mission, design),
    )
    worst, remedy = knowledge_with_faults(mission, disturbance, faces_sun), _REMEDIES[source]
    cause = f"the attitude is known only to {_deg(worst)}"
    facts = {"knowledge_deg": math.degrees(sound), "limiting_sensor": source}
    lines = [f"At worst, the {source} and the gyro give the attitude to {_deg(sound)} (3σ)."]
    if worst > 1.1 * sound:
        facts["worst_knowledge_deg"] = math.degrees(worst)
        if faces_sun:
            cause = f"the Sun blinds the tracker while the sail steers, so {cause}"
            remedy = "a boresight that looks away from the Sun"
        else:
            cause, remedy = f"through the scenario's faults {cause}", f"shorter faults, or {remedy}"
        lines.append(f"But {cause}.")
    if sensors.star_tracker:
        facts["longest_blinding_s"] = blinded = blinded_time(mission)
        lines += [f"The tracker may be blind for {blinded / 60:.0f} min at a time."] * (
            blinded > 60
        )
    if pause := settling_time(mission):
        cycle = pause_cycle(mission) * mission.step
        facts["rod_pause_share"] = pause / cycle
        lines.append(f"The rods pause for {pause:.2g} s in every {cycle:g} s.")
    return Advice(facts, tuple(lines), *_troubles(mission, sound, worst, cause, remedy))


def _faces_sun(mission: Mission, design: Designed) -> bool:
    """Far from any body the attitude changes over weeks, so the first one stands for them all."""
    assert mission.attitude and mission.attitude_sensors
    if (tracker := mission.attitude_sensors.star_tracker) is None or mission.surroundings.period:
        return False
    ray = unit(subtract(load(design.state), sun_position(design.table.vehicle.sun, 0.0)))
    normal = ray if design.normal is None else load(design.normal)
    given, boresight = mission.attitude.quaternion, load(tracker.boresight)
    start = load_quaternion(facing(np.array(normal)) if given is None else given)
    to_sun = into_body(swing(start, body_z(start), normal), scale(-1.0, ray))
    angle = angle_between(boresight, to_sun)
    if mission.needs_pointing:  # which rolls the tracker as far from the Sun as it will go
        angle = sum(angle_between((0.0, 0.0, 1.0), each) for each in (boresight, to_sun))
    return min(angle, math.tau - angle) < tracker.sun_keep_out


def _troubles(
    mission: Mission, sound: float, worst: float, cause: str, remedy: str
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The warnings, and the failures."""
    assert mission.attitude
    allowed = mission.attitude.pointing
    too_coarse = f"{cause}, and attitude.pointing_deg is {_deg(allowed)}"
    if sound > _HOPELESS or worst >= math.pi:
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
