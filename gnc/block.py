"""The core's record: all that a step reads and writes, in one block of memory."""

from typing import Generic, TypeAlias, TypeVar

from gnc.actuators.drive import Drive
from gnc.messages.step import Command, State
from gnc.monitor import Monitor
from gnc.navigation.records import Navigation
from gnc.records import Array, Struct, array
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


class Core(Struct, Generic[Settings, Memory]):
    """Each law has its own settings and memory. An activated table holds all but the last field."""

    # The table's, which nothing writes in flight:
    nominal: Vehicle
    settings: Settings
    # What steps change, and a checkpoint holds, apart from `state`:
    memory: Memory
    navigation: Navigation
    executive: Executive
    state: State  # to steer by: a copy of the one received, which the filter's estimate replaces
    command: Command
    vehicle: Vehicle  # to steer by: `nominal`, with this step's limits and the estimated `push`


AnyCore: TypeAlias = Core[object, object]
