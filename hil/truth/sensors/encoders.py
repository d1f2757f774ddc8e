"""The wheels' momenta and the translator's position, which are read without error."""

from gnc.jit import inlined
from hil.truth.messages import Readings, State
from hil.truth.parts import NoParameters
from hil.truth.sensors.sensor import Sensor
from hil.truth.spacecraft import MOST_WHEELS, RigidBody


@inlined
def measure(errors: NoParameters, true: RigidBody, _: State, readings: Readings, step: int) -> None:
    for wheel in range(MOST_WHEELS):
        readings.wheel_momenta[wheel] = true.wheel_momenta[wheel]
    for axis in range(2):
        readings.translator[axis] = true.translator[axis]


SENSOR = Sensor("encoders", measure)
