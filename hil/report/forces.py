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
    film, area = truth.optics or sail.optics, sail.area_to_mass * truth.lightness_factor
    reflectivity = np.clip(mission.true_reflectivity(film, states["time"]) + added, 0, 1)
    pressure = SOLAR_PRESSURE * states["light"] * (AU / sun_distances) ** 2
    coefficients = film._replace(reflectivity=reflectivity[:, None]).coefficients
    forces = plate_forces(coefficients, states["ray"], normals_of(states["quaternion"]))
    return area * pressure[:, None] * forces


def aerodynamic_acceleration(mission: Mission, states: Records[Spacecraft], spin: Array) -> Array:
    """In an atmosphere that turns at this angular velocity."""
    flow = np.cross(spin, states["position"]) - states["velocity"]
    speeds = np.linalg.norm(flow, axis=1, keepdims=True)
    area = mission.sail.area_to_mass * mission.truth.lightness_factor
    coefficients = plate_coefficients(*mission.sail.surface)
    forces = plate_forces(coefficients, flow / speeds, normals_of(states["quaternion"]))
    return area * states["density"][:, None] * speeds**2 * forces
