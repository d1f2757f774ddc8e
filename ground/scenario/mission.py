"""A checked mission, in SI units and radians. Vectors are in the axes of EME2000."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

import numpy as np

from gnc.physics.optics import Optics
from gnc.records import Array

Shadow = Literal["none", "cylindrical", "conical", "penumbra-as-umbra"]

# What a flight reports as end minus start. The last is the length of (Δex, Δey).
OUTCOMES = (
    "a_km", "e", "i_deg", "raan_deg", "argp_deg", "gamma1_deg", "gamma2_deg", "gamma3_deg",
    "ex", "ey", "ix", "iy", "periapsis_km", "eccentricity_vector",
)  # fmt: skip


@dataclass(frozen=True)
class Sail:
    optics: Optics
    area_to_mass: float  # m²/kg
    max_cone: float = math.pi / 2  # between the sunlight and the normal of the lit side
    max_slew: float = math.inf  # rad/s


@dataclass(frozen=True)
class Body:
    name: str
    mu: float
    radius: float
    j2: float
    equator: Array  # rows: the X, Y and Z axes of its equatorial frame
    # What carries it round the Sun: that body's own path, or a circle in the ecliptic.
    path: Literal["earth", "moon", "mars", "venus", "circle"]
    sun_distance: float = 0.0  # the circle's radius; the body is on the X axis at J2000


@dataclass(frozen=True)
class Orbit:
    """The osculating orbit at the epoch."""

    body: Body
    a: float
    e: float
    perifocal: Array  # rows: towards periapsis, a quarter turn on, along the angular momentum
    true_anomaly: float
    axes: Array  # rows: the frame that i, raan and argp refer to

    @property
    def period(self) -> float:
        return math.tau * math.sqrt(self.a**3 / self.body.mu)

    @property
    def position(self) -> Array:
        cos, sin = math.cos(self.true_anomaly), math.sin(self.true_anomaly)
        radius = self.a * (1 - self.e**2) / (1 + self.e * cos)
        return radius * np.array([cos, sin, 0.0]) @ self.perifocal

    @property
    def velocity(self) -> Array:
        cos, sin = math.cos(self.true_anomaly), math.sin(self.true_anomaly)
        speed = math.sqrt(self.body.mu / (self.a * (1 - self.e**2)))
        return speed * np.array([-sin, self.e + cos, 0.0]) @ self.perifocal


@dataclass(frozen=True)
class Environment:
    j2: bool = True
    shadow: Shadow = "conical"
    sun: Literal["ephemeris", "fixed"] = "ephemeris"
    sun_distance_scaling: bool = True


@dataclass(frozen=True)
class PerOrbitGuidance:
    """Keys are the names in `gnc.physics.element_names`, with groups expanded."""

    change: dict[str, float]  # not normalised, and never all zero
    hold: tuple[str, ...] = ()


@dataclass(frozen=True)
class Expectation:
    """Bounds on one outcome of the flight, in the unit that its key carries."""

    key: str
    low: float = -math.inf
    high: float = math.inf


@dataclass(frozen=True)
class Bench:
    deadline: float  # s allowed for a reply
    agreement: float = 1e-9  # rad allowed between the board's attitude and the host's


@dataclass(frozen=True)
class Mission:
    name: str
    epoch: datetime  # UTC
    step: float
    steps: int
    sail: Sail
    orbit: Orbit
    environment: Environment
    guidance: PerOrbitGuidance
    bench: Bench
    expectations: tuple[Expectation, ...] = ()
    text: str = field(default="", repr=False)  # the scenario as written, kept with each run

    @property
    def duration(self) -> float:
        return self.step * self.steps
