"""The sensors that give the attitude. SI units, in the body's axes."""

from dataclasses import dataclass
from typing import NamedTuple

from gnc.records import Array


class Sampling(NamedTuple):
    """In steps."""

    period: int = 1
    latency: int = 0


class SunSensors(NamedTuple):
    normals: Array  # a unit vector in each row
    field_of_view: float  # from the normal
    noise: float  # as a share of full sunlight
    sampling: Sampling
    albedo: float  # the central body's mean; 0 far from any
    albedo_variation: float  # its standard deviation, as a share of that
    albedo_time: float = 300.0  # in which the ground below becomes brighter or darker


class StarTracker(NamedTuple):
    boresight: Array
    sun_keep_out: float
    body_keep_out: float  # from the limb
    max_rate: float
    noise: float = 0.0  # about each axis across the boresight
    roll_noise: float = 0.0  # about the boresight
    sampling: Sampling = Sampling()


class RodInterference(NamedTuple):
    coupling: float  # T at the magnetometer, for each A m² of the rods
    decay_time: float  # in which that falls by a factor e, once they are off


@dataclass(frozen=True)
class AttitudeSensors:
    star_tracker: StarTracker | None = None
    sun: SunSensors | None = None
    rod_interference: RodInterference | None = None  # None with no rods
    has_attitude_sensor: bool = False  # whether the states still have a quaternion

    @property
    def is_random(self) -> bool:
        sun, tracker = self.sun, self.star_tracker
        of_sun = sun and (sun.noise or sun.albedo * sun.albedo_variation)
        return bool(of_sun or (tracker and (tracker.noise or tracker.roll_noise)))
