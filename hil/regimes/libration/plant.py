"""The plant of a mission between the Sun and a planet."""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from gnc.records import Array
from ground.astro.bodies import BODIES, MOON_SHARE
from ground.design.missions.anomaly import start_anomaly
from ground.design.missions.moon import earth_to_moon
from ground.design.three_body.trajectory import Trajectory
from ground.laws.tables.design import Design
from ground.mission.three_body import ThreeBodyMission
from hil.plant.simulator import Simulator
from hil.truth import three_body

_MOON_SPACING = 0.008  # half a day: interpolation then errs by under a kilometre


class LibrationPlant(Simulator):
    """The sail starts off the reference by the mission's injection, in the reference's attitude."""

    def __init__(self, mission: ThreeBodyMission, reference: Trajectory) -> None:
        super().__init__(
            mission, three_body.advance, np.zeros(1, three_body.THREE_BODY), np.zeros((0, 0))
        )
        system, actuators, model = mission.system, mission.actuators, self.models
        model["mass_ratio"] = system.mass_ratio
        model["eccentricity"] = system.eccentricity
        model["start_anomaly"] = start_anomaly(mission, reference)
        model["distance"], model["time_unit"] = system.distance, system.time_unit
        model["radius"] = system.planet.radius
        sail = reference.sail or mission.sail
        model["lightness"] = sail.lightness * mission.truth.lightness_factor
        if mission.elapsed:
            model["film"] = _worn_film(mission)
        if reference.third_body:
            model["third_body"] = reference.third_body
        if system.has_moon:
            model["moon"] = MOON_SHARE, BODIES["moon"].radius, _MOON_SPACING
            self.track = _moon_track(mission, reference)
        model["actuator_model"] = (
            actuators.lightness,
            actuators.reflectivity,
            actuators.blades,
            actuators.panels,
        )
        start = reference.state_at(np.zeros(1))[0] * system.state_units + mission.injection
        self._place(start[:3], start[3:], reference.first_normal)
        if mission.attitude:
            from hil.truth.attitude.three_body import advance

            self._add_body(mission, advance).bodies["frame_rate"] = 1 / system.time_unit


def build(mission: ThreeBodyMission, design: Design) -> LibrationPlant:
    return LibrationPlant(mission, design.path)


def _worn_film(mission: ThreeBodyMission) -> tuple[float, ...]:
    """As the days before the flight left it, with the share that it has yet to lose, and when."""
    truth = mission.truth
    film, loss = truth.optics or mission.sail.optics, truth.reflectivity_loss
    if (to_go := truth.loss_time - mission.elapsed) <= 0:
        return *film._replace(reflectivity=(1 - loss) * film.reflectivity), 0.0, truth.loss_time
    left = 1 - loss * mission.elapsed / truth.loss_time
    return *film._replace(reflectivity=left * film.reflectivity), 1 - (1 - loss) / left, to_go


def _moon_track(mission: ThreeBodyMission, reference: Trajectory) -> Array:
    """Rows of the vector from the Earth to the Moon, and of its rate."""
    spare = 4  # rows at each end, where a spline's slope is poor
    rows = math.ceil(mission.duration / mission.system.time_unit / _MOON_SPACING) + 1
    clocks = _MOON_SPACING * np.arange(-spare, rows + spare)
    apart = earth_to_moon(mission, reference, clocks)
    return np.hstack([apart, CubicSpline(clocks, apart)(clocks, 1)])[spare:]
