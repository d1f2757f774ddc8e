"""The sail as a rigid body, with its actuators and sensors. SI units, in the body's axes.

The sail's normal is +Z. Places are from the centre of mass, with any translator at its centre.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np

from gnc.attitude.records import SLEW_FILL
from gnc.attitude.settings import spans_three_axes
from gnc.attitude.underactuated_records import ROD_SHARE
from gnc.records import Array

# What a flight with attitude dynamics reports of them.
ATTITUDE_OUTCOMES = (
    "peak_wheel_fill", "wheel_full_share", "peak_rate_deg_s", "translator_travel_m",
)  # fmt: skip

SLEW_OVERSHOOT = 1.02  # of the slew limit, since a feedback loop cannot keep to it exactly
# With too few wheels, one may be over the first share of its limit for the second of an orbit.
LOADED, MOST_LOADED = 0.83, 0.5


class Wheels(NamedTuple):
    """There may be none. The two scales are then those of a slew on the rods."""

    axes: Array  # a unit vector in each row
    max_momentum: float  # of the largest
    max_torque: float  # that would fill the largest as slowly as the slowest wheel fills
    momenta: Array  # of each, at the start
    momentum_limits: Array
    torque_limits: Array

    @classmethod
    def of(cls, axes: Array, momentum_limits: Array, torque_limits: Array, momenta: Array) -> Self:
        largest = float(momentum_limits.max())
        torque = float((torque_limits / (momentum_limits / largest)).min())
        return cls(axes, largest, torque, momenta, momentum_limits, torque_limits)

    def without(self, lost: Collection[int]) -> Self:
        """The scales stay those of the whole set."""
        kept = [i for i in range(len(self.axes)) if i not in lost]
        parts = "axes", "momenta", "momentum_limits", "torque_limits"
        return self._replace(**{name: getattr(self, name)[kept] for name in parts})

    @property
    def span_three_axes(self) -> bool:
        return spans_three_axes(self.axes)

    @property
    def are_alike(self) -> bool:
        return len(set(self.momentum_limits)) <= 1 and len(set(self.torque_limits)) <= 1

    @property
    def least_momentum(self) -> float:
        return float(self.momentum_limits.min(initial=self.max_momentum))

    @property
    def least_torque(self) -> float:
        return float(self.torque_limits.min(initial=self.max_torque))

    @property
    def faces(self) -> Array:
        """Of the polyhedron that they hold if the largest has a limit of one: n, with |n·H| ≤ 1.

        It is open along any direction that they do not span.
        """
        sized = self.axes * (self.momentum_limits / self.max_momentum)[:, None]
        if not self.span_three_axes:
            return np.vstack([np.linalg.pinv(sized.T, 0.01), np.zeros(3)])
        normals = np.array([np.cross(*pair) for pair in combinations(self.axes, 2)])
        normals = normals[np.linalg.norm(normals, axis=1) > 1e-6]
        return normals / np.abs(normals @ sized.T).sum(axis=1, keepdims=True)

    def busiest(self, totals: Array) -> Array:
        """The least that the busiest wheel must take of each row, were it the largest."""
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
    field: float = 0.0  # T, at the magnetic equator and the orbit's mean radius
    rods_stand_in: bool = True  # whether the board has the loop that steers by them

    @property
    def steers_by_rods(self) -> bool:
        """Where its working wheels do not span three axes."""
        return self.rods_stand_in and self.rod_torque > 0

    @property
    def rod_torque(self) -> float:
        return self.field * float(self.max_dipole.mean())

    @property
    def slew_rate(self) -> float:
        """In rad/s, that empty wheels allow about the worst axis in the sail's plane.

        With too few of them it is about the best axis, since the roll is spent on that.
        """
        wheels, inertia = self.wheels, self.inertia[:, :2]
        if wheels.span_three_axes:
            per_rate = np.linalg.norm(wheels.faces @ inertia, axis=1).max()
            return SLEW_FILL * wheels.max_momentum / float(per_rate)
        crossings = [np.cross(np.cross(*pair), [0, 0, 1]) for pair in combinations(wheels.axes, 2)]
        in_plane = np.vstack([np.eye(3), wheels.axes, *crossings])[:, :2]
        lengths = np.linalg.norm(in_plane, axis=1, keepdims=True)
        return float(
            self._mean_rates(in_plane[lengths[:, 0] > 1e-6] / lengths[lengths > 1e-6, None]).max()
        )

    @property
    def rod_acceleration(self) -> float:
        """In rad/s², that the rods give the reference about the worst axis."""
        return ROD_SHARE * self.rod_torque / float(np.linalg.eigvalsh(self.inertia)[-1])

    def _mean_rates(self, axes: Array) -> Array:
        """In rad/s, of a right angle about each (x, y), with the rods' help where it is needed."""
        wheels, turns = self.wheels, math.pi / 2 * axes @ self.inertia[:2]
        by_rods = turns - turns @ np.linalg.pinv(wheels.axes, 0.01) @ wheels.axes
        on_rods = 2 * np.sqrt(np.linalg.norm(by_rods, axis=1) / (ROD_SHARE * self.rod_torque))
        on_wheels = wheels.busiest(turns) / (SLEW_FILL * wheels.max_momentum)
        return math.pi / 2 / np.maximum(on_rods, on_wheels)

    @property
    def nutation_rate(self) -> float:
        """In rad/s, at most, with a full wheel and any rotor."""
        stored = self.wheels.max_momentum + (abs(self.blades.spin_momentum) if self.blades else 0)
        least, middle, _ = np.linalg.eigvalsh(self.inertia)
        return stored / math.sqrt(least * middle)
