"""What Sun sensors and a star tracker add to a state, and the attitude filter to a command."""

from gnc.records import Struct


class AttitudeReadings(Struct):
    pass


class AttitudeStatus(Struct):
    pass
