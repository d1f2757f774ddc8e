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
    is_natural: bool = False  # flown all but edge-on, and not facing the Sun


@dataclass(frozen=True)
class PoleSitter:
    elevation: float  # the least, seen from anywhere poleward of `latitude`
    latitude: float
    margin: float  # added to the elevation in the design
    optimise: str  # distance, elevation or lightness
    min_sun_angle: float = 0.0


@dataclass(frozen=True)
class Transfer:
    orbit: PoleSitter
    perigee_height: float  # m. These three are the geostationary transfer orbit's.
    inclination: float
    argument: float
    fly_from: str  # start, second-phase or insertion


@dataclass(frozen=True)
class Occultation:
    distance: float  # behind the planet
    coast: float
    sunlight: float  # the least, on the controlled arc


Reference = Equilibrium | Halo | PoleSitter | Transfer | Occultation
