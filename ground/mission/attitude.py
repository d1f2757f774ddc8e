"""The sail as a rigid body, with its actuators and sensors. SI units, in the body's axes.

The sail's normal is +Z. Places are from the centre of mass, with any translator at its centre.
"""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gnc.attitude.records import SLEW_FILL
from gnc.records import Array

# What a flight with attitude dynamics reports of them.
ATTITUDE_OUTCOMES = (
    "peak_wheel_fill", "wheel_full_share", "peak_rate_deg_s", "translator_travel_m",
)  # fmt: skip


class Wheels(NamedTuple):
    axes: Array  # a unit vector in each row
    max_momentum: float
    max_torque: float
    momenta: Array  # of each, at the start

    @property
    def faces(self) -> Array:
        """Of the polyhedron that wheels with a limit of one can hold: rows n, with |n·H| ≤ 1."""
        normals = np.array([np.cross(*pair) for pair in combinations(self.axes, 2)])
        normals = normals[np.linalg.norm(normals, axis=1) > 1e-6]
        return normals / np.abs(normals @ self.axes.T).sum(axis=1, keepdims=True)

    def busiest(self, totals: Array) -> Array:
        """The least that the busiest wheel must take, of each row of momentum or of torque."""
        return np.abs(totals @ self.faces.T).max(axis=-1)


class Translator(NamedTuple):
    """It moves a part of the spacecraft along X and Y, and so the centre of mass."""

    mass_share: float
    travel: float  # each way
    max_rate: float


class TorquePanels(NamedTuple):
    """Equal reflectivity panels on a circle round the normal, in order from +X towards +Y."""

    panels: int
    radius: float
    area: float  # of each
    tint: tuple[float, float]  # added to the film's reflectivity when off, and when on
    cant: float  # the first is turned by this about its outward radius, the next by its opposite


class TorqueBlades(NamedTuple):
    """A heliogyro's rotor. The body's axes do not spin with it."""

    radius: float  # of each blade's centre of pressure
    spin_momentum: float  # along +Z


class Facets(NamedTuple):
    """Flat, two-sided parts of the sail's film, which shade neither each other nor the flow."""

    areas: Array
    normals: Array
    centres: Array


class Sensors(NamedTuple):
    """Standard deviations on each axis. The noise is that of one step's sample."""

    gyro_noise: float
    gyro_bias: float  # at the start
    gyro_walk: float  # of the bias, rad/s in √s
    attitude_noise: float
    field_noise: float
    field_bias: float


class Slew(NamedTuple):
    """From `time` on, the attitude is turned by `offset` from the one that guidance wants."""

    time: float
    offset: tuple[float, float, float]  # a rotation vector; zeros to go back


@dataclass(frozen=True)
class Attitude:
    mass: float
    area: float  # of the whole film
    inertia: Array  # 3 × 3, without the wheels' spin
    facets: Facets  # for torques; a flat sail is one facet, at its centre of pressure
    wheels: Wheels
    max_dipole: Array  # of the magnetorquer on each axis; zeros for none
    residual_dipole: Array
    translator: Translator | None
    panels: TorquePanels | None
    blades: TorqueBlades | None
    sensors: Sensors
    quaternion: Array | None  # at the start; None for that of a flight with no attitude dynamics
    rate: Array  # at the start
    slews: tuple[Slew, ...]
    pointing: float  # the error that the check allows
    bandwidth: float | None  # rad/s of the tracking loop; None to take it from the limits

    @property
    def slew_rate(self) -> float:
        """In rad/s, that empty wheels allow about the worst axis in the sail's plane."""
        per_rate = np.linalg.norm(self.wheels.faces @ self.inertia[:, :2], axis=1).max()
        return SLEW_FILL * self.wheels.max_momentum / float(per_rate)

    @property
    def nutation_rate(self) -> float:
        """In rad/s, at most, with a full wheel and any rotor."""
        stored = self.wheels.max_momentum + (abs(self.blades.spin_momentum) if self.blades else 0)
        least, middle, _ = np.linalg.eigvalsh(self.inertia)
        return stored / math.sqrt(least * middle)
