"""The inertial truth, set up from what a mission says of its centre and its forces."""

import math
from functools import partial

import numpy as np

from ground.astro.bodies import Body
from ground.astro.orientation import body_axes, spin_rate
from ground.astro.timescales import DAY, days_since_j2000
from ground.mission.common import Mission
from hil.plant.film import true_film
from hil.plant.receiver import renew_receiver
from hil.plant.simulator import Dynamics, Renewal, Scale, Simulator, Start
from hil.plant.tracks import Tracks
from hil.truth.block import Advance
from hil.truth.forces.force import Scene
from hil.truth.inertial.model import Inertial, configure
from hil.truth.inertial.propagator import advance


def inertial_plant(mission: Mission, scene: Scene, start: Start) -> Simulator:
    model = Inertial.new()
    acting = configure(model, scene)
    model.area_to_mass = mission.sail.area_to_mass * mission.truth.lightness_factor
    model["film"] = true_film(mission)
    model.ends_at_escape = mission.until == "escape"
    renewals: list[Renewal] = [Tracks(scene, acting).renew]
    if atmosphere := scene.environment.atmosphere:
        from hil.plant.density import DensityTable

        model.floor += atmosphere.reentry_height
        renewals.append(DensityTable(mission, atmosphere, start, model.mu).renew)
    if mission.attitude and scene.centre.path == "earth":
        renewals.append(partial(_renew_magnetic_field, scene.centre))
    if mission.orbit_sensors and mission.orbit_sensors.gnss:
        renewals.append(renew_receiver)
    dynamics = Dynamics(model, advance, _coupled, _scales, tuple(renewals))
    return Simulator(mission, dynamics, start)


def _scales(model: Inertial) -> tuple[Scale, Scale]:
    return (model, "area_to_mass"), (model.forces["zonal"], "j2")


def _coupled() -> Advance:
    from hil.truth.attitude import inertial

    return inertial.advance


def _renew_magnetic_field(earth: Body, plant: Simulator, step: int) -> int:
    """IGRF's coefficients and the Earth's axes, for about a day."""
    from ground.astro.magnetic import IGRF_RADIUS, igrf_coefficients
    from hil.truth.attitude.geomagnetism import Geomagnetism, set_coefficients

    field: Geomagnetism = plant.block[0].body.geomagnetism
    steps = math.ceil(DAY / plant.step)
    field.radius, field.mu, field.spin = IGRF_RADIUS, earth.mu, spin_rate(earth)
    field.time = (step + steps / 2) * plant.step
    day = days_since_j2000(plant.mission.epoch) + field.time / DAY
    field.axes[:] = body_axes(earth, np.array([day]))[0]
    set_coefficients(field, igrf_coefficients(day))
    return step + steps
