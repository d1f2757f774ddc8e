"""What the pointing stage adds to a command."""

from gnc.records import Struct


class PointingStatus(Struct):
    pass
