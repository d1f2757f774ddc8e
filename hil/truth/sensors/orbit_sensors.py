"""The orbit sensors. The clock comes first, since the receiver reads it."""

from hil.truth.sensors import clock, element_sets, receiver

SENSORS = clock.SENSOR, receiver.SENSOR, element_sets.SENSOR
