"""What a GNSS receiver, element sets and the clock add to a state and to a command."""

from gnc.records import Struct


class OrbitReadings(Struct):
    pass


class OrbitStatus(Struct):
    pass
