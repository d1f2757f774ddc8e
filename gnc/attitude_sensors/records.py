"""The attitude filter's section of a flight table, and its memory. SI units.

Noises are standard deviations on each axis. Vectors are in the body's axes unless they say not.
"""

import math

from gnc.attitude.records import Estimate
from gnc.messages.attitude_sensors import MAX_SUN_SENSORS
from gnc.physics.harmonics import term_count
from gnc.records import Array, Struct, array

FIELD_DEGREE = 10
LARGEST_ERROR = math.radians(5)  # of deviation, with which steering may begin
LOST_ERROR = math.radians(10)  # and at which it ends
CHANGING_TIME = 300.0  # s in which the disturbance changes by its own size, at rest
MAX_AGE = 32  # steps by which a reading may be late
SEARCHED_TURNS = 36  # about the field, when the attitude is not known

# Where each error begins in the covariance. The angle's is in the mission's frame, so that the
# turn about a measured direction stays unobserved however wrong the estimate is.
ANGLE, RATE, DISTURBANCE, GYRO_BIAS, FIELD_BIAS, ALBEDO, SIZE = 0, 3, 6, 9, 12, 15, 16


class SunSensors(Struct):
    count: int
    normals: Array = array((MAX_SUN_SENSORS, 3))
    edge: float  # the cosine of the angle from the normal at which the view ends
    noise: float  # as a share of full sunlight
    period: float
    body_radius: float  # of the body at the origin
    albedo: float  # its mean
    albedo_variation: float  # as a share of that
    albedo_time: float  # in which that changes


class Tracker(Struct):
    axes: Array = array((3, 3))  # rows; the last is the boresight
    noise: Array = array(3)  # about each of those; zeros for no tracker
    search_rate: float  # at which to look for stars


class Magnetometer(Struct):
    noise: float
    bias: float
    settling_time: float  # for which the rods must be off before a reading
    cycle: int  # steps from one such pause to the next


class Geomagnetism(Struct):
    radius: float  # of the model; 0 for no field
    axes: Array = array((3, 3))  # the Earth's, at the epoch
    spin: float
    terms: Array = array(term_count(FIELD_DEGREE, FIELD_DEGREE))
    truncation: float  # the error from the degrees left out, at the model's radius
    drift: float  # that from the field's secular change, likewise


class Settings(Struct):
    sun: SunSensors
    tracker: Tracker
    magnetometer: Magnetometer
    geomagnetism: Geomagnetism
    step: float
    reads_attitude: int  # 1 if the states' quaternion is a measurement
    position_error: float
    mu: float  # of the body at the origin, for its gravity gradient
    disturbance: float  # rad/s², from the torques that the board has no model of
    wanted_error: float  # the attitude's deviation at which steering may begin
    coasting_time: float  # for which it must then stay so with no readings


class Sighting(Struct):
    """A reading of the field less its bias, which the filter turns with the body."""

    field: Array = array(3)  # zeros for none
    model: Array = array(3)  # in the mission's frame, at that time; zeros if not known
    age: float
    drift: float  # rad of error that the turning has added


class Memory(Struct):
    estimate: Estimate  # its own small covariance is not used
    field_bias: Array = array(3)
    albedo: float  # the share by which it is above its mean
    covariance: Array = array((SIZE, SIZE))
    has_attitude: int  # 0 while only the rate is estimated
    is_provisional: int  # the attitude was a rough guess, from which it has yet to converge
    is_known: int  # 1 if the attitude is good enough to steer by
    unknown_time: float  # since it last was
    restarts: int
    step: float  # of the last state
    stored: Array = array(3)  # momentum in the wheels, then
    light: float  # the share of the Sun's disc that showed
    turns: Array = array((MAX_AGE, 3), dtype="<f4")  # in each of the last steps, newest first
    turn_count: int
    latest: Sighting
    first: Sighting  # of the search for the attitude
    used_field_turn: int  # the rate has been taken from the field's turn in the body
    gyro_trend: Array = array(3)  # the running mean of its whitened innovations
    field_misfit: float  # running means of squared whitened innovations
    sun_misfit: float
    rejections: int  # of whole attitudes, in a row
    fix_age: float  # since one was taken
    phase: int  # in the cycle of the rods' pauses
    unsettled: float  # how much longer the rods would have had to be off


class Work(Struct):
    """A measurement of up to three numbers, and other space that no step needs of the last."""

    rows: Array = array((3, SIZE))
    innovations: Array = array(3)
    variances: Array = array(3)
    gains: Array = array((3, SIZE))
    transition: Array = array((6, 6))
    scores: Array = array(SEARCHED_TURNS)
    albedos: Array = array(MAX_SUN_SENSORS)
    normals: Array = array((MAX_SUN_SENSORS, 3))


class Determination(Struct):
    settings: Settings
    memory: Memory
    work: Work
