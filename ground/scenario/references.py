"""The paths that a three-body mission can follow, in canonical units and radians."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Equilibrium:
    near: str  # L1 or L2
    pitch: float = 0.0
    azimuth: float = 0.0
    position: tuple[float, float, float] | None = None  # from the planet, in place of the angles


@dataclass(frozen=True)
class Halo:
    near: str  # L1 or L2
    height: float  # z where it crosses y = 0 on the sunward side
    start: tuple[float, float, float] | None = None  # or a guess at any crossing: x, z and vy


Reference = Equilibrium | Halo
