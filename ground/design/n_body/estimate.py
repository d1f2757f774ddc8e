"""The ground's estimate of a sail near a planet.

A close pass or an eclipse is not fitted: the state starts again after it, and the film is kept.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from gnc.core import FlightCore
from gnc.records import Array
from gnc.table import FlightTable
from ground.design.evaluation import evaluated
from ground.design.force_fit import EVIDENT, ForceFit, Tuning
from ground.design.n_body.course import Course, is_shaded
from ground.design.n_body.gains import RealTrajectory
from ground.design.n_body.motion import FILM, Motion, given_at
from ground.design.n_body.problem import Film
from ground.mission.three_body import EphemerisMission

_TUNING = Tuning(least_noise=(1e2, 1e-3), random_walk=(1e-4, 0.01), difference=1e-8, unmodelled=0.1)
_UNKNOWN = 0.1  # Hill radii: the prior's standard deviation of a state that starts again
_MODEL = 3e-5  # of the sail's acceleration, that is put down to the model
_CALM = 0.2  # rad by which the forces may turn in a step that is fitted
_LEAST_STATES = 3


class Estimate:
    def __init__(self, mission: EphemerisMission, course: Course) -> None:
        self._problem, self._units = course.problem, mission.system.state_units
        self._seconds, self._step = mission.step, mission.step / mission.system.time_unit
        self.steps, self.is_known = 0, False  # the state is of this step, if it is known at all
        self._fit = ForceFit(mission, course.problem.film.value, self._step, self._units, _TUNING)

    @property
    def state(self) -> Array:
        return self._fit.state

    @property
    def film(self) -> Film:
        return Film(self._fit.film, self._fit.wear, self.steps * self._step)

    def evident_change(self, film: Film, cos: float) -> float:
        """Of the acceleration from this film's, at a cone angle's cosine. 0 if it may be noise."""
        sin = np.sqrt(max(1 - cos**2, 0))
        parts = cos / 2 * np.array([[1, cos**2, cos], [0, sin * cos, sin]])
        change = parts @ (self._fit.film - film.at(np.array([self.film.time]))[0])
        deviations = np.sqrt(np.diag(parts @ self._fit.covariance[6:9, 6:9] @ parts.T))
        is_evident = np.any(np.abs(change) > EVIDENT * deviations + _MODEL * film.lightness)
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
        self._fit.wait(len(counts))
        first, self.steps = len(counts) - int(np.cumprod(is_calm[::-1]).sum()), int(counts[-1])
        if first or not self.is_known:
            first += int(np.argmax(np.append(is_sound[first:], True))) + 1
            self.is_known = is_sound[first:].sum() >= _LEAST_STATES
            if not self.is_known:
                return
            self._fit.restart(seen[first - 1], _UNKNOWN * self._problem.reach)
        elif not is_sound.any():
            self.is_known = False
            return
        attitudes = records["quaternion"][_latest(is_sound)]
        normals = Rotation.from_quat(np.roll(attitudes, -1, axis=1)).apply([0, 0, 1])
        self._fit_to(*(x[first:] for x in (seen, is_sound, normals, given, settings)))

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
            row[FILM] = command["lightness"] * (film + command["reflectivity"] * self._fit.tinting)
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

    def _fit_to(
        self, seen: Array, is_sound: Array, normals: Array, given: Array, settings: Array
    ) -> None:
        def fly(first: Array, films: Array) -> Array:
            given[:, FILM] = settings[:, :1] * (films + settings[:, 1:] * self._fit.tinting)
            flight = _chain(self._problem.motion, len(seen))
            return evaluated(flight, first, normals.T, given.T, self._step)[0]

        self._fit.update(fly, seen.T, is_sound)


def _latest(is_sound: Array) -> Array:
    """For each row, the last that was sound; or the first, if none has been yet."""
    rows = np.where(is_sound, np.arange(len(is_sound)), np.argmax(is_sound))
    return np.maximum.accumulate(rows)


@lru_cache(maxsize=8)
def _chain(motion: Motion, count: int) -> Any:
    return motion.held_step.mapaccum(count)
