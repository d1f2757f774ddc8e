"""The ground's estimate of the sail's state and force near a planet, from the states it was sent.

At each contact, iterated least squares fits the state at the last one, the film, and the rate at
which that loses reflectivity. The last fit is the prior, so this is a Kalman filter in batches. A
close pass or an eclipse is not fitted: the state starts again after it, and the film is kept.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation

from gnc.core import FlightCore
from gnc.records import Array
from gnc.table import FlightTable
from ground.design.evaluation import evaluated
from ground.design.n_body.course import Course, is_shaded
from ground.design.n_body.gains import RealTrajectory
from ground.design.n_body.motion import FILM, Motion, given_at
from ground.design.n_body.problem import Film
from ground.design.sail_force import reflectivity_slope
from ground.mission.three_body import EphemerisMission

_LEAST_NOISE = (1e2, 1e-3)  # m and m/s: the model is no better than this over a contact
_UNKNOWN = 0.1  # Hill radii: the prior's standard deviation of a state that starts again
_SCALE, _SHAPE = 0.1, 0.02  # likewise, for the force's size and for each of b
_WEAR = 0.01  # and for the share of its reflectivity that it loses in a unit of time
_RANDOM_WALK = 1e-4, 0.01  # shares of those, in a unit of time: of the force, and of the wear
_EVIDENT = 4.0  # standard deviations
_MODEL = 3e-5  # of the sail's acceleration, that is put down to the model
_DELTA = 1e-8  # of the finite differences
_ITERATIONS = 6
_OUTLIER = 12.0  # times the median residual
_CALM = 0.2  # rad by which the forces may turn in a step that is fitted
_LEAST_STATES = 3


class Estimate:
    def __init__(self, mission: EphemerisMission, course: Course) -> None:
        self._problem, self._units = course.problem, mission.system.state_units
        self._seconds, self._step = mission.step, mission.step / mission.system.time_unit
        sail, truth, film = mission.sail, mission.truth, course.problem.film.value
        self.steps, self.is_known = 0, False  # the state is of this step, if it is known at all
        self._mean = np.concatenate([np.zeros(6), film, [0]])
        self._tinting = sail.lightness * np.array(reflectivity_slope(sail.optics))
        self._wearing = -sail.optics.reflectivity * self._tinting
        force = _SCALE**2 * np.outer(film, film) + (_SHAPE * sail.lightness) ** 2 * np.eye(3)
        self._covariance = block_diag(np.eye(6), force, _WEAR**2)
        walks = _RANDOM_WALK[0] ** 2 * force, (_RANDOM_WALK[1] * _WEAR) ** 2
        self._process_noise = block_diag(*walks)
        noise = np.maximum((truth.position_noise, truth.velocity_noise), _LEAST_NOISE)
        self._noise = np.repeat(noise, 3) / self._units

    @property
    def state(self) -> Array:
        return self._mean[:6]

    @property
    def film(self) -> Film:
        """A wear that is not evident is not carried forward."""
        is_evident = self._mean[9] > _EVIDENT * np.sqrt(self._covariance[9, 9])
        wear = self._wearing * self._mean[9] * is_evident
        return Film(self._mean[6:9], wear, self.steps * self._step)

    def evident_change(self, film: Film, cos: float) -> float:
        """Of the acceleration from this film's, at a cone angle's cosine. 0 if it may be noise."""
        sin = np.sqrt(max(1 - cos**2, 0))
        parts = cos / 2 * np.array([[1, cos**2, cos], [0, sin * cos, sin]])
        change = parts @ (self._mean[6:9] - film.at(np.array([self.film.time]))[0])
        deviations = np.sqrt(np.diag(parts @ self._covariance[6:9, 6:9] @ parts.T))
        is_evident = np.any(np.abs(change) > _EVIDENT * deviations + _MODEL * film.lightness)
        return float(np.linalg.norm(change) * is_evident)

    def update(self, records: np.ndarray, settings: Array, path: RealTrajectory) -> None:
        """Take the board's states for the steps after `steps`, of a sail that follows this path.

        `settings` has the lightness and the reflectivity that were commanded before each.
        """
        counts = self.steps + np.arange(1, len(records) + 1)
        seen = np.hstack([records["position"], records["velocity"]]) / self._units
        is_sound = np.abs(records["time"] / self._seconds - counts) < 0.5
        is_sound &= np.abs(np.linalg.norm(records["quaternion"], axis=1) - 1) < 1e-3
        is_sound &= np.isfinite(seen).all(axis=1)
        given, is_calm = self._given(counts - 0.5, path)
        self._covariance[6:, 6:] += len(counts) * self._step * self._process_noise
        first, self.steps = len(counts) - int(np.cumprod(is_calm[::-1]).sum()), int(counts[-1])
        if first or not self.is_known:
            first += int(np.argmax(np.append(is_sound[first:], True))) + 1
            self.is_known = is_sound[first:].sum() >= _LEAST_STATES
            if not self.is_known:
                return
            self._mean[:6], unknown = seen[first - 1], (_UNKNOWN * self._problem.reach) ** 2
            self._covariance = block_diag(unknown * np.eye(6), self._covariance[6:, 6:])
        elif not is_sound.any():
            self.is_known = False
            return
        attitudes = records["quaternion"][_latest(is_sound)]
        normals = Rotation.from_quat(np.roll(attitudes, -1, axis=1)).apply([0, 0, 1])
        self._fit(*(x[first:] for x in (seen, is_sound, normals, given, settings)))

    def predict(
        self, table: FlightTable, path: RealTrajectory, attitude: Array, steps: int
    ) -> Array | None:
        """The state this many steps on, as the board would fly this table. None past a close pass.

        The sail is taken to follow its commands.
        """
        given, is_calm = self._given(self.steps + np.arange(0.5, steps), path)
        if not is_calm.all():
            return None
        core, state = FlightCore(replace(table, attitude=None, sections={})), self.state
        told, command, films = core.state, core.command, self.film.at(given[:, 0])
        told["quaternion"] = attitude
        for step, row, film in zip(
            range(self.steps, self.steps + steps), given, films, strict=True
        ):
            told["step"], told["time"] = step, step * self._seconds
            told["position"], told["velocity"] = (state * self._units).reshape(2, 3)
            core.step()
            told["quaternion"] = command["quaternion"]
            normal = Rotation.from_quat(np.roll(command["quaternion"], -1)).apply([0, 0, 1])
            row[FILM] = command["lightness"] * (film + command["reflectivity"] * self._tinting)
            flight = _chain(self._problem.motion, 1)
            state = evaluated(flight, state, normal, row, self._step)[0][:, 0]
        return state

    def _given(self, steps: Array, path: RealTrajectory) -> tuple[Array, Array]:
        """Rows for these steps, with no film; and whether each can be fitted."""
        problem, times = self._problem, self._step * steps
        positions = path.inertial_states(times)[:, :3]
        given = given_at(problem.sky, times, positions, np.zeros(3))
        is_calm = problem.motion.frequencies(positions, given) * self._step < _CALM
        return given, is_calm & ~is_shaded(problem, times, positions)

    def _fit(
        self, seen: Array, is_sound: Array, normals: Array, given: Array, settings: Array
    ) -> None:
        count, mean, noise = len(seen), self._mean, self._noise[:, None]
        prior = np.linalg.inv(np.linalg.cholesky(self._covariance))
        worn = np.outer(self._step * np.arange(0.5, count), self._wearing)

        def flown(values: Array) -> Array:
            films = values[6:9] + values[9] * worn + settings[:, 1:] * self._tinting
            given[:, FILM] = settings[:, :1] * films
            flight = _chain(self._problem.motion, count)
            return evaluated(flight, values[:6], normals.T, given.T, self._step)[0]

        states = flown(mean)
        slopes = np.array([flown(mean + _DELTA * x) - states for x in np.eye(10)]) / _DELTA
        for _ in range(_ITERATIONS):
            residuals = (seen.T - states) / noise
            sizes = np.linalg.norm(residuals, axis=0)
            used = is_sound & (sizes < _OUTLIER * (1 + np.median(sizes[is_sound])))
            rows = np.vstack([prior, (slopes / noise)[..., used].reshape(10, -1).T])
            wanted = np.append(prior @ (self._mean - mean), residuals[:, used])
            orthogonal, root = np.linalg.qr(rows)
            mean = mean + np.linalg.solve(root, gained := orthogonal.T @ wanted)
            states = flown(mean)
            if np.linalg.norm(gained) < 5:  # in standard deviations
                break
        onward = np.eye(10)[6:]
        onward[:3, 9] = self._wearing * count * self._step
        carried = np.vstack([slopes[..., -1].T, onward]) @ np.linalg.inv(root)
        unmodelled = np.diag(np.pad(self._noise**2 / (10 * count), (0, 4)))
        self._covariance = carried @ carried.T + unmodelled
        self._mean = np.append(states[:, -1], onward @ mean)


def _latest(is_sound: Array) -> Array:
    """For each row, the last that was sound; or the first, if none has been yet."""
    rows = np.where(is_sound, np.arange(len(is_sound)), np.argmax(is_sound))
    return np.maximum.accumulate(rows)


@lru_cache(maxsize=8)
def _chain(motion: Motion, count: int) -> Any:
    return motion.held_step.mapaccum(count)
