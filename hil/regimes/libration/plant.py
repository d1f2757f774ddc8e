"""The plant of a mission between the Sun and a planet."""

import math
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline

from gnc.records import Array
from ground.astro.bodies import BODIES, MOON_SHARE
from ground.astro.ephemeris import sun_states
from ground.astro.third_bodies import (
    THIRD_BODY_MU,
    THIRD_BODY_RADIUS,
    large_bodies,
    third_body_states,
)
from ground.astro.timescales import DAY
from ground.design.missions.anomaly import start_anomaly
from ground.design.missions.moon import earth_to_moon
from ground.design.three_body.trajectory import Trajectory
from ground.laws.tables.design import Design
from ground.mission.orbit import Environment
from ground.mission.three_body import EphemerisMission, ThreeBodyMission
from ground.regimes.libration.ephemeris import start_in_ephemeris
from hil.plant.film import true_film
from hil.plant.inertial import inertial_plant
from hil.plant.simulator import Dynamics, Simulator, Start
from hil.truth.block import Advance
from hil.truth.forces.force import Scene, ThirdBody
from hil.truth.three_body.model import ThreeBody
from hil.truth.three_body.propagator import advance

_MOON_SPACING = 0.008  # half a day: interpolation then errs by under a kilometre


def build(mission: ThreeBodyMission, design: Design) -> Simulator:
    if isinstance(mission, EphemerisMission):
        return _among_real_bodies(mission, design)
    return plant_on(mission, design.path)


def _among_real_bodies(mission: EphemerisMission, design: Design) -> Simulator:
    planet, parts = mission.system.planet, mission.actuators
    bodies = [
        ThirdBody(THIRD_BODY_MU[n], THIRD_BODY_RADIUS[n], partial(third_body_states, planet, n))
        for n in large_bodies(planet)
    ]

    def sun(times: Array) -> Array:
        return sun_states(planet, mission.day + times / DAY)

    scene = Scene(planet, Environment(), bodies, sun, mission.sail.surface, mission.day)
    state, normal, _ = start_in_ephemeris(mission, design.path)
    plant = inertial_plant(mission, scene, Start(state[:3], state[3:], normal))
    plant.model["actuators"] = parts.lightness, parts.reflectivity, 0, parts.panels
    return plant


def plant_on(mission: ThreeBodyMission, reference: Trajectory) -> Simulator:
    """The sail starts off the reference by the mission's injection, in the reference's attitude."""
    dynamics = Dynamics(
        _model(mission, reference), advance, _coupled, lambda model: ((model, "lightness"), None)
    )
    if mission.system.has_moon:
        dynamics = dynamics._replace(track=_moon_track(mission, reference))
    state = reference.state_at(np.zeros(1))[0] * mission.system.state_units + mission.injection
    return Simulator(mission, dynamics, Start(state[:3], state[3:], reference.first_normal))


def _model(mission: ThreeBodyMission, reference: Trajectory) -> ThreeBody:
    system, parts, model = mission.system, mission.actuators, ThreeBody.new()
    model.mass_ratio, model.eccentricity = system.mass_ratio, system.eccentricity
    model.start_anomaly = start_anomaly(mission, reference)
    model.distance, model.time_unit = system.distance, system.time_unit
    model.radius = system.planet.radius
    model.lightness = (reference.sail or mission.sail).lightness * mission.truth.lightness_factor
    model["film"] = true_film(mission)
    model["actuators"] = parts.lightness, parts.reflectivity, parts.blades, parts.panels
    if reference.third_body:
        model["other_planet"] = reference.third_body
    if system.has_moon:
        model.moon_share, model.moon_radius = MOON_SHARE, BODIES["moon"].radius
        model.track_spacing = _MOON_SPACING
    return model


def _coupled() -> Advance:
    from hil.truth.attitude import three_body

    return three_body.advance


def _moon_track(mission: ThreeBodyMission, reference: Trajectory) -> Array:
    """Rows of the vector from the Earth to the Moon, and of its rate."""
    spare = 4  # rows at each end, where a spline's slope is poor
    rows = math.ceil(mission.duration / mission.system.time_unit / _MOON_SPACING) + 1
    clocks = _MOON_SPACING * np.arange(-spare, rows + spare)
    apart = earth_to_moon(mission, reference, clocks)
    return np.hstack([apart, CubicSpline(clocks, apart)(clocks, 1)])[spare:]
