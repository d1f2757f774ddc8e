"""Every sensor, in the order in which they measure."""

from hil.truth.parts import Ground
from hil.truth.sensors import (
    attitude_sensor,
    attitude_sensors,
    encoders,
    gyro,
    magnetometer,
    navigation,
    orbit_sensors,
    own,
    power,
)
from hil.truth.sensors.sensor import Sensor

SENSORS = (
    *(part.SENSOR for part in (navigation, attitude_sensor, gyro, magnetometer, encoders)),
    *orbit_sensors.SENSORS,
    *attitude_sensors.SENSORS,
    *power.SENSORS,
    own.SENSOR,
)


def sensors_of(mission: Ground) -> tuple[Sensor, ...]:
    return tuple(sensor for sensor in SENSORS if sensor.is_fitted(mission))
