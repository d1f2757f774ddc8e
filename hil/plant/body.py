"""What any world adds for a sail that has to be turned."""

import math

import numpy as np

from gnc.messages.attitude import Sensors
from gnc.messages.step import Command
from gnc.records import Record
from ground.astro.magnetic import IGRF_RADIUS, igrf_coefficients
from ground.astro.orientation import body_axes, spin_rate
from ground.astro.timescales import DAY, days_since_j2000
from ground.mission.common import Mission
from ground.mission.orbit import OrbitMission
from hil.truth.attitude.body import BODY
from hil.truth.attitude.coupling import Coupled
from hil.truth.attitude.geomagnetism import set_coefficients
from hil.truth.attitude.sensors import sense_rotation
from hil.truth.attitude.torques.registry import TORQUES

_SENSOR_STREAM = 1  # apart from the navigation's noise


class RigidBody:
    """A coupled truth kernel, and its parameters in the length-1 array `bodies`."""

    sense = staticmethod(sense_rotation)

    def __init__(self, mission: Mission, kernel: Coupled, film: Record, true: Record) -> None:
        """It sets the true state's rotation, but for its quaternion."""
        attitude = mission.attitude
        assert attitude
        self.kernel, self._mission = kernel, mission
        self.bodies, self.means = np.zeros(1, BODY), Command.zeros(1)
        self.readings = Sensors.zeros(1)
        body, wheels, factor = self.bodies[0], attitude.wheels, mission.truth.lightness_factor
        body["step"], body["film"] = mission.step, film
        body["mass_to_area"] = attitude.mass / (attitude.area * factor)
        body["inertia"] = attitude.inertia
        body["inverse_inertia"] = np.linalg.inv(attitude.inertia)
        body["least_inertia"] = np.linalg.eigvalsh(attitude.inertia)[0]
        body["spin_momentum"] = attitude.blades.spin_momentum if attitude.blades else 0.0
        count = len(wheels.axes)
        body["wheels"] = count, 0.0, wheels.max_momentum, wheels.max_torque
        body["wheels"]["axes"][:count] = wheels.axes
        body["max_dipole"] = attitude.max_dipole
        body["translator"] = attitude.translator or (0.0, 0.0, 0.0)
        areas, normals, centres = attitude.facets
        body["facet_count"] = len(areas)
        body["facets"][: len(areas)] = list(zip(factor * areas, normals, centres, strict=True))
        for torque in TORQUES:
            if torque.parameters:
                torque.configure(body[torque.name], mission)

        sensors = attitude.sensors
        chance = np.random.default_rng([mission.truth.seed, _SENSOR_STREAM])
        body["sensors"] = (
            sensors.gyro_noise,
            sensors.gyro_walk * math.sqrt(mission.step),
            sensors.attitude_noise,
            sensors.field_noise,
            chance.normal(0.0, sensors.field_bias, 3),
            chance.integers(2**64, size=4, dtype=np.uint64),
        )
        true["gyro_bias"] = chance.normal(0.0, sensors.gyro_bias, 3)
        true["rate"], true["peak_rate"] = attitude.rate, np.linalg.norm(attitude.rate)
        true["wheel_momenta"][:count] = wheels.momenta
        true["peak_wheel_fill"] = np.abs(wheels.momenta).max() / wheels.max_momentum
        true["is_detumbling"] = attitude.rate.any() or wheels.momenta.any()

    def renew_field(self, step: int) -> float:
        """For about a day from this step. Returns the step before which it must be renewed."""
        mission, model = self._mission, self.bodies[0]["geomagnetism"]
        if not (isinstance(mission, OrbitMission) and mission.orbit.body.path == "earth"):
            return math.inf
        earth, steps = mission.orbit.body, math.ceil(DAY / mission.step)
        model["radius"], model["mu"], model["spin"] = IGRF_RADIUS, earth.mu, spin_rate(earth)
        model["time"] = (step + steps / 2) * mission.step
        day = days_since_j2000(mission.epoch) + model["time"] / DAY
        model["axes"] = body_axes(earth, day)[0]
        set_coefficients(model, igrf_coefficients(day))
        return step + steps
