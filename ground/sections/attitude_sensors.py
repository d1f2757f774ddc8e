"""Sun sensors and the star tracker, from a scenario's keys."""

import math
from dataclasses import replace

import numpy as np

from gnc.attitude_sensors.records import MAX_AGE
from gnc.records import Array
from ground.mission.attitude_sensors import (
    AttitudeSensors,
    RodInterference,
    Sampling,
    StarTracker,
    SunSensors,
)
from ground.mission.common import Fault, Mission
from ground.sections.attitude_sensors_keys import SampledSection, StarTrackerSection, SunSection
from ground.sections.keys import FaultSection, Scenario
from ground.sections.problems import KeyProblem, refuse_any

_FOR_GOOD = ("dead-tracker", "dead-sun-sensor", "dead-magnetometer")
_ROUNDING = 1e-9  # of a step


def build(scenario: Scenario, mission: Mission) -> Mission:
    """Raises KeyProblem."""
    sensors = _sensors(scenario, mission)
    _check_faults(scenario, mission, sensors)
    faults = (
        _completed(*each, mission) for each in zip(mission.faults, scenario.faults, strict=True)
    )
    return replace(mission, attitude_sensors=sensors, faults=tuple(faults))


def _completed(fault: Fault, section: FaultSection, mission: Mission) -> Fault:
    """A dead sensor stays so, unless the scenario says for how long."""
    if fault.kind not in _FOR_GOOD:
        return fault
    if not section.model_fields_set & {"steps", "for_s"}:
        if section.every_s:
            raise KeyProblem("faults.every_s", f"a {fault.kind} is for good. Give a for_s.")
        fault = replace(fault, steps=mission.steps)
    return replace(fault, sensor=section.sensor - 1 if section.sensor else None)


def _sensors(scenario: Scenario, mission: Mission) -> AttitudeSensors | None:
    keys, attitude = scenario.sensors, mission.attitude
    has_rods = attitude is not None and attitude.max_dipole.any()
    if "rod_interference" in keys.model_fields_set and not (
        has_rods and (keys.sun or keys.star_tracker)
    ):
        raise KeyProblem(
            "sensors.rod_interference",
            "it needs attitude.magnetorquers in an orbit of the Earth, and sensors.sun or"
            " sensors.star_tracker.",
        )
    if not (keys.sun or keys.star_tracker):
        return None
    if scenario.attitude is None:
        key = "sensors.sun" if keys.sun else "sensors.star_tracker"
        raise KeyProblem(key, "it needs an [attitude] table, which makes the sail a rigid body.")
    has_attitude_sensor = "attitude_sensor" in scenario.attitude.model_fields_set
    if not (keys.star_tracker or has_attitude_sensor or mission.has_magnetic_field):
        raise KeyProblem(
            "sensors.sun",
            "Sun sensors cannot tell the turn about the sunlight, and only an orbit of the Earth"
            " has a magnetic field that can. Add sensors.star_tracker.",
        )
    rods = RodInterference(1e-9 * keys.rod_interference.nt_per_a_m2, keys.rod_interference.decay_s)
    if not rods.coupling and "decay_s" in keys.rod_interference.model_fields_set:
        raise KeyProblem("sensors.rod_interference.decay_s", "it needs an nt_per_a_m2 above 0.")
    return AttitudeSensors(
        _tracker(keys.star_tracker, mission) if keys.star_tracker else None,
        _sun(keys.sun, mission) if keys.sun else None,
        rods if has_rods and rods.coupling else None,
        has_attitude_sensor,
    )


def _sun(section: SunSection, mission: Mission) -> SunSensors:
    near = mission.surroundings
    if near.period is None:
        given = section.model_fields_set & {"albedo", "albedo_variation"}
        refuse_any(given, "it needs an orbit of a body that reflects sunlight.", "sensors.sun")
    albedo = near.body.albedo if section.albedo is None else section.albedo
    if not albedo and "albedo_variation" in section.model_fields_set:
        raise KeyProblem("sensors.sun.albedo_variation", "it needs an albedo above 0.")
    normals = [
        _direction(normal, "sun.normals", f"that of sensor {number}")
        for number, normal in enumerate(section.normals, 1)
    ]
    return SunSensors(
        np.array(normals),
        math.radians(section.field_of_view_deg),
        math.radians(section.noise_deg),
        _sampling(section, "sun", mission),
        0.0 if near.period is None else albedo,
        section.albedo_variation,
    )


def _tracker(section: StarTrackerSection, mission: Mission) -> StarTracker:
    if not mission.surroundings.body.albedo and mission.surroundings.body.path == "sun":
        given = section.model_fields_set & {"body_keep_out_deg"}
        refuse_any(given, "there is no body here but the Sun.", "sensors.star_tracker")
    roll_noise = section.noise_deg if section.roll_noise_deg is None else section.roll_noise_deg
    return StarTracker(
        _direction(section.boresight, "star_tracker.boresight", "it"),
        math.radians(section.sun_keep_out_deg),
        math.radians(section.body_keep_out_deg),
        math.radians(section.max_rate_deg_s or math.inf),
        math.radians(section.noise_deg),
        math.radians(roll_noise),
        _sampling(section, "star_tracker", mission),
    )


def _direction(vector: list[float], key: str, name: str) -> Array:
    if not (length := math.hypot(*vector)) > 1e-12:
        raise KeyProblem(f"sensors.{key}", f"{name} is zero, so it has no direction.")
    return np.array(vector, float) / length


def _sampling(section: SampledSection, name: str, mission: Mission) -> Sampling:
    """The board is called once in a step, so both times are rounded up to whole steps."""
    step = mission.step
    period, latency = (
        math.ceil(time / step - _ROUNDING) for time in (section.period_s or step, section.latency_s)
    )
    if latency >= MAX_AGE:
        raise KeyProblem(
            f"sensors.{name}.latency_s",
            f"the board remembers its turns for {MAX_AGE - 1} steps, which is"
            f" {(MAX_AGE - 1) * step:g} s. Lower this, or raise step_s.",
        )
    return Sampling(max(period, 1), latency)


def _check_faults(scenario: Scenario, mission: Mission, sensors: AttitudeSensors | None) -> None:
    sun, tracker = (sensors.sun, sensors.star_tracker) if sensors else (None, None)
    attitude = mission.attitude
    is_field_read = attitude and (
        sensors or attitude.max_dipole.any() or mission.own_of("controller")
    )
    needs = {
        "blind-tracker": (tracker, "sensors.star_tracker"),
        "dead-tracker": (tracker, "sensors.star_tracker"),
        "dead-sun-sensor": (sun, "sensors.sun"),
        "dead-magnetometer": (
            is_field_read and mission.has_magnetic_field,
            "an orbit of the Earth, with attitude.magnetorquers, sensors.sun or"
            " sensors.star_tracker",
        ),
    }
    for fault in scenario.faults:
        if fault.kind in needs and not needs[fault.kind][0]:
            raise KeyProblem("faults.kind", f"a {fault.kind} needs {needs[fault.kind][1]}.")
        if fault.sensor and fault.kind != "dead-sun-sensor":
            raise KeyProblem("faults.sensor", f"it is for a dead-sun-sensor, not a {fault.kind}.")
        if sun and (fault.sensor or 1) > len(sun.normals):
            count = len(sun.normals)
            raise KeyProblem(
                "faults.sensor", f"there are only {count} Sun sensors. The first is 1."
            )
