"""The [attitude] table: the sail as a rigid body, and the step at which its loop runs."""

import math
from dataclasses import replace

import numpy as np

from gnc.records import Array
from ground.astro.magnetic import dipole_moment
from ground.mission.attitude import (
    Attitude,
    Facets,
    Sensors,
    Slew,
    TorqueBlades,
    TorquePanels,
    Translator,
)
from ground.mission.common import Mission
from ground.mission.sail import Sail
from ground.sections.attitude_actuators import build_wheels, require_control, unit_rows
from ground.sections.attitude_keys import AttitudeSection, PanelsSection
from ground.sections.keys import ActuatorsSection, Scenario
from ground.sections.problems import KeyProblem

_ROUNDING = 5e-3  # of figures given to three places
_MOST_PHASE = 0.5  # rad in a step, of the loop's bandwidth or any motion that it must follow
_USUAL_PHASE = 0.1
_USUAL_STEPS = (10.0, 5.0, 2.0, 1.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01)
_STEPS_TO_FILL = 5  # a wheel, at its full torque


def build_attitude(scenario: Scenario, sail: Sail) -> Attitude | None:
    if (section := scenario.attitude) is None:
        return None
    mass = _mass(scenario, section)
    area, rods = mass * sail.area_to_mass, section.magnetorquers
    turn = section.quaternion and unit_rows([section.quaternion], "quaternion", "it")[0]
    inertia, max_dipole = _inertia(section), np.zeros(3) + (rods.max_dipole_a_m2 if rods else 0.0)
    return Attitude(
        mass=mass,
        area=area,
        inertia=inertia,
        facets=_facets(section, area),
        wheels=build_wheels(section.wheels, max_dipole, inertia),
        max_dipole=max_dipole,
        residual_dipole=np.array(section.residual_dipole_a_m2, float),
        translator=_translator(section, mass),
        panels=_panels(section.panels, scenario, sail, area) if section.panels else None,
        blades=_blades(section, scenario),
        sensors=_sensors(section),
        quaternion=None if turn is None else np.array(turn),
        rate=np.radians(section.rate_deg_s),
        slews=_slews(section),
        pointing=math.radians(section.pointing_deg),
        bandwidth=section.bandwidth_rad_s,
    )


def without_idle_rods(mission: Mission) -> Mission:
    """Where there is no magnetic field, the loop must not wait for them to unload.

    Raises KeyProblem if the actuators that are left cannot point the sail.
    """
    if (attitude := mission.attitude) is None:
        return mission
    if mission.has_magnetic_field:
        near = mission.surroundings
        cube = near.body.mu * ((near.period or math.inf) / math.tau) ** 2
        attitude = replace(attitude, field=float(np.linalg.norm(dipole_moment(mission.day))) / cube)
    require_control(attitude)
    return replace(
        mission, attitude=replace(attitude, max_dipole=attitude.max_dipole * bool(attitude.field))
    )


def with_standing_in(scenario: Scenario, mission: Mission) -> Mission:
    """That needs a table of format 4, so a scenario that has no other need of one must ask."""
    if not (mission.attitude and scenario.attitude and (rods := scenario.attitude.magnetorquers)):
        return mission
    attitude, stands_in = mission.attitude, rods.stand_in
    if not attitude.wheels.span_three_axes:
        if stands_in is False:
            raise KeyProblem(
                "attitude.magnetorquers.stand_in", "the wheels alone cannot point this sail."
            )
        return mission
    if stands_in is None:
        may_lose_wheels = any(fault.kind == "failed-wheel" for fault in mission.faults)
        stands_in = may_lose_wheels or mission.has_avionics or not attitude.wheels.are_alike
    return replace(mission, attitude=replace(attitude, rods_stand_in=stands_in))


def loop_step(attitude: Attitude, usual: float) -> float:
    """A round step that suits the attitude loop, no longer than the mission's `usual` one."""
    wheels, fastest = attitude.wheels, max(_motions(attitude).values())
    longest = min(
        (wheels.momentum_limits / wheels.torque_limits).min(initial=math.inf) / _STEPS_TO_FILL,
        _USUAL_PHASE / max(fastest, attitude.bandwidth or 0.0),
    )
    return min(next((step for step in _USUAL_STEPS if step <= longest), float(longest)), usual)


