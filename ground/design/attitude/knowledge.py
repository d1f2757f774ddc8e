"""How well the attitude filter will know the attitude, from the steady state of one axis.

A sensor's noise has the spectral density r, and the gyro's N² and W² for its noise and its bias's
walk. The filter then settles to a variance of about N√r, and coasts on the gyro through each gap.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from gnc.attitude_sensors.records import CHANGING_TIME, FIELD_DEGREE, LOST_ERROR
from ground.astro.magnetic import IGRF_RADIUS
from ground.astro.timescales import DAY
from ground.mission.common import Mission

EQUATORIAL_FIELD = 3e-5  # T at the surface, where the field is weakest but for its anomalies
# These two are on each axis at the surface: what the board's model leaves out, and its change.
TRUNCATION, SECULAR_CHANGE = 20e-9, 50e-9 / (365.25 * DAY)

_PAUSED_SHARE, _MOST_PAUSED_SHARE = 0.02, 0.5  # of the rods' time
_LONGEST_CYCLE = 20.0  # s between readings of the field
_LEARNING_TIME = 3000.0  # s of readings that have gone into the gyro's bias
_LEAST_FIELD_NOISE = 1e-9
_AGED = 2.0  # by which an element set's error grows before the next
_LEFT_BY_TRACKER, _LEFT_BY_SUN = 0.4, 0.7  # of the magnetometer's bias, when it matters most
_HARMLESS_SHARE = 0.05
_BRIEF = 60.0  # s without a gyro, which the dynamics bridge as well
_SEEN_SOONER = 0.3  # of a gap: the fifth power leaves its end to matter, and that is seldom whole
_FAULTS = {
    "attitude sensor": (),
    "star tracker": ("blind-tracker", "dead-tracker"),
    "magnetometer": ("dead-magnetometer",),
}


class Source(NamedTuple):
    """What one sensor gives of the whole attitude, with the gyro's help."""

    name: str
    density: float  # rad² s
    gap: float  # s for which it may say nothing of some axis
    bias: float = 0.0  # rad that no averaging removes


def knowledge(mission: Mission) -> float:
    """In rad: about three standard deviations of the error, at the flight's worst moment."""
    if mission.attitude is None:
        return 0.0
    if mission.attitude_sensors is None:
        return 3 * mission.attitude.sensors.attitude_noise
    return error_with(mission, best_source(mission))


def knowledge_with_faults(mission: Mission, disturbance: float, faces_sun: bool = False) -> float:
    """The same through the scenario's faults. With no gyro, the filter coasts on its dynamics.

    `disturbance` is the angular acceleration that those leave out. `faces_sun` says that the
    Sun blinds the tracker for as long as the sail steers.
    """
    errors, has_gyro = [], _outage(mission, "dead-gyro") < _BRIEF
    for source in sources(mission):
        outage = _outage(mission, *_FAULTS[source.name])
        gap = min(source.gap + outage, mission.duration)
        gap = mission.duration if faces_sun and source.name == "star tracker" else gap
        error = error_with(mission, source._replace(gap=gap))
        if not has_gyro:
            walk = disturbance**2 / CHANGING_TIME
            coast = min(outage + source.gap * _SEEN_SOONER, _outage(mission, "dead-gyro"))
            variance = 2 * (walk * source.density**5) ** (1 / 6) + walk * coast**5 / 20
            error = math.hypot(error, 3 * math.sqrt(variance))
        # Beyond that the board stops steering until it has found its attitude again.
        errors.append(math.pi if outage >= mission.duration else min(error, 3 * LOST_ERROR))
    return min(errors)


def _outage(mission: Mission, *kinds: str) -> float:
    """The longest that these faults are set to last, in s."""
    spans = (
        mission.steps
        if fault.probability * fault.steps >= 1
        else min(fault.steps, mission.steps - (fault.first_step or 0))
        for fault in mission.faults
        if fault.kind in kinds and (fault.probability or fault.first_step is not None)
    )
    return mission.step * max(spans, default=0)


def best_source(mission: Mission) -> Source:
    return min(sources(mission), key=lambda source: error_with(mission, source))


def error_with(mission: Mission, source: Source) -> float:
    """As `knowledge`, if there were only this one."""
    assert mission.attitude
    gyro, r, gap = mission.attitude.sensors, source.density, source.gap
    noise, walk = gyro.gyro_noise**2 * mission.step, gyro.gyro_walk**2
    settled = math.sqrt(noise * r) + math.sqrt(2) * (walk * r**3) ** 0.25 + 4 * r / _LEARNING_TIME
    learnt = noise / _LEARNING_TIME + 12 * r / _LEARNING_TIME**3 + math.sqrt(walk * noise)
    learnt += math.sqrt(2) * (walk**3 * r) ** 0.25
    bias = min(learnt, gyro.gyro_bias**2 + walk * mission.duration)
    coasted = noise * gap + bias * gap**2 + walk * gap**3 / 3
    return min(3 * math.sqrt(settled + coasted + source.bias**2), math.pi)


