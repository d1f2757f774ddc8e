"""The user's own sensors, which measure last. The plant attaches them.

Their kernel also begins the step of the user's forces and torques.
"""

from gnc.jit import inlined
from gnc.jit.addresses import call_at
from hil.truth.messages import Readings, State
from hil.truth.own import Hook
from hil.truth.sensors.sensor import Sensor, always
from hil.truth.spacecraft import RigidBody


@inlined
def measure(hook: Hook, true: RigidBody, state: State, readings: Readings, step: int) -> None:
    if hook.kernel:
        call_at(hook.kernel, (hook, state, readings, step))


SENSOR = Sensor("own", measure, Hook, is_fitted=always)
