"""The records of underactuated pointing. SI units."""

from gnc.records import Array, Records, Struct, array

NODES = 16
RODS, CONTROLS = 3, 5  # the rods come first, then two directions of the wheels
SIZE = 7  # the attitude error, the momentum, and a 1 that carries the constant terms
# The shares of their torque that the reference takes. Rods are often at a poor angle to the field.
WHEEL_SHARE, ROD_SHARE = 0.5, 0.25


class Magnetic(Struct):
    """The Earth's field as a tilted dipole. All zeros if the rods are only to unload."""

    moment: Array = array(3)  # T m³, at time zero
    spin: Array = array(3)
    radius: float
    mu: float
    full_error: float  # rad of pointing error that is worth the rods' whole torque


class Direction(Struct):
    """One in which the working wheels hold momentum, in the body's axes. Zeros for none."""

    axis: Array = array(3)
    dual: Array = array(3)  # gives a momentum's coordinate along `axis`
    max_momentum: float
    max_torque: float
    held: float  # with the body at rest


class Authority(Struct):
    wheels: Records[Direction] = array(2)
    rod_torque: float  # in the field at the magnetic equator
    bias: Array = array(3)  # the failed wheels' momentum that the others cannot cancel


class Node(Struct):
    """A stretch of the horizon. Vectors are inertial, unless they say otherwise."""

    span: float
    attitude: Array = array(4)  # the next three are those about which it is linearised
    error: Array = array(3)
    momentum: Array = array(3)
    normal: Array = array(3)  # the reference's, at the end
    roll: float  # about that, to where the wish would have it
    slew: Array = array(3)  # the body's momentum at the reference's rate, in its own axes
    field: Array = array(3)
    disturbance: Array = array(3)
    gains: Array = array((CONTROLS, SIZE), dtype="<f4")


class Workspace(Struct):
    """Each step writes what it reads of this, so no checkpoint holds it."""

    authority: Authority
    target: Array = array(4)
    nodes: Records[Node] = array(NODES)
    cost: Array = array((SIZE, SIZE))  # to go
    transition: Array = array((SIZE, SIZE))
    product: Array = array((SIZE, SIZE))
    effects: Array = array((CONTROLS, SIZE))  # of each control, at its limit
    weights: Array = array(CONTROLS)  # of the same
    centres: Array = array(CONTROLS)  # the controls that cost least
    first: Array = array(CONTROLS)  # the solution's, as shares of their limits


class ActuatorMemory(Struct):
    is_steering: int  # 1 if the last step tracked the reference this way
    momentum: Array = array(3)  # inertial, as the disturbance observer has it
    disturbance: Array = array(3)  # in the body's axes, without the gravity gradient
    multipliers: Array = array((NODES, CONTROLS))  # of the limits, in each control's own weight
