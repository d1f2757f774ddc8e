"""What the power system adds to a state and to a command."""

from gnc.records import Struct, scalar


class PowerReadings(Struct):
    charge: float = scalar("The battery's charge, as a share of its capacity")


class PowerStatus(Struct):
    power_wanted: float = scalar("What the arrays must give to keep the charge", "W")
