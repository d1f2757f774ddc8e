"""The orbit filter's tuning: what the board's model of the forces leaves out, and the noise."""

import math
from typing import NamedTuple

import numpy as np

from gnc.navigation.prediction import PLANETARY_ERROR
from gnc.navigation.records import FilterTuning
from gnc.physics.field import body_axes_at, pole_at
from gnc.records import Array
from ground.astro.orientation import body_axes
from ground.astro.third_bodies import THIRD_BODY_MU, third_body_states
from ground.astro.timescales import DAY
from ground.design.orbit.field import BoardField, board_field, lowest_radius
from ground.design.orbit.strength import drag_strength, epoch_acceleration
from ground.design.sail_force import force_curve
from ground.mission.common import once_per_mission
from ground.mission.orbit import OrbitMission
from ground.mission.sail import BACK, FRONT
from ground.mission.sun import sun_series_error

_LEAST_NOISE = 1e-8  # of a and of the circular speed: no state is trusted more than this
_THRUST_WALK = 1e-4**2 / (30 * DAY)  # the least, for a film that is not said to wear
_WEAR_TIME = 10 * DAY  # over which a steady loss of thrust is matched by a random walk
_FITTED_DENSITY_ERROR, _SENT_DENSITY_ERROR = 0.15, 0.02
_PENUMBRA_ERROR, _SHARP_EDGE_ERROR = 0.004, 0.12
_COMPANION_ERROR = 0.004  # of the Moon's position, in the board's series
_CONES = np.radians(np.arange(2.5, 90, 5))


class Measuring(NamedTuple):
    """What a filter is given. Its errors are standard deviations, on each axis."""

    position_noise: float
    velocity_noise: float
    interval: float  # s
    has_density: bool
    attitude_error: float = 0.0


@once_per_mission
def filter_tuning(mission: OrbitMission) -> FilterTuning:
    """The FilterTuning record for a mission that has the filter on, and is sent whole states."""
    noise = mission.truth.position_noise, mission.truth.velocity_noise
    measuring = Measuring(*noise, mission.step, mission.guidance.density == "truth")
    return tuned_filter(mission, board_field(mission), measuring)


def tuned_filter(mission: OrbitMission, known: BoardField, measuring: Measuring) -> FilterTuning:
    told, truth, orbit = mission.navigation, mission.truth, mission.orbit
    tuning, times = FilterTuning.new(), np.linspace(0, mission.duration, 17)
    position = measuring.position_noise if told.position_noise is None else told.position_noise
    velocity = measuring.velocity_noise if told.velocity_noise is None else told.velocity_noise
    tuning.enabled = 1
    tuning.position_noise = max(position, _LEAST_NOISE * orbit.a)
    tuning.velocity_noise = max(velocity, _LEAST_NOISE * math.sqrt(orbit.body.mu / orbit.a))
    tuning.longest_outage = mission.longest_outage
    tuning.has_penumbra = mission.environment.shadow == "conical"
    tuning.edge_error = _PENUMBRA_ERROR if tuning.has_penumbra else _SHARP_EDGE_ERROR
    if mission.environment.planetary_radiation:
        tuning.sunlit_radiance = orbit.body.albedo + orbit.body.infrared.subsolar
        tuning.uniform_radiance = orbit.body.infrared.uniform / 4
        tuning.planetary_b = _planetary_coefficients(mission)
    (new, new_error), (worn, worn_error) = (film_fit(mission, time) for time in times[[0, -1]])
    wear = (new - worn) / min(mission.duration, truth.loss_time)
    tuning.film_error = max(new_error, worn_error) if told.film is None else told.film
    tuning.film_error = math.hypot(tuning.film_error, measuring.attitude_error)
    tuning.scale_error[0] = told.thrust
    tuning.scale_walk[0] = _THRUST_WALK + wear**2 * _WEAR_TIME
    if mission.has_atmosphere:
        tuning.reads_density = is_sent = measuring.has_density
        tuning.density_error = error = _SENT_DENSITY_ERROR if is_sent else _FITTED_DENSITY_ERROR
        tuning.scale_error[1], tuning.scale_walk[1] = told.drag, (error / 3) ** 2 / DAY
    tuning.sun_error = sun_series_error(mission, times)
    tuning.tide_error = _tide_error(mission, known, times, tuning.sun_error)
    tuning.error_radius = lowest_radius(mission)
    tuning.harmonics_error, tuning.rotation_error = _field_errors(mission, known, times)
    tuning.correlation_time = _correlation_time(mission, tuning, known, measuring.interval)
    return tuning


def noise_share(mission: OrbitMission) -> float:
    """The share of the states' noise that is left in what guidance steers by.

    The filter averages over its memory. No more than a radian of orbit is counted on, since a goal
    may be judged soon after the start.
    """
    if not mission.is_filtered:
        return 1.0
    span = min(filter_tuning(mission)["correlation_time"], mission.orbit.period / math.tau)
    return math.sqrt(min(mission.step / span, 1.0))


