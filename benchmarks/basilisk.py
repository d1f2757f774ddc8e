"""The Basilisk plant's spacecraft under Basilisk's own scheduler, so that no Python is timed."""

from typing import Any, Self

import numpy as np
from Basilisk.fswAlgorithms import (
    attTrackingError,
    hillPoint,
    mrpFeedback,
    mtbMomentumManagement,
    rwMotorTorque,
    tamComm,
)
from Basilisk.simulation import magnetometer, simpleNav
from Basilisk.utilities import SimulationBaseClass

from ground.mission.common import Mission
from hil.plant.basilisk.part import Message
from hil.plant.basilisk.plant import BasiliskPlant
from hil.regimes.orbit.plant import build

_SENSING, _CONTROL, _ACTUATORS, _DYNAMICS = 20, 10, 2, 1  # the higher runs first
_DENSITY = 3e-14
_IDENTITY = np.eye(3).ravel().tolist()


class FreeSail:
    """Its Sun, its Earth's axes and its density stay as they start."""

    def __init__(self, mission: Mission, quaternion: list[float]) -> None:
        self._mission, self._kept = mission, []
        self.simulation = SimulationBaseClass.SimBaseClass()
        task = self.simulation.CreateNewTask("task", round(mission.step * 1e9))
        self.simulation.CreateNewProcess("process").addTask(task)
        self._plant = plant = BasiliskPlant(mission)
        state = build(mission).true_states.copy()[0]
        state["quaternion"] = quaternion
        plant.place(state)
        self.craft = self._add(plant.craft, _DYNAMICS)
        self._link_surroundings()

    def started(self) -> Self:
        self.simulation.InitializeSimulation()
        self.run(0)
        return self

    def run(self, steps: int) -> None:
        """Until this many from the start."""
        self.simulation.TotalSim.StepUntilStop(round(steps * self._mission.step * 1e9), -1)

    def close_loop(self) -> Self:
        """Follow the orbit's frame by MRP feedback on wheels, which any rods unload."""
        effector = self._add(self._plant.wheels.effector, _ACTUATORS)
        navigation = self._add(simpleNav.SimpleNav(), _SENSING)
        navigation.scStateInMsg.subscribeTo(self.craft.scStateOutMsg)
        reference = self._add(hillPoint.hillPoint())
        reference.transNavInMsg.subscribeTo(navigation.transOutMsg)
        self.tracking = self._add(attTrackingError.attTrackingError())
        self.tracking.attRefInMsg.subscribeTo(reference.attRefOutMsg)
        self.tracking.attNavInMsg.subscribeTo(navigation.attOutMsg)
        vehicle = Message("VehicleConfig", ISCPntB_B=np.ravel(self.craft.hub.IHubPntBc_B))
        wheels = self._plant.wheels.factory.getConfigMessage()
        self._kept += [vehicle, wheels]
        feedback = self._add(mrpFeedback.mrpFeedback())
        feedback.K, feedback.P, feedback.Ki = 0.01, 0.4, -1
        feedback.guidInMsg.subscribeTo(self.tracking.attGuidOutMsg)
        feedback.vehConfigInMsg.subscribeTo(vehicle.out)
        feedback.rwParamsInMsg.subscribeTo(wheels)
        feedback.rwSpeedsInMsg.subscribeTo(effector.rwSpeedOutMsg)
        motors = self._add(rwMotorTorque.rwMotorTorque())
        motors.controlAxes_B = _IDENTITY
        motors.vehControlInMsg.subscribeTo(feedback.cmdTorqueOutMsg)
        motors.rwParamsInMsg.subscribeTo(wheels)
        last = self._unload(wheels, motors) if self._plant.rods else motors
        effector.rwMotorCmdInMsg.subscribeTo(last.rwMotorTorqueOutMsg)
        return self

    def _link_surroundings(self) -> None:
        """Module to module, where the plant passes each message on itself."""
        plant, motion = self._plant, self.craft.scStateOutMsg
        if shadow := plant.sunlight.eclipse:
            self._add(shadow, _SENSING).positionInMsgs[0].subscribeTo(motion)
            plant.sunlight.effectors[0].sunEclipseInMsg.subscribeTo(shadow.eclipseOutMsgs[0])
        if plant.air:
            self._kept.append(air := Message("AtmoProps", neutralDensity=_DENSITY))
            self._add(plant.air.drag, _ACTUATORS).atmoDensInMsg.subscribeTo(air.out)
        if plant.rods:
            self._add(plant.rods.field, _SENSING).scStateInMsgs[0].subscribeTo(motion)

    def _unload(self, wheels: Any, motors: Any) -> Any:
        rods = self._plant.rods
        sensor = self._add(magnetometer.Magnetometer(), _SENSING)
        sensor.stateInMsg.subscribeTo(self.craft.scStateOutMsg)
        sensor.magInMsg.subscribeTo(rods.field.envOutMsgs[0])
        reading = self._add(tamComm.tamComm())
        reading.dcm_BS = _IDENTITY
        reading.tamInMsg.subscribeTo(sensor.tamDataOutMsg)
        limits = self._mission.attitude.max_dipole
        layout = Message("MTBArrayConfig", numMTB=3, GtMatrix_B=_IDENTITY, maxMtbDipoles=limits)
        self._kept.append(layout)
        unloading = self._add(mtbMomentumManagement.mtbMomentumManagement())
        unloading.wheelSpeedBiases, unloading.cGain = [0.0] * 3, 1e-3
        unloading.rwParamsInMsg.subscribeTo(wheels)
        unloading.mtbParamsInMsg.subscribeTo(layout.out)
        unloading.tamSensorBodyInMsg.subscribeTo(reading.tamOutMsg)
        unloading.rwSpeedsInMsg.subscribeTo(self._plant.wheels.effector.rwSpeedOutMsg)
        unloading.rwMotorTorqueInMsg.subscribeTo(motors.rwMotorTorqueOutMsg)
        self._add(rods.effector, _ACTUATORS).mtbCmdInMsg.subscribeTo(unloading.mtbCmdOutMsg)
        rods.effector.mtbParamsInMsg.subscribeTo(layout.out)
        return unloading

    def _add(self, model: Any, priority: int = _CONTROL) -> Any:
        self.simulation.AddModelToTask("task", model, priority)
        self._kept.append(model)
        return model