def check_timing(attitude: Attitude, step: float, steps: int) -> None:
    if (attitude.bandwidth or 0.0) * step > _MOST_PHASE:
        raise KeyProblem(
            "attitude.bandwidth_rad_s",
            f"at a step of {step:g} s the loop is stable, with margin, only up to"
            f" {_MOST_PHASE / step:.3g} rad/s. Lower this, or step_s.",
        )
    for name, rate in _motions(attitude).items():
        if rate * step > _MOST_PHASE:
            raise KeyProblem(
                "step_s",
                f"the attitude loop cannot follow {name}, {math.degrees(rate):.3g}°/s, at a step"
                f" over {_MOST_PHASE / rate:.3g} s. Lower this, or leave it out.",
            )
    if attitude.slews and (last := attitude.slews[-1].time) >= step * steps:
        raise KeyProblem(
            "attitude.slews.at_s",
            f"slew {len(attitude.slews)} is at {last:,g} s, and the flight ends at"
            f" {step * steps:,g} s.",
        )


def attitude_warnings(attitude: Attitude | None) -> list[str]:
    if attitude is None or 0.8 <= (total := attitude.facets.areas.sum()) / attitude.area <= 1.25:
        return []
    return [
        f"attitude.facets: they add up to {total:.4g} m², and the sail has {attitude.area:.4g} m²."
        " The torque comes from the facets, and the thrust from the sail"
    ]


def _motions(attitude: Attitude) -> dict[str, float]:
    """In rad/s."""
    return {
        "the initial rate": float(np.linalg.norm(attitude.rate)),
        "the nutation that stored momentum causes": attitude.nutation_rate,
    }


def _mass(scenario: Scenario, section: AttitudeSection) -> float:
    if scenario.sail.mass_kg and section.mass_kg:
        raise KeyProblem("attitude.mass_kg", "sail.mass_kg gives the mass already. Remove this.")
    if not (mass := scenario.sail.mass_kg or section.mass_kg):
        raise KeyProblem("attitude.mass_kg", "torques need the sail's true size. Give its mass.")
    return mass


def _inertia(section: AttitudeSection) -> Array:
    key, given = "attitude.inertia_kg_m2", np.array(section.inertia_kg_m2, float)
    inertia = np.diag(given) if given.ndim == 1 else given
    if not 1e-9 <= (size := np.abs(inertia).max()) <= 1e12:
        raise KeyProblem(key, f"its largest entry should be from 1e-9 to 1e12, not {size:g}.")
    if (skew := np.abs(inertia - inertia.T)).max() > 1e-6 * size:
        i, j = np.unravel_index(skew.argmax(), skew.shape)
        raise KeyProblem(
            key,
            f"it should be symmetric, but [{i}][{j}] is {inertia[i, j]:g} and [{j}][{i}] is"
            f" {inertia[j, i]:g}.",
        )
    inertia = (inertia + inertia.T) / 2
    least, middle, most = np.linalg.eigvalsh(inertia)
    moments = f"Its principal moments are {least:.6g}, {middle:.6g} and {most:.6g}."
    if least <= 1e-9 * most:
        raise KeyProblem(key, f"it should be positive about every axis. {moments}")
    if most > (1 + _ROUNDING) * (least + middle):
        raise KeyProblem(key, f"no body has one moment above the sum of the other two. {moments}")
    return inertia


def _facets(section: AttitudeSection, area: float) -> Facets:
    facets = section.facets
    if facets and "centre_of_pressure_m" in section.model_fields_set:
        raise KeyProblem(
            "attitude.centre_of_pressure_m", "the facets place the pressure. Keep one of the two."
        )
    centres = np.array([f.centre_m for f in facets] or [section.centre_of_pressure_m], float)
    if np.abs(centres).max() > 1e5:
        key = "facets.centre_m" if facets else "centre_of_pressure_m"
        raise KeyProblem(f"attitude.{key}", "the limit is 100 km from the centre of mass.")
    if not facets:
        return Facets(np.array([area]), np.eye(3)[2:], centres)
    normals = unit_rows([f.normal for f in facets], "facets.normal", "that of facet {}")
    return Facets(np.array([f.area_m2 for f in facets], float), normals, centres)