def film_fit(mission: OrbitMission, time: float) -> tuple[float, float]:
    """The scale on the model's film that best gives the true film's force, over all cone angles.

    Also the rms force that no scale explains, as a share of the rms force.
    """
    truth, sail = mission.truth, mission.sail
    left = 1 - truth.reflectivity_loss * min(time / truth.loss_time, 1)
    built = sail.with_films(truth.optics, truth.back_optics)
    lit = [0, 1] if built.back_optics and not sail.lit_face else [int(sail.lit_face == BACK)]
    worn = [film._replace(reflectivity=left * film.reflectivity) for film in built.films]
    true, model = (
        np.ravel([force_curve(films[face].coefficients, _CONES) for face in lit])
        for films in (worn, sail.films)
    )
    scale = float(true @ model / (model @ model))
    return scale, float(np.linalg.norm(true - scale * model) / np.linalg.norm(true))


def _planetary_coefficients(mission: OrbitMission) -> Array:
    """In the infrared a face reflects what it does not emit, if the film has emissivities."""
    sail, body, rows = mission.sail, mission.orbit.body, []
    faces = [sail.optics, sail.optics.from_behind]
    if sail.back_optics:  # the one that is kept lit comes first
        faces = list(sail.films)[:: sail.lit_face or FRONT]
    for face in faces:
        emits = face.front_emissivity + face.back_emissivity > 0
        in_infrared = face._replace(reflectivity=1 - face.front_emissivity) if emits else face
        visible, infrared = np.array([face.coefficients, in_infrared.coefficients])
        rows += [
            body.albedo * visible + body.infrared.subsolar * infrared,
            body.infrared.uniform / 4 * infrared,
        ]
    return np.array(rows)


def _tide_error(mission: OrbitMission, known: BoardField, times: Array, sun_error: float) -> float:
    """A tide is about μ/d³ for each metre. One that the board knows is out by its ephemeris."""
    days, total = mission.day + times / DAY, 0.0
    for name in mission.environment.third_bodies:
        states = third_body_states(mission.orbit.body, name, days)
        share = 3 * sun_error if name == "sun" else 1.0
        if THIRD_BODY_MU[name] == known.field.companion_mu:
            share = 3 * _COMPANION_ERROR
        total += share * THIRD_BODY_MU[name] / np.linalg.norm(states[:, :3], axis=1).min() ** 3
    return total


def _field_errors(mission: OrbitMission, known: BoardField, times: Array) -> tuple[float, float]:
    """On each axis at the lowest radius: the omitted degrees, and the misplaced ones."""
    if (gravity := mission.environment.gravity) is None:
        return 0.0, 0.0
    power, n = gravity.power(lowest_radius(mission)) / 3, np.arange(gravity.degree + 1)[:, None]
    power[:2] = 0.0
    true = body_axes(mission.orbit.body, mission.day + times / DAY)
    poles = [pole_at(known.body, known.field, time) for time in times]
    meridians = [body_axes_at(known.field, time)[0] for time in times]
    tilt = np.linalg.norm(true[:, 2] - poles, axis=1).max()
    twist = np.linalg.norm(true[:, 0] - meridians, axis=1).max()
    misplaced = power * ((n * tilt) ** 2 + (np.arange(power.shape[1]) * twist) ** 2)
    return math.sqrt(power[known.field.degree + 1 :].sum()), math.sqrt(misplaced.sum())


def _correlation_time(
    mission: OrbitMission, tuning: FilterTuning, known: BoardField, interval: float
) -> float:
    """Half of the filter's memory T, in s, since an error σ that recurs each orbit acts for T.

    Process noise q = σ²T then allows for its bias σT. If velocity is measured with the spectral
    density R, T = √(R/q).
    """
    orbit, degree = mission.orbit, int(known.field.degree)
    ratio, motion = tuning.error_radius / orbit.a, math.tau / orbit.period
    radiance = tuning.uniform_radiance + tuning.sunlit_radiance / 4
    error = math.hypot(
        tuning.harmonics_error * ratio ** (degree + 3),
        tuning.rotation_error * ratio**4,
        tuning.tide_error * orbit.a,
        epoch_acceleration(mission) * (0.5 * tuning.sun_error + tuning.film_error),
        epoch_acceleration(mission) * PLANETARY_ERROR * radiance * ratio**2,
        0.3 * tuning.density_error * drag_strength(mission) * motion**2 * orbit.a,
        1e-12 * motion**2 * orbit.a,
    )
    weight = tuning.velocity_noise**-2 + (motion * tuning.position_noise) ** -2
    return 0.5 * min((interval / weight / error**2) ** (1 / 3), mission.duration)
