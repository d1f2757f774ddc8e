"""The sail's error from its reference over a flight, and where that error is heading."""

import math

import numpy as np
from scipy.integrate import trapezoid
from scipy.interpolate import CubicHermiteSpline

from gnc.records import Array, Records
from ground.design.three_body.trajectory import Trajectory
from ground.mission.three_body import System, ThreeBodyMission
from hil.judge.samples import state_vectors
from hil.regimes.libration.judge.authority import Authority
from hil.truth.spacecraft import Spacecraft

_POINTS = 1001
_BRIEF = 0.1  # six days at the Earth
_PROGRESS = 0.25  # the share of the designed fall in cost that counts as converging
_LOOK_AHEAD = math.pi  # how far a growing error is followed: half the planet's year


def insertion_step(mission: ThreeBodyMission, path: Trajectory) -> int:
    """The step at which a transfer or a join ends. Any other reference is on station from 0."""
    return max(math.ceil(path.loop_start * mission.system.time_unit / mission.step - 1e-3), 0)


def rotating_states(system: System, path: Trajectory, true_states: Records[Spacecraft]) -> Array:
    """Rows in the reference's own frame and units."""
    states = state_vectors(true_states) / system.state_units
    return path.in_frame(true_states["time"] / system.time_unit, states)


class TrackingError:
    """In canonical units. It is read at its own even times, whichever samples it was given."""

    def __init__(
        self, mission: ThreeBodyMission, path: Trajectory, true_states: Records[Spacecraft]
    ) -> None:
        system = mission.system
        self._mission, self._path = mission, path
        times, rows = np.unique(true_states["time"] / system.time_unit, return_index=True)
        errors = rotating_states(system, path, true_states[rows]) - path.state_at(times)
        if len(times) == 1:
            times, errors = np.append(times, times + 1e-9), np.tile(errors, (2, 1))
        self._positions = CubicHermiteSpline(times, errors[:, :3], errors[:, 3:])
        self.end = float(times[-1])
        # Until the first slew and the estimator's start are past, the error shows no trend.
        self.is_first_steps = self.end < 4.5 * mission.step / system.time_unit
        self.is_brief = self.end < _BRIEF or self.is_first_steps
        self.times = np.linspace(0, self.end, max(_POINTS, len(times)))
        self.distances = np.linalg.norm(self._positions(self.times), axis=1)

    def positions(self, times: Array) -> Array:
        """The sail's own, from the barycentre."""
        return self._path.state_at(times)[:, :3] + self._positions(times)

    def is_converging(self) -> bool:
        """Whether the controller's cost to go fell as designed, from the start and of late.

        The distance alone would not tell: a sail on its way home swings out and in for years.
        """
        first, now = self._costs(np.array([0, self.end]))
        span = min(self.end / 2, math.tau)
        return bool(now < first) and all(map(self._fell_as_designed, (span, span / 3)))

    def _fell_as_designed(self, span: float) -> bool:
        assert self._path.performance is not None
        times = np.linspace(self.end - span, self.end, 101)
        designed = trapezoid(self._errors(times) ** 2 @ self._path.performance.state_weights, times)
        before, now = self._costs(times[[0, -1]])
        return bool(before - now > _PROGRESS * designed)

    def is_drifting_out(self, tolerance: float) -> bool:
        """Whether it is gathering speed, and at its present speed is soon out of the tolerance."""
        errors = self._errors(self.end * np.array([0.5, 0.75, 1]))
        speeds = np.linalg.norm(errors[:, 3:], axis=1)
        soon = errors[-1, :3] + min(2 * self.end, 0.5) * errors[-1, 3:]
        return bool(np.all(np.diff(speeds) > 0) and np.linalg.norm(soon) > tolerance)

    def is_running_away(self, tolerance: float) -> bool:
        """Whether it will leave this tolerance for good, though it may be within it now."""
        error = self._errors(np.array([self.end]))[0]
        authority = Authority(self._mission, self._path, self.end)
        # That bound is the circular problem's, and counts on no new design.
        is_beyond = not self._mission.is_inertial and authority.is_exceeded(error, tolerance)
        return is_beyond or self._grows_freely(max(authority.growth_rate, 1.0), tolerance)

    def _grows_freely(self, rate: float, tolerance: float) -> bool:
        """With its actuators saturated or stuck, the error grows at the open loop's rate."""
        if self.is_brief:
            return False
        span = min(self.end, 2 / rate)
        sizes = np.sqrt(self._costs(np.linspace(self.end - span, self.end, 5)))
        rises = np.diff(sizes)
        if not (rises[0] > 0 and np.all(rises[1:] > rises[:-1] * math.exp(0.6 * rate * span / 4))):
            return False
        to_come = rises[-1] / (span / 4) * math.expm1(min(rate * _LOOK_AHEAD, 50)) / rate
        error = np.linalg.norm(self._errors(np.array([self.end]))[0] / np.repeat([1, rate], 3))
        return bool(error * (1 + to_come / sizes[-1]) > tolerance)

    def _errors(self, times: Array) -> Array:
        return np.hstack([self._positions(times), self._positions(times, 1)])

    def _costs(self, times: Array) -> Array:
        path = self._path
        assert path.performance is not None
        rows = np.interp(path.looped(times), path.times, np.arange(len(path.times)))
        below, above = (path.performance.costs[f(rows).astype(int)] for f in (np.floor, np.ceil))
        errors = self._errors(times)
        costs = below + (rows % 1)[:, None, None] * (above - below)
        return np.maximum(np.einsum("ti,tij,tj->t", errors, costs, errors), 0)
