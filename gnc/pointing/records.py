"""The pointing stage's section of a flight table, its memory and its work space."""

from typing import NamedTuple

from gnc.actuators.drive import Drive
from gnc.physics.vectors import Vector
from gnc.pointing.directions import Direction
from gnc.records import Array, Records, Struct, array, scalar

MAX_LIMITS, MAX_ARRAYS = 12, 8
MAX_FAST = 3
_ROWS = MAX_LIMITS + MAX_FAST + 2  # with the cone limit and a request

NORMAL = (0.0, 0.0, 1.0)


class Limit(Struct):
    """A keep-out cone. To keep an axis within an angle is to keep its opposite out of the rest."""

    axis: Array = array(3, "In the body's axes")
    direction: Direction
    least: float = scalar("The angle between the two, with the direction's error", "rad")
    is_fast: int = scalar("1 if the direction can outrun the sail")
    easing: float = scalar("Off `least`, for each radian of orbit before a pass; 0 for none")
    elevation: float = scalar("At which a pass begins", "rad")


class Tracker(Struct):
    boresight: Array = array(3, "Zeros if there is none")
    sun_keep_out: float
    body_keep_out: float = scalar("From the limb", "rad")
    max_rate: float


class Settings(Struct):
    lit_face: int = scalar("1 for the front, -1 for the back, or 0 for the nearer")
    margin: float = scalar("Kept from every limit", "rad")
    most_margin: float = scalar("To which errors of tracking and knowledge may widen it", "rad")
    slew_rate: float = scalar("That can be counted on about any axis", "rad/s")
    acceleration: float = scalar("Likewise; 0 with no attitude loop", "rad/s^2")
    horizon: float = scalar("How far ahead an attitude must still have a way on", "s")
    mu: float = scalar("By which it coasts with no state; 0 in a rotating frame", "m^3/s^2")
    centre: Array = array(3, "Of the body", "m")
    radius: float = scalar("Of the body; 0 if it is the Sun", "m")
    tracker: Tracker
    array_count: int
    arrays: Array = array((MAX_ARRAYS, 3), "Each one's normal, times its share of the watts")
    count: int
    limits: Records[Limit] = array(MAX_LIMITS)


class Place(Struct):
    """The last sound state, carried on while there is none."""

    is_known: int
    time: float
    position: Array = array(3)
    velocity: Array = array(3)


class Memory(Struct):
    started: int
    place: Place
    attitude: Array = array(4, "As last commanded, with no attitude loop")
    target: Array = array(4, "The attitude to make for")
    is_held: int = scalar("1 if it is not to follow the aim, which leads nowhere from there")
    has_waypoint: int
    waypoint: Array = array(4)
    is_trapped: int = scalar("1 while the way to the waypoint must cross a limit")
    roll_to_go: float = scalar("To the roll that is preferred", "rad")
    roll_rate: float
    since_review: float
    draws: int = scalar("Taken from the sequence of trial attitudes")
    tracking_error: float = scalar("Its recent peak", "rad")
    normal: Array = array(3, "These two are the last step's aim")
    toward: Array = array(3)


class Cones(Struct):
    """The limits at one time, with their margins, and the planes that stand for them locally."""

    count: int
    axes: Array = array((_ROWS, 3))
    directions: Array = array((_ROWS, 3))
    least: Array = array(_ROWS)
    normals: Array = array((_ROWS, 3), "A turn x is allowed if each normal · x ≥ its bound")
    bounds: Array = array(_ROWS)
    sun: Array = array(3)
    nadir: Array = array(3)
    limb: float = scalar("The body's angular radius", "rad")


class Work(Struct):
    now: Cones
    ahead: Cones
    spins: Array = array((_ROWS, 3), "Of the directions", "rad/s")
    growths: Array = array(_ROWS, "Of the cones, as a pass comes near", "rad/s")
    present: int = scalar("Of the cones of now. The rest are those that fast limits will have")
    margin: float
    tracker_weight: float
    wish_axis: Array = array(3)
    wish_toward: Array = array(3)
    strides: int = scalar("Left to this review's searches for a route")
    drive: Drive = scalar("Before guidance moved it")


class Pointing(Struct):
    settings: Settings
    memory: Memory
    work: Work


class Aim(NamedTuple):
    """What is asked of the attitude in one step."""

    normal: Vector
    takes_either: bool  # whether its opposite serves as well
    is_requested: bool  # then these three come first
    axis: Vector
    toward: Vector
    within: float
