"""A sail on wheels in Basilisk: an outside check of the rigid body, and a closed loop to time."""

from pathlib import Path

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import (
    attTrackingError,
    hillPoint,
    mrpFeedback,
    mtbMomentumManagement,
    rwMotorTorque,
    tamComm,
)
from Basilisk.simulation import (
    GravityGradientEffector,
    MtbEffector,
    eclipse,
    facetSRPDynamicEffector,
    magneticFieldWMM,
    magnetometer,
    reactionWheelStateEffector,
    simpleNav,
    spacecraft,
)
from Basilisk.utilities import SimulationBaseClass, simIncludeRW

from ground.astro.magnetic import igrf_coefficients
from ground.astro.timescales import days_since_j2000
from tests.support.basilisk import add_gravity

_WHEEL_INERTIA = 1e-4
_WMM_DEGREE, _WMM_YEAR = 12, 2025
_SENSING, _CONTROL, _DYNAMICS = 20, 10, 1  # the higher runs first


def write_field(mission, folder):
    """IGRF at the mission's epoch, as a file for Basilisk's WMM, which stops one degree short."""
    terms = 1e9 * igrf_coefficients(days_since_j2000(mission.epoch))
    rows = [
        f"{n:3}{m:3}{terms[n, m]:10.1f}{terms[m - 1, n] * (m > 0):10.1f}{0:11.1f}{0:11.1f}"
        for n in range(1, _WMM_DEGREE + 1)
        for m in range(n + 1)
    ]
    lines = [
        f"    {_WMM_YEAR}.0            IGRF-14        01/01/{_WMM_YEAR}",
        *rows,
        *2 * [48 * "9"],
    ]
    (path := Path(folder) / "WMM.COF").write_text("\n".join(lines) + "\n")
    return path


