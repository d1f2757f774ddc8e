"""Where a user's own forces, torques and sensors join the truth.

They are called by their address, so the truth is not compiled again for them.
"""

from gnc.jit import inlined
from gnc.jit.addresses import call_at
from gnc.records import Array, Struct, array
from hil.truth.algebra import Triple, put, triple
from hil.truth.rotations import Quaternion, put_quaternion


class Hook(Struct):
    """`kernel(hook)` is that of all of the user's parts of one kind. With none it is 0."""

    kernel: int
    parts: int  # these two are addresses too: of their memory, and of the true state
    true: int
    # Where the integrator is, within a step:
    time: float
    position: Array = array(3)
    velocity: Array = array(3)
    quaternion: Array = array(4)
    rate: Array = array(3)
    total: Array = array(3)


@inlined
def own_acceleration(hook: Hook, time: float, position: Triple, velocity: Triple) -> Triple:
    """In m/s²."""
    hook.time = time
    put(hook.position, position)
    put(hook.velocity, velocity)
    call_at(hook.kernel, (hook,))
    return triple(hook.total)


@inlined
def own_torque(hook: Hook, time: float, quaternion: Quaternion, rate: Triple) -> Triple:
    """In N m, in the body's axes."""
    hook.time = time
    put_quaternion(hook.quaternion, quaternion)
    put(hook.rate, rate)
    call_at(hook.kernel, (hook,))
    return triple(hook.total)
