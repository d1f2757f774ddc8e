"""GNSS, element sets and the clock, from a scenario's keys."""

import math
from dataclasses import replace
from typing import Any

from ground.astro.timescales import DAY
from ground.mission.common import Fault, Mission
from ground.mission.orbit_sensors import Clock, ElementSets, OrbitSensors, Receiver
from ground.sections.keys import FaultSection, Scenario
from ground.sections.orbit_sensors_keys import GnssSection, TleSection
from ground.sections.problems import KeyProblem

_MOST_ON_THEIR_WAY = 32  # fixes or element sets, that the truth can hold
_WILD_ERROR = 50.0  # km
_SENSOR_OF = {"gnss-outage": "gnss", "wild-fix": "gnss", "missed-elements": "tle"}
_KIND_OF = {"error_km": "wild-fix", "jump_s": "clock-jump"}
_NO_STATE = "with sensors.gnss or sensors.tle the board is sent no inertial state"
_NEEDS_ONE = "it needs sensors.gnss or sensors.tle, since a whole state brings its own time"


def build(scenario: Scenario, mission: Mission) -> Mission:
    """Raises KeyProblem."""
    keys, sensors = scenario.sensors, None
    if keys.gnss or keys.tle:
        _require_an_orbit(scenario, mission)
        _refuse_other_navigation(scenario, mission)
        clock = Clock()
        if keys.clock:
            wander = (1e-6 * keys.clock.wander_ppm) ** 2 / DAY
            clock = Clock(keys.clock.offset_s, 1e-6 * keys.clock.drift_ppm, wander)
        gnss = _receiver(keys.gnss, mission.step) if keys.gnss else None
        tle = _element_sets(keys.tle, mission.step) if keys.tle else None
        sensors = OrbitSensors(gnss, tle, clock)
    elif keys.clock:
        raise KeyProblem("sensors.clock", f"{_NEEDS_ONE}.")
    pairs = zip(scenario.faults, mission.faults, strict=True)
    faults = tuple(_fault(section, fault, sensors, mission.steps) for section, fault in pairs)
    return replace(mission, orbit_sensors=sensors, faults=faults)


def _require_an_orbit(scenario: Scenario, mission: Mission) -> None:
    key = "sensors.gnss" if scenario.sensors.gnss else "sensors.tle"
    if not mission.surroundings.period:
        raise KeyProblem(key, "it serves a mission with an [orbit] round one body. Remove it.")
    if scenario.sensors.gnss and mission.surroundings.body.path != "earth":
        remedy = "sensors.tle gives element sets round any body"
        raise KeyProblem(key, f"it has fixes only round the Earth. {remedy}.")


def _refuse_other_navigation(scenario: Scenario, mission: Mission) -> None:
    any_regime: Any = scenario
    if mission.own_of("estimator"):
        reason = "an estimator of your own reads the state, and"
        raise KeyProblem("navigation.estimator", f"{reason} {_NO_STATE}. Remove one of the two.")
    if any_regime.navigation.filter is False:
        raise KeyProblem("navigation.filter", f"it cannot be off, since {_NO_STATE}.")
    for key in ("position_noise_km", "velocity_noise_m_s"):
        if getattr(scenario.truth, key):
            raise KeyProblem(f"truth.{key}", f"{_NO_STATE}. Give that sensor's errors instead.")


def _receiver(section: GnssSection, step: float) -> Receiver:
    period = max(round((section.period_s or step) / step), 1)
    latency = math.ceil(section.latency_s / step - 1e-9)
    _require_room("sensors.gnss.latency_s", period, latency)
    noise = section.position_noise_m, section.velocity_noise_m_s, section.time_noise_s
    return Receiver(period, latency, *noise)


def _element_sets(section: TleSection, step: float) -> ElementSets:
    period = max(round(section.period_days * DAY / step), 1)
    age = math.ceil(3600 * section.age_h / step - 1e-9)
    _require_room("sensors.tle.age_h", period, age)
    return ElementSets(period, age, 1e3 * section.position_error_km)


def _require_room(key: str, period: int, delay: int) -> None:
    if delay >= _MOST_ON_THEIR_WAY * period:
        raise KeyProblem(key, f"it must be under {_MOST_ON_THEIR_WAY} of that sensor's periods.")


def _fault(section: FaultSection, fault: Fault, sensors: OrbitSensors | None, steps: int) -> Fault:
    for key, kind in _KIND_OF.items():
        if getattr(section, key) is not None and fault.kind != kind:
            raise KeyProblem(f"faults.{key}", f"it is for a {kind}, not a {fault.kind}.")
    if sensors and fault.kind.endswith("-state"):
        kinds = ", ".join([*_SENSOR_OF, "clock-jump"])
        raise KeyProblem("faults.kind", f"{_NO_STATE} for a {fault.kind} to spoil. Use {kinds}.")
    if fault.kind == "clock-jump":
        if sensors is None:
            raise KeyProblem("faults.kind", f"for a clock-jump, {_NEEDS_ONE}.")
        if not section.jump_s:
            raise KeyProblem("faults.jump_s", "a clock-jump needs its size, as in jump_s = -30.")
        ends = section.model_fields_set & {"steps", "for_s", "every_s", "probability"}
        return replace(fault, size=section.jump_s, steps=fault.steps if ends else steps)
    if (name := _SENSOR_OF.get(fault.kind)) is None:
        return fault
    if (sensor := getattr(sensors, name, None)) is None:
        raise KeyProblem("faults.kind", f"a {fault.kind} needs sensors.{name}.")
    # One that is set for a time lasts for a period at least, and so strikes the next measurement.
    least = 1 if fault.first_step is None else sensor.period
    size = 1e3 * (section.error_km or _WILD_ERROR) if fault.kind == "wild-fix" else None
    return replace(fault, steps=max(fault.steps, least), size=size)
