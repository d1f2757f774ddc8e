"""The accelerations that the true sail felt at recorded steps, as a flat plate's."""

import numpy as np

from gnc.physics.aerodynamics import plate_coefficients
from gnc.physics.constants import AU, SOLAR_PRESSURE
from gnc.records import Array, Records
from ground.design.sail_force import plate_forces
from ground.mission.common import Mission
from ground.mission.sail import Sail
from hil.judge.samples import normals_of
from hil.truth.spacecraft import Spacecraft

RADIATION, AERODYNAMIC = "radiation pressure", "drag and lift"


def radiation_acceleration(
    mission: Mission,
    sail: Sail,
    states: Records[Spacecraft],
    sun_distances: Array,
    added: Array | float = 0,
) -> Array:
    """Rows in m/s², at these true states. Panels have `added` to the film's reflectivity."""
    truth = mission.truth
    front, back = sail.with_films(truth.optics, truth.back_optics).films
    area, normals = sail.area_to_mass * truth.lightness_factor, normals_of(states["quaternion"])
    of_front = np.clip(mission.true_reflectivity(front, states["time"]) + added, 0, 1)
    of_back = of_front
    if back is not front:  # wear and panels change both faces in one proportion
        share = of_front / front.reflectivity if front.reflectivity else np.ones(len(states))
        of_back = np.minimum(share * back.reflectivity, 1)
    pressure = SOLAR_PRESSURE * states["light"] * (AU / sun_distances) ** 2
    on_front, on_back = (
        plate_forces(film._replace(reflectivity=x[:, None]).coefficients, states["ray"], normals)
        for film, x in ((front, of_front), (back, of_back))
    )
    is_back = np.sum(states["ray"] * normals, axis=1, keepdims=True) < 0
    return area * pressure[:, None] * np.where(is_back, on_back, on_front)


def aerodynamic_acceleration(mission: Mission, states: Records[Spacecraft], spin: Array) -> Array:
    """In an atmosphere that turns at this angular velocity."""
    flow = np.cross(spin, states["position"]) - states["velocity"]
    speeds = np.linalg.norm(flow, axis=1, keepdims=True)
    area = mission.sail.area_to_mass * mission.truth.lightness_factor
    coefficients = plate_coefficients(*mission.sail.surface)
    forces = plate_forces(coefficients, flow / speeds, normals_of(states["quaternion"]))
    return area * states["density"][:, None] * speeds**2 * forces
