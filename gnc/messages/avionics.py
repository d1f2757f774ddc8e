"""What real sensors, power and commands add to a state and to a command."""

from gnc.messages.attitude_sensors import AttitudeReadings, AttitudeStatus
from gnc.messages.commands import CommandStatus
from gnc.messages.orbit_sensors import OrbitReadings, OrbitStatus
from gnc.messages.pointing import PointingStatus
from gnc.messages.power import PowerReadings, PowerStatus


class Readings(OrbitReadings, AttitudeReadings, PowerReadings):
    pass


class Status(OrbitStatus, AttitudeStatus, CommandStatus, PowerStatus, PointingStatus):
    pass
