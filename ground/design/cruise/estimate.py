"""The ground's estimate of a cruising sail's state and force, from the states that it was sent.

At each contact, iterated least squares fits the position and velocity at the last one, the
lightness number times b1, b2 and b3, and the rate at which the film loses reflectivity. The last
fit is the prior, so this is a Kalman filter in batches. Units are canonical, on the ecliptic.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation

from gnc.core import FlightCore
from gnc.records import Array
from gnc.table import FlightTable
from ground.astro.equinoctial import STATE_UNITS, TIME_UNIT, canonical, in_si
from ground.astro.frames import ECLIPTIC
from ground.design.cruise.propagation import Ephemeris, ephemeris_of, fly_steps
from ground.design.sail_force import force_curve, reflectivity_slope
from ground.mission.cruise import CruiseMission

_LEAST_NOISE = (1e3, 1e-2)  # m and m/s: the model is no better than this over a contact
_FIRST_STATE = 0.03  # the prior's standard deviation, which lets in any injection error
_SCALE, _SHAPE = 0.1, 0.02  # likewise, for the force's size and for each of b
_WEAR = 0.01  # and for the share of its reflectivity that it loses in a unit of time
_RANDOM_WALK = 0.01, 0.1  # shares of those, in a unit of time: of the force, and of the wear
_EVIDENT = 4.0  # standard deviations; a smaller wear is not carried forward
_DELTA = 1e-7  # of the finite differences
_ITERATIONS = 8
_OUTLIER = 12.0  # times the median residual
_SETTLED = 1e-6  # a change for which the linearisation is exact enough, even near a planet


class Estimate:
    def __init__(self, mission: CruiseMission, start: Array) -> None:
        self._mission, self._step = mission, mission.step / TIME_UNIT
        sail, truth = mission.sail, mission.truth
        film = sail.lightness * np.array(sail.optics.coefficients)
        self.steps = 0  # the estimate is of the state at this step
        self._normal = np.zeros(3)  # in the step before it
        self._mean = np.concatenate([start, film, [0]])
        optics = sail.optics
        self._wearing = -sail.lightness * optics.reflectivity * np.array(reflectivity_slope(optics))
        force = _SCALE**2 * np.outer(film, film) + (_SHAPE * sail.lightness) ** 2 * np.eye(3)
        self._covariance = block_diag(_FIRST_STATE**2 * np.eye(6), force, _WEAR**2)
        self._process_noise = block_diag(
            _RANDOM_WALK[0] ** 2 * force, (_RANDOM_WALK[1] * _WEAR) ** 2
        )
        noise = np.maximum((truth.position_noise, truth.velocity_noise), _LEAST_NOISE)
        self._noise = np.repeat(noise, 3) / STATE_UNITS

    @property
    def state(self) -> Array:
        return self._mean[:6]

    @property
    def wear(self) -> Array:
        """The film's rate of change."""
        is_evident = self._mean[9] > _EVIDENT * np.sqrt(self._covariance[9, 9])
        return self._wearing * self._mean[9] * is_evident

    @property
    def thrust_scale(self) -> float:
        """The force over the mission's sail's, by least squares over the useful cone angles."""
        sail, cones = self._mission.sail, np.radians(np.arange(10, 60, 5))
        own = force_curve(sail.lightness * np.array(sail.optics.coefficients), cones).ravel()
        return float(force_curve(self.film(0), cones).ravel() @ own / (own @ own))

    def film(self, steps: float | Array) -> Array:
        """The lightness number times b, this many steps on."""
        return self._mean[6:9] + self.wear * steps * self._step

    def update(self, records: np.ndarray) -> Array:
        """Take the board's states for the steps after `steps`. Returns a fitted column for each."""
        count = len(records)
        counts = self.steps + np.arange(1, count + 1)
        normals = _normals(records["quaternion"]) @ ECLIPTIC.T
        seen = canonical(np.hstack([records["position"], records["velocity"]]))
        is_timely = np.abs(records["time"] / self._mission.step - counts) < 0.5
        self._covariance[6:, 6:] += count * self._step * self._process_noise
        prior, mean = np.linalg.inv(np.linalg.cholesky(self._covariance)), self._mean

        time = self.steps * self._step
        table = self._ephemeris(time, count * self._step)

        def flown(values: Array) -> Array:
            worn = np.outer(values[9] * self._step * np.arange(0.5, count), self._wearing)
            states = np.tile(values[:6], (count + 1, 1))
            fly_steps(table, time, self._step, normals, values[6:9] + worn, states)
            return states[1:].T

        states = flown(mean)
        is_sound = is_timely & (np.linalg.norm(seen[:3] - states[:3], axis=0) < self._reach(states))
        for _ in range(_ITERATIONS):
            states = flown(mean)
            slopes = np.array([flown(mean + _DELTA * x) - states for x in np.eye(10)]) / _DELTA
            residuals = (seen - states) / self._noise[:, None]
            sizes = np.linalg.norm(residuals, axis=0)
            used = is_sound & np.isfinite(sizes)
            used &= sizes < _OUTLIER * (1 + np.median(sizes[used]) if used.any() else 0)
            rows = np.vstack([prior, (slopes / self._noise[:, None])[..., used].reshape(10, -1).T])
            wanted = np.append(prior @ (self._mean - mean), residuals[:, used])
            orthogonal, root = np.linalg.qr(rows)
            change = np.linalg.solve(root, orthogonal.T @ wanted)
            mean, states = mean + change, states + np.tensordot(change, slopes, 1)
            if np.abs(change).max() < _SETTLED:
                break
        onward = np.eye(10)[6:]
        onward[:3, 9] = self._wearing * count * self._step
        carried = np.vstack([slopes[..., -1].T, onward]) @ np.linalg.inv(root)
        unmodelled = np.diag(np.pad(self._noise**2 / (100 * count), (0, 4)))
        self._covariance = carried @ carried.T + unmodelled
        self._mean, self.steps = np.append(states[:, -1], onward @ mean), self.steps + count
        self._normal = normals[-1]
        return states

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
        sigmas = np.sqrt(np.diag(self._covariance)[:6]) + self._noise
        return most * times**2 + 10 * (sigmas[:3].max() + times * sigmas[3:].max())


def _normals(quaternions: Array) -> Array:
    return Rotation.from_quat(np.roll(quaternions, -1, axis=1)).apply([0, 0, 1])
