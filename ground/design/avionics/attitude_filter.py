"""The attitude filter's section of a flight table."""

import math

import numpy as np

from gnc.attitude_sensors.records import FIELD_DEGREE, Geomagnetism, Settings, Tracker
from gnc.physics.constants import AU, SOLAR_PRESSURE
from gnc.physics.harmonics import monic_terms
from gnc.physics.vectors import across
from gnc.table import FlightTable
from ground.astro.magnetic import IGRF_RADIUS, igrf_coefficients
from ground.astro.orientation import body_axes, spin_rate
from ground.astro.timescales import DAY
from ground.design.attitude import knowledge as foreseen
from ground.mission.attitude_sensors import StarTracker
from ground.mission.common import Mission

_LEAST_NOISE = 1e-5  # rad: it trusts no sensor more
_LEAST_DISTURBANCE = 1e-10  # rad/s²
_MODELLED_SHARE = 0.05  # of a torque that the board has a model of, which it may get wrong
_SEARCH_SHARE = 0.5  # of the rate that the tracker and the wheels allow
_WANTED_DEVIATIONS = 6.0  # in the error that is allowed, when steering begins
_SHORTEST_COAST = 60.0  # s


def filter_settings(mission: Mission, table: FlightTable) -> Settings:
    sensors, attitude, near = mission.attitude_sensors, mission.attitude, mission.surroundings
    assert sensors and attitude
    settings = Settings.new()
    settings.step, settings.reads_attitude = mission.step, sensors.has_attitude_sensor
    settings.position_error = mission.truth.position_noise
    settings.mu = 0.0 if near.position.any() else near.body.mu
    settings.disturbance = _disturbance(mission, table)
    settings.wanted_error = max(foreseen.knowledge(mission), attitude.pointing) / _WANTED_DEVIATIONS
    best = foreseen.best_source(mission)
    settings.coasting_time = max(best.gap * (best.name == "star tracker"), _SHORTEST_COAST)
    settings.sun.albedo_time = 1.0
    if given := sensors.sun:
        sun, count = settings.sun, len(given.normals)
        sun.count, sun.normals[:count] = count, given.normals
        sun.edge, sun.noise = max(math.cos(given.field_of_view), 0.0), given.noise
        sun.period, sun.body_radius = given.sampling.period * mission.step, near.body.radius
        sun.albedo, sun.albedo_variation = given.albedo, given.albedo_variation
        sun.albedo_time = given.albedo_time
    if sensors.star_tracker:
        _fill_tracker(settings.tracker, sensors.star_tracker, mission)
    if mission.has_magnetic_field:
        _fill_geomagnetism(settings.geomagnetism, mission)
        magnetometer = settings.magnetometer
        magnetometer.noise = attitude.sensors.field_noise
        magnetometer.bias = attitude.sensors.field_bias
        magnetometer.settling_time = foreseen.settling_time(mission)
        magnetometer.cycle = foreseen.pause_cycle(mission)
    return settings


def _fill_tracker(tracker: Tracker, given: StarTracker, mission: Mission) -> None:
    x, y, z = given.boresight
    first = across((x, y, z), (1.0, 0.0, 0.0))
    tracker.axes[:] = first, np.cross(given.boresight, first), given.boresight
    tracker.noise[:] = np.maximum([given.noise, given.noise, given.roll_noise], _LEAST_NOISE)
    tracker.search_rate = _SEARCH_SHARE * min(given.max_rate, mission.slew_limit / 2)


def _fill_geomagnetism(model: Geomagnetism, mission: Mission) -> None:
    """The coefficients are those of the middle of the flight."""
    earth, middle = mission.surroundings.body, mission.duration / 2
    day = mission.day + middle / DAY
    model.radius, model.spin = IGRF_RADIUS, spin_rate(earth)
    x, y, z = body_axes(earth, np.array([day]))[0]
    cos, sin = math.cos(model.spin * middle), math.sin(model.spin * middle)
    model.axes[:] = cos * x - sin * y, cos * y + sin * x, z
    schmidt, size = igrf_coefficients(day), FIELD_DEGREE + 1
    normalising = np.sqrt(2 * np.arange(size) + 1.0)[:, None]
    cosine, sine = np.tril(schmidt[:size, :size]), np.zeros((size, size))
    sine[:, 1:] = schmidt[: size - 1, :size].T
    model.terms[:] = monic_terms(cosine / normalising, np.tril(sine) / normalising)
    model.truncation, model.drift = foreseen.TRUNCATION, foreseen.SECULAR_CHANGE * middle


def _disturbance(mission: Mission, table: FlightTable) -> float:
    """The size of the angular acceleration that the board has no model of."""
    attitude, near = mission.attitude, mission.surroundings
    assert attitude and table.attitude is not None
    areas, normals, centres = attitude.facets
    # Facets that lie in one plane balance each other, and only their bend leaves a torque.
    arm = (
        np.linalg.norm(areas @ centres)
        + np.linalg.norm(
            areas[:, None] * np.cross(centres, normals - normals[:, 2:] * np.eye(3)[2]), axis=1
        ).sum()
    )
    sun_distance = table.vehicle.sun.a if table.vehicle.sun.a > 0.1 * AU else AU
    pressure, torque, tide = 2 * SOLAR_PRESSURE * (AU / sun_distance) ** 2, 0.0, 0.0
    moments = np.linalg.eigvalsh(attitude.inertia)
    if near.period:
        lowest = foreseen.orbit_radii(mission)[0]
        tide = 1.5 * near.body.mu / lowest**3 * np.ptp(moments)
        if near.atmosphere:
            densities = mission.density_model().density(
                np.zeros(6), lowest * np.vstack([np.eye(3), -np.eye(3)])
            )
            pressure += densities.max() * near.body.mu / lowest
        if mission.has_magnetic_field:
            dipole = np.linalg.norm(attitude.residual_dipole)
            dipole += _MODELLED_SHARE * np.linalg.norm(attitude.max_dipole) / 3
            torque = 1.5 * foreseen.EQUATORIAL_FIELD * (IGRF_RADIUS / lowest) ** 3 * dipole
    size = (pressure * arm + torque + _MODELLED_SHARE * tide) / moments[0]
    if attitude.translator or attitude.panels or attitude.blades or mission.own_of("torque"):
        size = max(size, table.attitude.noise.disturbance)
    return max(float(size), _LEAST_DISTURBANCE)
