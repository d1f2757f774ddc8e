"""The attitude loop's section of a flight table, and its memory. SI units, in the body's axes."""

from gnc.attitude.underactuated_records import ActuatorMemory, Magnetic, Workspace
from gnc.messages.attitude import MAX_WHEELS, Actuation, Sensors
from gnc.messages.step import MAX_PANELS
from gnc.records import Array, Struct, array

MAX_SLEWS = 16
_MAX_FACES = MAX_WHEELS * (MAX_WHEELS - 1) // 2
SLEW_FILL = 0.75  # the share of a wheel's momentum limit that a slew may bring it to


class Wheels(Struct):
    count: int
    axes: Array = array((MAX_WHEELS, 3))
    max_momentum: float  # of the largest
    max_torque: float  # that would fill the largest as slowly as the slowest wheel fills


class WheelLimits(Struct):
    """Of each wheel. Zero stands for the limit in `Wheels`."""

    momenta: Array = array(MAX_WHEELS)
    torques: Array = array(MAX_WHEELS)


class Noise(Struct):
    """Standard deviations on each axis."""

    attitude: float
    gyro: float
    bias: float  # at the start
    bias_walk: float  # in √s
    disturbance: float  # rad/s² from the torques that the board is not told of
    disturbance_walk: float


class Translator(Struct):
    mass_share: float
    travel: float
    max_rate: float


class Panels(Struct):
    count: int
    radius: float
    area_share: float  # of each, in the whole film
    tint: Array = array(2)  # added to the reflectivity when off, and when on
    b_slope: Array = array(3)  # of the force coefficients, with reflectivity
    cant: Array = array(2)  # cosine and sine
    spacing: Array = array(2)  # likewise, of the angle from one to the next


class LoopSettings(Struct):
    inertia: Array = array((3, 3))
    inverse_inertia: Array = array((3, 3))
    mass: float
    spin_momentum: float  # of a heliogyro's rotor, along +Z
    frame_rate: float  # of the states' frame, about its Z
    shadow_radius: float  # of the body at the origin; 0 if it casts none
    bandwidth: float
    unloading_time: float  # in which sunlight is to take the momentum out
    cone_margin: float  # kept inside the cone limit, for the error in tracking
    noise: Noise
    wheels: Wheels
    max_dipole: Array = array(3)
    translator: Translator  # zeros for none
    panels: Panels
    blade_radius: float  # 0 if the blades are not pitched for torque
    slews: int
    slew_times: Array = array(MAX_SLEWS)  # in order
    slew_offsets: Array = array((MAX_SLEWS, 4))  # quaternions
    # Attitudes that must confirm the gyro's bias before the loop acts; 0 trusts the gyro at
    # once. A table leaves this off if it is 0, as release 0.1.0 did not have it.
    calibration_steps: int


class Estimate(Struct):
    started: int
    attitude: Array = array(4)
    rate: Array = array(3)  # against inertial space
    disturbance: Array = array(3)  # as an angular acceleration
    bias: Array = array(3)
    covariance: Array = array((4, 4))  # of those four about one axis, the same for each
    last_gyro: Array = array(3)
    repeats: int  # of that very reading
    was_outlier: int
    gyro_failed: int


class Calibration(Struct):
    awaited: int  # attitudes that have yet to confirm the bias
    restarts: int  # of the filter, since the bias was last confirmed
    has_first: int  # the estimate holds the first of the two attitudes, and its reading
    has_bias: int
    step: float  # of whichever of those two it has
    bias: Array = array(3)  # as last confirmed
    variance: float


class Cluster(Struct):
    momenta: Array = array(MAX_WHEELS)
    stored: Array = array(3)  # in all the wheels
    stranded: Array = array(3)  # in those given up
    fault_counts: Array = array(MAX_WHEELS, dtype="<i8")  # up if it strays from its command
    failed: int  # a bit for each
    axes: Array = array((MAX_WHEELS, 3))  # zeros if failed; the next four follow from them
    inverse: Array = array((MAX_WHEELS, 3))
    spare: int  # working wheels beyond three; negative if they do not span three axes
    faces: int
    normals: Array = array((_MAX_FACES, 3))  # of the envelope's faces, over their distances
    torques: Array = array(MAX_WHEELS)  # work space
    moves: Array = array(MAX_WHEELS)


class Reference(Struct):
    attitude: Array = array(4)
    rate: Array = array(3)  # against the states' frame
    base: Array = array(4)  # the attitude that guidance wants, with no offset


class Unloading(Struct):
    torque: Array = array(3)  # expected of all but the wheels, until the next state
    place: Array = array(2)  # of the translator
    aim: Array = array(2)  # where it should be, smoothed
    panels: int  # a bit for each that is on
    owed: Array = array(3)  # momentum that on-off switching has yet to deliver
    panel_torques: Array = array((MAX_PANELS, 3))  # work space
    pitches: Array = array(4)  # as last commanded: even and odd blades, and the cyclic pair
    blade_slopes: Array = array((3, 3))  # of their torque, at those pitches


class LoopMemory(Struct):
    steps: int  # taken since the reference was first set
    step: float  # of the last state
    was_silent: int
    detumbling: int
    events: int
    slew_limit: float
    given_attitude: Array = array(4)  # these two are put back after guidance
    given_turn: float
    estimate: Estimate
    cluster: Cluster
    reference: Reference
    unloading: Unloading
    calibration: Calibration


class Goal(Struct):
    """What the stages before the loop ask of it in this step."""

    is_given: int  # 1 if the next two take the place of the loop's own aim
    attitude: Array = array(4)
    rate: Array = array(3)  # of that attitude, in its own axes
    destination: Array = array(4)  # where a goal that only gives a rate will end; or zeros
    unloads: int  # 1 to drain the wheels as fast as it can


class Wish(Struct):
    """The roll that suits the wheels: the one that brings `axis` nearest to `toward`."""

    axis: Array = array(3)  # zeros for none
    toward: Array = array(3)  # in the mission's frame


class ActuatorSettings(Struct):
    """The flight table's "actuators" section. It is all zeros if the table has none."""

    magnetic: Magnetic
    limits: WheelLimits


class BasicLoop(Struct):
    """All that a table of format 2 uses. Its checkpoints and activated tables name this layout."""

    settings: LoopSettings
    memory: LoopMemory
    sensors: Sensors
    actuation: Actuation


class Loop(BasicLoop):
    is_determined: int  # 1 if another stage fills in `memory.estimate`
    goal: Goal
    wish: Wish
    actuators: ActuatorSettings
    actuator_memory: ActuatorMemory
    workspace: Workspace
