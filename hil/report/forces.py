"""The accelerations that the true sail felt at recorded steps, as a flat plate's."""

import numpy as np

from gnc.physics.aerodynamics import plate_coefficients
from gnc.physics.constants import AU, SOLAR_PRESSURE
from gnc.records import Array
from ground.mission.common import Mission, Sail
from ground.mission.orbit import OrbitMission
from ground.mission.three_body import ThreeBodyMission
from hil.judge.steering import normals_of


def radiation_acceleration(
    mission: Mission, sail: Sail, steps: np.ndarray, sun_distances: Array
) -> Array:
    """Rows in m/s², in the axes of the recording."""
    truth, states = mission.truth, steps["truth"]
    film, area = truth.optics or sail.optics, sail.area_to_mass * truth.lightness_factor
    wear = 1 - truth.reflectivity_loss * np.minimum(states["time"] / truth.loss_time, 1)
    reflectivity = film.reflectivity * wear
    if isinstance(mission, ThreeBodyMission):
        commands, actuators = steps["command"], mission.actuators
        area *= np.clip(commands["lightness"], *actuators.lightness)
        added = np.clip(commands["reflectivity"], *actuators.reflectivity)
        if actuators.panels:
            share = np.minimum(np.bitwise_count(commands["panels"]) / actuators.panels, 1)
            added = np.interp(share, (0, 1), actuators.reflectivity)
        reflectivity = np.clip(reflectivity + added, 0, 1)
    pressure = SOLAR_PRESSURE * states["light"] * (AU / sun_distances) ** 2
    coefficients = film._replace(reflectivity=reflectivity).coefficients
    return _plate(pressure * area, coefficients, states["ray"], states["quaternion"])


def aerodynamic_acceleration(mission: OrbitMission, steps: np.ndarray) -> Array:
    states = steps["truth"]
    flow = np.cross(mission.atmosphere_spin, states["position"]) - states["velocity"]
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
