"""The flight table of a mission that follows a three-body reference."""

import dataclasses

import numpy as np

from gnc.guidance.tracking import records
from gnc.link.table import FlightTable
from gnc.physics.sun import SUN_SERIES
from gnc.records import Array, Record, new_record
from ground.design.three_body.plant import reflectivity_slope
from ground.design.three_body.references import design_reference
from ground.design.three_body.trajectory import Trajectory
from ground.design.tracking.controller import Controller, design_controller
from ground.design.tracking.riccati import observer_gains
from ground.scenario.mission import ThreeBodyMission
from ground.tables.design import Design
from ground.tables.vehicle import vehicle_record

_DRIFT = 0.02  # how far the sail's push may wander in one unit of time, as a share of it
_LEAST_NOISE = (10.0, 1e-2)  # m and m/s: the filter never trusts a state more than this


def design_three_body_mission(mission: ThreeBodyMission) -> Design:
    path, facts = design_reference(mission.reference, mission)
    mission = dataclasses.replace(mission, sail=path.sail or mission.sail)
    controller = design_controller(mission, path)
    table = FlightTable(
        mission.guidance.law,
        _vehicle(mission),
        _settings(mission, path, controller),
        _grid(path, controller),
    )
    return Design(table, facts | controller.facts, reference=path)


def _vehicle(mission: ThreeBodyMission) -> Record:
    sun = new_record(SUN_SERIES)
    actuators = mission.actuators
    step = mission.step
    sun["axes"] = np.diag([-1, -1, 1])
    sun["a"] = mission.system.mass_ratio * mission.system.distance
    vehicle = vehicle_record(mission, sun)
    vehicle["holds_when_safe"] = 1  # edge-on, the sail would fall off its reference
    vehicle["least_radius"] = 0.005 * mission.system.distance
    record = vehicle["actuators"]
    record["lightness"] = actuators.lightness
    record["lightness_change"] = min(actuators.lightness_rate * step, 2)
    record["reflectivity"] = actuators.reflectivity
    record["reflectivity_change"] = min(actuators.reflectivity_rate * step, 1)
    record["b_slope"] = reflectivity_slope(mission.sail.optics)
    record["blades"] = actuators.blades
    record["max_pitch"] = actuators.max_pitch
    record["pitch_change"] = min(actuators.pitch_rate * step, 10)
    record["panels"] = actuators.panels
    record["pair_switches"] = actuators.panel_switches // 2
    return vehicle


def _settings(mission: ThreeBodyMission, path: Trajectory, controller: Controller) -> Record:
    system = mission.system
    sail = mission.sail
    settings = new_record(records.SETTINGS)
    settings["mu"] = system.mass_ratio
    settings["length_unit"] = system.distance
    settings["time_unit"] = system.time_unit
    settings["lightness"] = sail.lightness
    settings["reflectivity"] = sail.optics.reflectivity
    settings["chart"] = controller.chart
    settings["loop_start"] = path.loop_start
    settings["low"], settings["high"] = controller.limits
    settings["give"] = controller.give
    settings["control_weights"] = controller.weights
    settings["max_iterations"] = mission.guidance.max_iterations
    settings["observer"] = np.eye(3, 2)
    if mission.guidance.estimator and not path.shaded:  # the board has no model of the penumbra
        noise = np.maximum(
            (mission.truth.position_noise, mission.truth.velocity_noise), _LEAST_NOISE
        )
        position, velocity = noise / system.state_units[[0, 3]]
        settings["observer"] = observer_gains(
            mission.step / system.time_unit, position, velocity, _DRIFT * sail.lightness
        )
    return settings


def _grid(path: Trajectory, controller: Controller) -> Array:
    pulls = (
        np.zeros((len(path.times), 3)) if path.third_body_pulls is None else path.third_body_pulls
    )
    parts = (
        path.times, path.states, path.accelerations, controller.controls, controller.gains,
        controller.b[:, 3:], controller.cancel, controller.a[:, 3:, :3], pulls,
    )  # fmt: skip
    return np.hstack([part.reshape(len(path.times), -1) for part in parts])
