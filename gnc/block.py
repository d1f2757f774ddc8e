"""The core's record: all that a step reads and writes, in one block of memory."""

from typing import Generic, TypeAlias, TypeVar

from gnc.actuators.drive import Drive
from gnc.messages.step import Command, State
from gnc.monitor import Monitor
from gnc.navigation.records import Navigation
from gnc.records import Array, Records, Struct, array
from gnc.vehicle import Vehicle

Settings = TypeVar("Settings", covariant=True)
Memory = TypeVar("Memory", covariant=True)


class Executive(Struct):
    attitude: Array = array(4)  # these three are the last good ones
    position: Array = array(3)
    time: float  # carried on by the step while the states are bad
    sunlight: Array = array(3)
    recovery_count: int  # sound states still needed before guidance resumes
    was_silent: int
    monitor: Monitor
    drive: Drive


class _Head(Struct, Generic[Settings, Memory]):
    # The table's, which nothing writes in flight:
    nominal: Vehicle
    settings: Settings
    # Steps change these, and all that follows:
    memory: Memory
    navigation: Navigation


class Common(Struct):
    """The end of every law's block. A kernel that takes only this is compiled once for them all."""

    executive: Executive
    state: State  # to steer by: a copy of the one received, which the filter's estimate replaces
    command: Command
    vehicle: Vehicle  # to steer by: `nominal`, with this step's limits and the estimated `push`


class Navigated(Struct):
    """The end of every law's block, from the filter on."""

    navigation: Navigation
    common: Common


class Core(_Head[Settings, Memory], Common):
    """Each law has its own settings and memory. An activated table holds all but `vehicle`."""


AnyCore: TypeAlias = Core[object, object]


def shared_parts(block: Records[AnyCore]) -> tuple[Records[Vehicle], Records[Common]]:
    """Views of the nominal vehicle and of the common end, for the timing and the attitude loop."""
    return block["nominal"], Common.over(block, 1, block.itemsize - Common.dtype.itemsize)


def navigated_end(block: Records[AnyCore]) -> Records[Navigated]:
    """A view for a stage that takes the place of the core's own orbit filter."""
    return Navigated.over(block, 1, block.itemsize - Navigated.dtype.itemsize)
