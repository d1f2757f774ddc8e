"""The force of a planet's albedo and infrared. Basilisk gives their flux, but no force."""

from typing import Any

import numpy as np
from Basilisk.simulation import extForceTorque

from gnc.jit import kernel
from gnc.records import Array, Records
from ground.mission.common import Mission
from hil.plant.basilisk.part import Leg, Part, mass_of
from hil.plant.basilisk.sky import Sky
from hil.plant.film import true_film
from hil.truth.algebra import ZERO, put, triple
from hil.truth.forces.force import Instant, Model, Scene
from hil.truth.forces.planetary_radiation import Radiance, configure, force_per_area


class PlanetLight(Part):
    def __init__(self, mission: Mission, scene: Scene, craft: Any, sky: Sky) -> None:
        super().__init__()
        self.notes.append("The force of the planet's albedo and infrared is the built-in truth's.")
        self._sky, self._radiances, self._models = sky, Radiance.zeros(1), Model.zeros(1)
        configure(self._radiances[0], scene)
        model = self._models[0]
        model.radius = scene.centre.radius
        model.inverse_square = scene.environment.sun_distance_scaling
        model["film"] = true_film(mission)
        self._area = mass_of(mission) * mission.sail.area_to_mass * mission.truth.lightness_factor
        self._effector = self.added(extForceTorque.ExtForceTorque())
        craft.addDynamicEffector(self._effector)

    def prepare(self, leg: Leg) -> None:
        rows = np.array([leg.position, self._sky.sun_position, leg.axes[:, 2], ZERO])
        _fill_force(self._radiances, self._models, leg.time, rows)
        self._effector.extForce_N = (self._area * rows[3]).tolist()


@kernel
def _fill_force(
    radiances: Records[Radiance], models: Records[Model], time: float, rows: Array
) -> None:
    """The rows are the position, the Sun, the normal and the result. It reads no track."""
    instant = Instant(time, triple(rows[0]), ZERO, triple(rows[1]), triple(rows[2]))
    put(rows[3], force_per_area(radiances[0], models[0], rows, instant))
