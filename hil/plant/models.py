"""The truth's parameters for a mission round one body, and the mean elements that they define."""

from collections.abc import Callable
from functools import partial

import numpy as np

from gnc.records import Array
from ground.astro.timescales import DAY, days_since_j2000
from ground.mission.orbit import OrbitMission
from hil.plant.perturbations import Perturbations
from hil.truth import orbiter
from hil.truth.elements import Shape, mean_shape
from hil.truth.forces.registry import FORCES
from hil.truth.sunlight import SHADOWS


def is_perturbed(mission: OrbitMission) -> bool:
    environment = mission.environment
    return bool(environment.gravity or environment.third_bodies or environment.planetary_radiation)


def mean_shape_of(mission: OrbitMission) -> Callable[[float, Array, Array], Shape]:
    """Of a time, a position and a velocity. The judge uses it, whichever plant has flown."""
    models = orbiter_model(mission)
    if is_perturbed(mission):
        return Perturbations(mission, models).mean_shape
    return partial(mean_shape, models)


def orbiter_model(mission: OrbitMission) -> np.ndarray:
    """The truth's parameters, as a length-1 array."""
    body, environment = mission.orbit.body, mission.environment
    model = np.zeros(1, orbiter.ORBITER)
    model["mu"] = body.mu
    model["radius"] = body.radius
    model["pole"] = body.equator[2]
    model["floor"] = body.radius
    model["ends_at_escape"] = mission.until == "escape"
    model["shadow"] = SHADOWS.index(environment.shadow)
    model["sun_spacing"] = DAY
    model["area_to_mass"] = mission.sail.area_to_mass * mission.truth.lightness_factor
    day = days_since_j2000(mission.epoch)
    acting = [force for force in FORCES if force.configure(model[0][force.name], mission, day)]
    model["is_keplerian"] = all(force.on_sail for force in acting)
    return model
