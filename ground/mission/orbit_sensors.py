"""The sensors that give the orbit and the time. SI units."""

from dataclasses import dataclass


@dataclass(frozen=True)
class OrbitSensors:
    pass