def _translator(section: AttitudeSection, mass: float) -> Translator | None:
    if (moving := section.translator) is None:
        return None
    if moving.mass_kg >= mass:
        raise KeyProblem(
            "attitude.translator.mass_kg",
            f"it moves a part of the spacecraft, so it should be under the whole {mass:g} kg.",
        )
    return Translator(moving.mass_kg / mass, moving.travel_m, moving.max_rate_m_s)


def _has_hardware(scenario: Scenario, name: str) -> bool:
    return scenario.actuators.level == "hardware" and name in scenario.guidance.actuators


def _blades(section: AttitudeSection, scenario: Scenario) -> TorqueBlades | None:
    if section.blades and not _has_hardware(scenario, "heliogyro"):
        raise KeyProblem(
            "attitude.blades",
            'they need a [reference], "heliogyro" in guidance.actuators, and actuators.level ='
            ' "hardware".',
        )
    blades = section.blades
    return TorqueBlades(blades.radius_m, blades.spin_momentum_n_m_s) if blades else None


def _panels(section: PanelsSection, scenario: Scenario, sail: Sail, area: float) -> TorquePanels:
    """With "rcd" at the hardware level, they are the panels that also set the force."""
    is_shared = _has_hardware(scenario, "rcd")
    usual = scenario.actuators if is_shared else ActuatorsSection()
    count = section.count or usual.panels
    each = section.area_m2 or area / count
    if count * each > (1 + _ROUNDING) * area:
        raise KeyProblem(
            "attitude.panels.area_m2",
            f"{count} panels of {each:g} m² are larger than the sail's {area:.4g} m².",
        )
    swing = section.reflectivity_range or usual.reflectivity_range
    if is_shared:
        swing = _shared_swing(section, usual, count * each / area)
    reflectivity = sail.optics.reflectivity
    tint = max(-swing, -reflectivity), min(swing, 1 - reflectivity)
    return TorquePanels(count, section.radius_m, each, tint, math.radians(section.cant_deg))


def _shared_swing(section: PanelsSection, actuators: ActuatorsSection, cover: float) -> float:
    """That of each panel, so that together they give the whole film's range."""
    same = 'these are the "rcd" panels of [actuators]'
    if actuators.panels < 4:
        raise KeyProblem("actuators.panels", "a torque about both axes needs at least 4.")
    if section.count not in (None, actuators.panels):
        raise KeyProblem(
            "attitude.panels.count", f"{same}, which has {actuators.panels}. Remove this."
        )
    swing = actuators.reflectivity_range / cover
    if swing > 1 or abs((section.reflectivity_range or swing) / swing - 1) > _ROUNDING:
        raise KeyProblem(
            f"attitude.panels.{'area_m2' if swing > 1 else 'reflectivity_range'}",
            f"{same}. They cover {cover:.1%} of the sail, so its reflectivity_range of"
            f" {actuators.reflectivity_range:g} needs {swing:.3g} from each. Remove this.",
        )
    return swing


def _slews(section: AttitudeSection) -> tuple[Slew, ...]:
    for number, slew in enumerate(slews := section.slews, 1):
        if number > 1 and slew.at_s <= slews[number - 2].at_s:
            raise KeyProblem(
                "attitude.slews.at_s",
                f"slew {number} is not after slew {number - 1}. Put them in order of time.",
            )
        if math.hypot(*slew.offset_deg) > 180:
            raise KeyProblem("attitude.slews.offset_deg", f"slew {number} turns by over 180°.")
    radians = (np.radians(slew.offset_deg).tolist() for slew in slews)
    return tuple(Slew(slew.at_s, (x, y, z)) for slew, (x, y, z) in zip(slews, radians, strict=True))


def _sensors(section: AttitudeSection) -> Sensors:
    gyro, field = section.gyro, section.magnetometer
    angles = gyro.noise_deg_s, gyro.bias_deg_s, gyro.bias_walk_deg_s_sqrt_h / 60
    noise, bias, walk, pointing = map(math.radians, (*angles, section.attitude_sensor.noise_deg))
    return Sensors(noise, bias, walk, pointing, 1e-9 * field.noise_nt, 1e-9 * field.bias_nt)
