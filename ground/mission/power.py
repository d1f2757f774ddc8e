"""Solar arrays, a steady load and a battery. SI units, in the body's axes."""

from dataclasses import dataclass
from typing import NamedTuple

from gnc.records import Array

POWER_OUTCOMES = ("min_charge",)


class SolarArray(NamedTuple):
    normal: Array  # the unit vector along which its cells look
    watts: float  # square to the Sun at 1 au


@dataclass(frozen=True)
class Power:
    arrays: tuple[SolarArray, ...]
    load: float
    capacity: float  # J
    min_charge: float  # these two are shares of that
    initial_charge: float