def sources(mission: Mission) -> Iterator[Source]:
    """Sun sensors are not among them: they tell nothing of the turn about the sunlight."""
    sensors, step = mission.attitude_sensors, mission.step
    assert mission.attitude and sensors
    if sensors.has_attitude_sensor:
        yield Source("attitude sensor", mission.attitude.sensors.attitude_noise**2 * step, 0.0)
    if tracker := sensors.star_tracker:
        period, latency = (step * steps for steps in tracker.sampling)
        density = max(tracker.noise, tracker.roll_noise) ** 2 * period
        yield Source("star tracker", density, period + latency + blinded_time(mission))
    if mission.has_magnetic_field:
        yield _magnetometer(mission)


def blinded_time(mission: Mission) -> float:
    """The longest that the star tracker is likely to be blind for, in s."""
    assert mission.attitude_sensors
    tracker, near = mission.attitude_sensors.star_tracker, mission.surroundings
    assert tracker
    slew = math.pi / mission.slew_limit if mission.slew_limit > tracker.max_rate else 0.0
    if near.period is None:
        return min(slew, mission.duration)
    limb = math.asin(min(near.body.radius / orbit_radii(mission)[0], 1.0))
    # The body crosses the view once in an orbit, and the sail may then turn it to the Sun.
    share = (limb + tracker.body_keep_out + tracker.sun_keep_out) / math.pi
    return min(slew + near.period * share if share < 1 else math.inf, mission.duration)


def orbit_radii(mission: Mission) -> tuple[float, float]:
    """The least and the greatest, of a mission that orbits its body."""
    near = mission.surroundings
    assert near.period
    a = (near.body.mu * (near.period / math.tau) ** 2) ** (1 / 3)
    return a * (1 - near.eccentricity), a * (1 + near.eccentricity)


def settling_time(mission: Mission) -> float:
    """For which the rods must be off, until their field is lost in the magnetometer's noise."""
    assert mission.attitude and mission.attitude_sensors
    if (rods := mission.attitude_sensors.rod_interference) is None:
        return 0.0
    harmless = _HARMLESS_SHARE * max(mission.attitude.sensors.field_noise, _LEAST_FIELD_NOISE)
    return rods.decay_time * math.log(
        max(rods.coupling * mission.attitude.max_dipole.max() / harmless, 1)
    )


def pause_cycle(mission: Mission) -> int:
    """The steps from one reading of the field to the next."""
    steps = settling_time(mission) / mission.step
    usual = min(math.ceil(steps / _PAUSED_SHARE - 1e-9), math.floor(_LONGEST_CYCLE / mission.step))
    return max(usual, math.ceil(steps / _MOST_PAUSED_SHARE - 1e-9), 1)


def position_error(mission: Mission) -> float:
    """Of the place at which the board looks up the field."""
    sensors = mission.orbit_sensors
    if sensors and sensors.tle and not sensors.gnss:
        near = mission.surroundings
        late = abs(sensors.clock.offset) + abs(sensors.clock.drift) * mission.duration
        speed = math.sqrt(near.body.mu / orbit_radii(mission)[0])
        return math.hypot(_AGED * sensors.tle.position_error, speed * late)
    return mission.truth.position_noise


def _magnetometer(mission: Mission) -> Source:
    """The turn about the field shows only as the field moves, by a radian in about `gap`."""
    sensors = mission.attitude_sensors
    assert mission.attitude and sensors and mission.surroundings.period
    errors, distance = mission.attitude.sensors, orbit_radii(mission)[1]
    ratio, gap = IGRF_RADIUS / distance, mission.surroundings.period / math.tau
    strength, interval = EQUATORIAL_FIELD * ratio**3, pause_cycle(mission) * mission.step
    quick = TRUNCATION * ratio ** (FIELD_DEGREE + 3) / strength
    slow = math.hypot(
        SECULAR_CHANGE * mission.duration / 2 / EQUATORIAL_FIELD,
        1.2 * position_error(mission) / distance,
    )
    noise = max(errors.field_noise, _LEAST_FIELD_NOISE) / strength
    density = noise**2 * interval + 2 * gap * (quick**2 / FIELD_DEGREE + slow**2 / 2)
    left = _LEFT_BY_TRACKER if sensors.star_tracker else _LEFT_BY_SUN if sensors.sun else 1.0
    bias = math.hypot(left * errors.field_bias / strength, slow)
    return Source("magnetometer", 4 * density, gap, bias)
