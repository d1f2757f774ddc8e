"""What the pointing stage adds to a command."""

from enum import IntEnum

from gnc.records import Struct, scalar


class Steering(IntEnum):
    """Each is one bit of a command's `steering`."""

    REQUESTED = 1 << 0  # a command or the battery decides the attitude
    DETOUR = 1 << 1  # the slew goes round a constraint
    ESCAPING = 1 << 2  # a constraint is broken, and the sail is getting out


class PointingStatus(Struct):
    given_up: float = scalar("From the wanted normal to the one aimed at", "rad", dtype="<f4")
    constraint_margin: float = scalar("That the board adds to each constraint", "rad", dtype="<f4")
    binding: int = scalar("A bit for each limit that the aim lies against", dtype="<u4")
    steering: int = scalar("What else decides the attitude", dtype="<u4", bits=Steering)
