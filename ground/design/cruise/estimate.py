"""The ground's estimate of a cruising sail. Units are canonical, on the ecliptic."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from gnc.core import FlightCore
from gnc.records import Array
from gnc.table import FlightTable
from ground.astro.equinoctial import STATE_UNITS, TIME_UNIT, canonical, in_si
from ground.astro.frames import ECLIPTIC
from ground.design.cruise.propagation import Ephemeris, ephemeris_of, fly_steps
from ground.design.force_fit import ForceFit, Tuning
from ground.design.sail_force import force_curve
from ground.mission.cruise import CruiseMission

_TUNING = Tuning(least_noise=(1e3, 1e-2), random_walk=(0.01, 0.1), difference=1e-7, unmodelled=0.01)
_FIRST_STATE = 0.03  # the prior's standard deviation, which lets in any injection error


class Estimate:
    def __init__(self, mission: CruiseMission, start: Array) -> None:
        self._mission, self._step = mission, mission.step / TIME_UNIT
        film = mission.sail.lightness * np.array(mission.sail.optics.coefficients)
        self.steps = 0  # the estimate is of the state at this step
        self._normal = np.zeros(3)  # in the step before it
        self._fit = ForceFit(mission, film, self._step, STATE_UNITS, _TUNING)
        self._fit.restart(start, _FIRST_STATE)

    @property
    def state(self) -> Array:
        return self._fit.state

    @property
    def wear(self) -> Array:
        """The film's rate of change."""
        return self._fit.wear

    @property
    def thrust_scale(self) -> float:
        """The force over the mission's sail's, by least squares over the useful cone angles."""
        sail, cones = self._mission.sail, np.radians(np.arange(10, 60, 5))
        own = force_curve(sail.lightness * np.array(sail.optics.coefficients), cones).ravel()
        return float(force_curve(self.film(0), cones).ravel() @ own / (own @ own))

    def film(self, steps: float | Array) -> Array:
        """The lightness number times b, this many steps on."""
        return self._fit.film + self.wear * steps * self._step

    def update(self, records: np.ndarray) -> Array:
        """Take the board's states for the steps after `steps`. Returns a fitted column for each."""
        count = len(records)
        counts = self.steps + np.arange(1, count + 1)
        normals = _normals(records["quaternion"]) @ ECLIPTIC.T
        seen = canonical(np.hstack([records["position"], records["velocity"]]))
        is_timely = np.abs(records["time"] / self._mission.step - counts) < 0.5
        time = self.steps * self._step
        table = self._ephemeris(time, count * self._step)

        def fly(first: Array, films: Array) -> Array:
            states = np.tile(first, (count + 1, 1))
            fly_steps(table, time, self._step, normals, films, states)
            return states[1:].T

        self._fit.wait(count)
        states = self._fit.predicted(fly, count)
        is_sound = is_timely & (np.linalg.norm(seen[:3] - states[:3], axis=0) < self._reach(states))
        self.steps, self._normal = self.steps + count, normals[-1]
        return self._fit.update(fly, seen, is_sound)

    def predict(self, table: FlightTable, attitude: Array, steps: int) -> Array:
        """Columns of the state, from now for this many steps, as the board would fly this table.

        The sail is taken to follow its commands, so any attitude loop is left out.
        """
        core = FlightCore(replace(table, attitude=None, sections={}))
        state, commanded = core.state, core.command["quaternion"]
        position, velocity, quaternion = state["position"], state["velocity"], state["quaternion"]
        quaternion[:] = attitude
        states, normal, to_si = np.empty((steps + 1, 6)), np.empty((1, 3)), in_si(np.eye(6))
        states[0], films = self.state, self.film(np.arange(0.5, steps)[:, None])
        ephemeris = self._ephemeris(self.steps * self._step, steps * self._step)
        for done, step in enumerate(range(self.steps, self.steps + steps)):
            state["step"], state["time"] = step, step * self._mission.step
            position[:], velocity[:] = (states[done] @ to_si).reshape(2, 3)
            core.step()
            quaternion[:] = w, x, y, z = commanded.tolist()
            turned = 2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)
            normal[:] = ECLIPTIC @ turned
            flown = normal, films[done : done + 1], states[done : done + 2]
            fly_steps(ephemeris, step * self._step, self._step, *flown)
        return states.T

    def carried(self, normal: Array, time: float) -> Array:
        """The state at this time, in seconds, by when the sail has turned to this normal."""
        start, end = self.steps * self._step, time / TIME_UNIT
        count = max(round((end - start) / self._step), 1)
        normals = np.linspace(self._normal, ECLIPTIC @ normal, count + 1)[1:]
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        states, films = np.tile(self.state, (count + 1, 1)), np.tile(self.film(0), (count, 1))
        table = self._ephemeris(start, end - start)
        fly_steps(table, start, (end - start) / count, normals, films, states)
        return states[-1]

    def _ephemeris(self, time: float, span: float) -> Ephemeris:
        return ephemeris_of(self._mission.planets, self._mission.day, time, time + span)

    def _reach(self, states: Array) -> Array:
        """How far from these a sound state can be, even if the sail gave no force at all."""
        times = self._step * np.arange(1, states.shape[1] + 1)
        most = 2 * self._mission.sail.lightness / np.sum(states[:3] ** 2, axis=0).min()
        sigmas = np.sqrt(np.diag(self._fit.covariance)[:6]) + self._fit.noise
        return most * times**2 + 10 * (sigmas[:3].max() + times * sigmas[3:].max())


def _normals(quaternions: Array) -> Array:
    return Rotation.from_quat(np.roll(quaternions, -1, axis=1)).apply([0, 0, 1])
