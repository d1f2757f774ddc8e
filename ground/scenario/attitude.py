"""The [attitude] table: the sail as a rigid body."""

import math

import numpy as np

from ground.mission.attitude import (
    Attitude,
    Facets,
    Sensors,
    Slew,
    TorqueBlades,
    TorquePanels,
    Translator,
    Wheels,
)
from ground.mission.common import Sail
from ground.scenario.attitude_keys import AttitudeSection, PanelsSection, WheelsSection
from ground.scenario.problems import KeyProblem
from ground.scenario.schema import Scenario


def build_attitude(scenario: Scenario, sail: Sail) -> Attitude | None:
    if (section := scenario.attitude) is None:
        return None
    if not (mass := scenario.sail.mass_kg or section.mass_kg):
        raise KeyProblem("attitude.mass_kg", "torques need the sail's true size. Give its mass.")
    area, inertia = mass * sail.area_to_mass, np.array(section.inertia_kg_m2, float)
    rods, moving, blades = section.magnetorquers, section.translator, section.blades
    turn = section.quaternion and np.array(section.quaternion, float)
    return Attitude(
        mass=mass,
        area=area,
        inertia=np.diag(inertia) if inertia.ndim == 1 else inertia,
        facets=_facets(section, area),
        wheels=_wheels(section.wheels),
        max_dipole=np.zeros(3) + (rods.max_dipole_a_m2 if rods else 0.0),
        residual_dipole=np.array(section.residual_dipole_a_m2, float),
        translator=moving
        and Translator(moving.mass_kg / mass, moving.travel_m, moving.max_rate_m_s),
        panels=section.panels and _panels(section.panels, scenario, area),
        blades=blades and TorqueBlades(blades.radius_m, blades.spin_momentum_n_m_s),
        sensors=_sensors(section),
        quaternion=None if turn is None else turn / np.linalg.norm(turn),
        rate=np.radians(section.rate_deg_s),
        slews=tuple(Slew(s.at_s, tuple(np.radians(s.offset_deg).tolist())) for s in section.slews),
        pointing=math.radians(section.pointing_deg),
        bandwidth=section.bandwidth_rad_s,
    )


def _unit_rows(rows: list[list[float]]) -> np.ndarray:
    return np.array(rows, float) / np.linalg.norm(rows, axis=1, keepdims=True)


def _facets(section: AttitudeSection, area: float) -> Facets:
    if not (facets := section.facets):
        return Facets(
            np.array([area]), np.eye(3)[2:], np.array([section.centre_of_pressure_m], float)
        )
    areas, centres = np.array([f.area_m2 for f in facets], float), [f.centre_m for f in facets]
    return Facets(areas, _unit_rows([f.normal for f in facets]), np.array(centres, float))


def _wheels(section: WheelsSection) -> Wheels:
    momenta = np.array(section.momenta_n_m_s or [0.0] * len(section.axes), float)
    limits = section.max_momentum_n_m_s, section.max_torque_n_m
    return Wheels(_unit_rows(section.axes), *limits, momenta)


def _panels(section: PanelsSection, scenario: Scenario, area: float) -> TorquePanels:
    count = section.count or scenario.actuators.panels
    swing = section.reflectivity_range or scenario.actuators.reflectivity_range
    each = section.area_m2 or area / count
    return TorquePanels(
        count, section.radius_m, each, (-swing, swing), math.radians(section.cant_deg)
    )


def _sensors(section: AttitudeSection) -> Sensors:
    gyro, field = section.gyro, section.magnetometer
    angles = gyro.noise_deg_s, gyro.bias_deg_s, gyro.bias_walk_deg_s_sqrt_h / 60
    radians = map(math.radians, (*angles, section.attitude_sensor.noise_deg))
    return Sensors(*radians, 1e-9 * field.noise_nt, 1e-9 * field.bias_nt)
