"""Every sensor, in the order in which they measure."""

from hil.truth.sensors import attitude_sensor, encoders, gyro, magnetometer, navigation, own
from hil.truth.sensors.sensor import Sensor

SENSORS = tuple(
    part.SENSOR for part in (navigation, attitude_sensor, gyro, magnetometer, encoders, own)
)


def sensors_of(is_rigid: bool) -> list[Sensor]:
    return [sensor for sensor in SENSORS if is_rigid or not sensor.needs_rigid_body]