class BasiliskBody:
    """With J2, the gravity gradient, and sunlight on facets that emit no heat.

    Call `start`, after `add_eclipse` and `close_loop` if they are wanted.
    """

    def __init__(self, mission, step, quaternion):
        self.step, self.steps, self._attitude, self._kept = step, 0, mission.attitude, []
        self.simulation = SimulationBaseClass.SimBaseClass()
        task = self.simulation.CreateNewTask("task", round(step * 1e9))
        self.simulation.CreateNewProcess("process").addTask(task)
        attitude, axes = mission.attitude, mission.attitude.wheels.axes
        self.spacecraft = craft = spacecraft.Spacecraft()
        # Its inertia has the wheels' spin in it, and their speeds are against the body.
        self._inertia = attitude.inertia + _WHEEL_INERTIA * axes.T @ axes
        speeds = attitude.wheels.momenta / _WHEEL_INERTIA - axes @ attitude.rate
        w, *vector = np.copysign(1, quaternion[0]) * np.asarray(quaternion)
        craft.hub.mHub, craft.hub.IHubPntBc_B = attitude.mass, self._inertia.tolist()
        craft.hub.r_CN_NInit, craft.hub.v_CN_NInit = mission.orbit.position, mission.orbit.velocity
        craft.hub.sigma_BNInit = np.array(vector) / (1 + w)
        craft.hub.omega_BN_BInit = attitude.rate
        self._kept.append(add_gravity(craft, mission))

        self._factory = simIncludeRW.rwFactory()
        for axis, speed in zip(axes, speeds, strict=True):
            limit = float(attitude.wheels.max_torque)
            wheel = self._factory.create("custom", list(axis), Js=_WHEEL_INERTIA, u_max=limit)
            wheel.Omega, wheel.Omega_max = speed, -1.0
        self.wheels = self._add(reactionWheelStateEffector.ReactionWheelStateEffector(), 2)
        self._factory.addToSpacecraft("wheels", self.wheels, craft)
        self._torques = messaging.ArrayMotorTorqueMsg()
        self.wheels.rwMotorCmdInMsg.subscribeTo(self._torques)

        gradient = GravityGradientEffector.GravityGradientEffector()
        gradient.addPlanetName("earth")
        light, film = facetSRPDynamicEffector.FacetSRPDynamicEffector(), mission.sail.optics
        light.setNumFacets(2 * len(attitude.facets.areas)), light.setNumArticulatedFacets(0)
        specular = film.reflectivity * film.specular_fraction
        for area, normal, centre in zip(*attitude.facets, strict=True):
            for side in (normal, -normal):  # its facets have one side, and its flux is 1368 W/m²
                shape = area * 1367 / 1368, np.eye(3), side, np.zeros(3), centre
                light.addFacet(*shape, film.reflectivity - specular, specular)
        self._sun = messaging.SpicePlanetStateMsg()
        light.sunInMsg.subscribeTo(self._sun)
        for effector in (gradient, light):
            craft.addDynamicEffector(effector)
            self._kept.append(effector)
        self._light = self._add(light, 2)
        self._add(craft, _DYNAMICS)

    def add_eclipse(self):
        shadow = self._add(eclipse.Eclipse(), _SENSING)
        earth = messaging.SpicePlanetStateMsgPayload(PlanetName="earth")
        self._kept.append(earth := messaging.SpicePlanetStateMsg().write(earth))
        shadow.addSpacecraftToModel(self.spacecraft.scStateOutMsg), shadow.addPlanetToModel(earth)
        shadow.sunInMsg.subscribeTo(self._sun)
        self._light.sunEclipseInMsg.subscribeTo(shadow.eclipseOutMsgs[0])

    def close_loop(self, field_file=None):
        """Follow the orbit's frame by MRP feedback on wheels. With a field, rods unload them."""
        navigation = self._add(simpleNav.SimpleNav(), _SENSING)
        navigation.scStateInMsg.subscribeTo(self.spacecraft.scStateOutMsg)
        reference = self._add(hillPoint.hillPoint())
        reference.transNavInMsg.subscribeTo(navigation.transOutMsg)
        self.tracking = self._add(attTrackingError.attTrackingError())
        self.tracking.attRefInMsg.subscribeTo(reference.attRefOutMsg)
        self.tracking.attNavInMsg.subscribeTo(navigation.attOutMsg)
        vehicle = messaging.VehicleConfigMsgPayload(ISCPntB_B=self._inertia.ravel().tolist())
        vehicle, wheels = (
            messaging.VehicleConfigMsg().write(vehicle),
            self._factory.getConfigMessage(),
        )
        self._kept += [vehicle, wheels]
        feedback = self._add(mrpFeedback.mrpFeedback())
        feedback.K, feedback.P, feedback.Ki = 0.01, 0.4, -1
        feedback.guidInMsg.subscribeTo(self.tracking.attGuidOutMsg)
        feedback.vehConfigInMsg.subscribeTo(vehicle), feedback.rwParamsInMsg.subscribeTo(wheels)
        feedback.rwSpeedsInMsg.subscribeTo(self.wheels.rwSpeedOutMsg)
        motors = self._add(rwMotorTorque.rwMotorTorque())
        motors.controlAxes_B = np.eye(3).ravel().tolist()
        motors.vehControlInMsg.subscribeTo(feedback.cmdTorqueOutMsg)
        motors.rwParamsInMsg.subscribeTo(wheels)
        last = self._add_rods(wheels, motors, field_file) if field_file else motors
        self.wheels.rwMotorCmdInMsg.subscribeTo(last.rwMotorTorqueOutMsg)

    def start(self, sun):
        self._sun.write(messaging.SpicePlanetStateMsgPayload(PositionVector=list(sun)))
        self.simulation.InitializeSimulation()
        self.run(0)

    def run(self, steps):
        self.steps += steps
        self.simulation.TotalSim.StepUntilStop(round(self.steps * self.step * 1e9), -1)

    def command(self, wheel_torques, sun):
        self._torques.write(messaging.ArrayMotorTorqueMsgPayload(motorTorque=list(wheel_torques)))
        self._sun.write(messaging.SpicePlanetStateMsgPayload(PositionVector=list(sun)))

    def quaternion(self):
        sigma = np.array(self.spacecraft.scStateOutMsg.read().sigma_BN)
        return np.array([1 - sigma @ sigma, *(2 * sigma)]) / (1 + sigma @ sigma)

    def _add_rods(self, wheels, motors, field_file):
        self.field = field = self._add(magneticFieldWMM.MagneticFieldWMM(), _SENSING)
        field.configureWMMFile(str(field_file))
        field.epochDateFractionalYear = _WMM_YEAR
        field.addSpacecraftToModel(self.spacecraft.scStateOutMsg)
        sensor = self._add(magnetometer.Magnetometer(), _SENSING)
        sensor.stateInMsg.subscribeTo(self.spacecraft.scStateOutMsg)
        sensor.magInMsg.subscribeTo(field.envOutMsgs[0])
        reading = self._add(tamComm.tamComm())
        reading.dcm_BS = np.eye(3).ravel().tolist()
        reading.tamInMsg.subscribeTo(sensor.tamDataOutMsg)
        layout = messaging.MTBArrayConfigMsgPayload(
            numMTB=3,
            GtMatrix_B=np.eye(3).ravel().tolist(),
            maxMtbDipoles=self._attitude.max_dipole.tolist(),
        )
        self._kept.append(layout := messaging.MTBArrayConfigMsg().write(layout))
        unloading = self._add(mtbMomentumManagement.mtbMomentumManagement())
        unloading.wheelSpeedBiases, unloading.cGain = [0.0] * 3, 1e-3
        unloading.rwParamsInMsg.subscribeTo(wheels), unloading.mtbParamsInMsg.subscribeTo(layout)
        unloading.tamSensorBodyInMsg.subscribeTo(reading.tamOutMsg)
        unloading.rwSpeedsInMsg.subscribeTo(self.wheels.rwSpeedOutMsg)
        unloading.rwMotorTorqueInMsg.subscribeTo(motors.rwMotorTorqueOutMsg)
        rods = self._add(MtbEffector.MtbEffector(), 2)
        rods.mtbCmdInMsg.subscribeTo(unloading.mtbCmdOutMsg)
        rods.mtbParamsInMsg.subscribeTo(layout), rods.magInMsg.subscribeTo(field.envOutMsgs[0])
        self.spacecraft.addDynamicEffector(rods)
        return unloading

    def _add(self, model, priority=_CONTROL):
        self.simulation.AddModelToTask("task", model, priority)
        self._kept.append(model)
        return model
