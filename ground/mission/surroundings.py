"""What is near the sail, as code that serves every regime needs to know it."""

import math
from dataclasses import dataclass, field

import numpy as np

from gnc.records import Array
from ground.astro.bodies import Body


@dataclass(frozen=True)
class Atmosphere:
    indices: Array  # for each UTC day: the day before's F10.7, its 81-day mean, and Ap
    rotates: bool
    reentry_height: float
    segments: int  # of an orbit, each with one mean density; 0 for none
    nodes: int  # averaged in each segment
    notes: tuple[str, ...]  # how flaws in the space weather were treated
    # For each three hours from the first day's start: the six ap that MSIS takes in a storm.
    ap_history: Array | None = None


@dataclass(frozen=True)
class Surroundings:
    """The defaults are those of a point mass at the origin of an inertial frame."""

    body: Body  # the nearest, whose gravity gradient the sail feels
    position: Array = field(default_factory=lambda: np.zeros(3))  # the body's
    j2: float = 0.0
    shadow_radius: float = 0.0  # zero if the sail is never in eclipse
    radiates: bool = False  # whether the body's albedo and infrared count
    atmosphere: Atmosphere | None = None
    atmosphere_spin: Array = field(default_factory=lambda: np.zeros(3))
    lowest_radius: float = 0.0  # at which the flight ends
    # Of the sail's orbit of the body, if the forces change within it and not over days.
    period: float | None = None
    eccentricity: float = 0.0
    # Of such an orbit at the start: the rows of `frames.euler_axes`, and the true anomaly.
    perifocal: Array = field(default_factory=lambda: np.eye(3))
    anomaly: float = 0.0
    sun_moves: bool = True
    # Of two primaries with which the frame rotates: the mass ratio, their distance, and 1 / rate.
    primaries: tuple[float, float, float] = (0.0, 0.0, math.inf)

    @property
    def frame_rate(self) -> float:
        """In rad/s."""
        return 1 / self.primaries[2]
