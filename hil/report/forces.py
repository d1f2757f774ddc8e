"""The accelerations that the true sail felt at recorded steps, as a flat plate's."""

import numpy as np

from gnc.physics.aerodynamics import plate_coefficients
from gnc.physics.constants import AU, SOLAR_PRESSURE
from gnc.records import Array
from ground.mission.common import Mission, Sail
from hil.judge.steering import normals_of

RADIATION, AERODYNAMIC = "radiation pressure", "drag and lift"


def radiation_acceleration(
    mission: Mission, sail: Sail, states: np.ndarray, sun_distances: Array, added: Array | float = 0
) -> Array:
    """Rows in m/s², at these true states. Panels have `added` to the film's reflectivity."""
    truth = mission.truth
    film, area = truth.optics or sail.optics, sail.area_to_mass * truth.lightness_factor
    wear = 1 - truth.reflectivity_loss * np.minimum(states["time"] / truth.loss_time, 1)
    reflectivity = np.clip(film.reflectivity * wear + added, 0, 1)
    pressure = SOLAR_PRESSURE * states["light"] * (AU / sun_distances) ** 2
    coefficients = film._replace(reflectivity=reflectivity).coefficients
    return _plate(pressure * area, coefficients, states["ray"], states["quaternion"])


def aerodynamic_acceleration(mission: Mission, states: np.ndarray, spin: Array) -> Array:
    """In an atmosphere that turns at this angular velocity."""
    flow = np.cross(spin, states["position"]) - states["velocity"]
    speeds = np.linalg.norm(flow, axis=1)
    area = mission.sail.area_to_mass * mission.truth.lightness_factor
    coefficients = plate_coefficients(*mission.sail.surface)
    size = states["density"] * speeds**2 * area
    return _plate(size, coefficients, flow / speeds[:, None], states["quaternion"])


def _plate(size: Array, b: tuple[float, float, float], stream: Array, attitudes: Array) -> Array:
    """`gnc.physics.sail`'s law for many rows at once, with nothing to compile."""
    normals = normals_of(attitudes)
    signed = np.sum(normals * stream, axis=1)
    along, normal = np.abs(signed) * b[0], signed * (b[1] * np.abs(signed) + b[2])
    return (size * (along * stream.T + normal * normals.T)).T
