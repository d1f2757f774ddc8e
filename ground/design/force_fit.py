"""The ground's filter for a sail's state and force, from the states that the board was sent.

At each contact, iterated least squares fits the state at the last one, the film, and the rate at
which that loses reflectivity. The last fit is the prior, so this is a Kalman filter in batches.
The film is the lightness number times b1, b2 and b3. Units are the caller's canonical ones.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from gnc.records import Array
from ground.design.sail_force import reflectivity_slope
from ground.mission.common import Mission

EVIDENT = 4.0  # standard deviations, below which a change may be noise

_SCALE, _SHAPE = 0.1, 0.02  # the prior's standard deviations: of the force, and of each of b
_WEAR = 0.01  # and of the share of its reflectivity that it loses in a unit of time
_ITERATIONS = 8
_OUTLIER = 12.0  # times the median residual
_SETTLED = 10  # finite differences: a change for which the linearisation is exact enough

# From a first state and a row of the film for each step, to a column for the end of each.
Flight = Callable[[Array, Array], Array]


class Tuning(NamedTuple):
    least_noise: tuple[float, float]  # m and m/s: the model is no better than this over a contact
    random_walk: tuple[float, float]  # shares of the prior in a unit of time: force, and wear
    difference: float  # the step of the finite differences
    unmodelled: float  # the share of a contact's mean noise variance that its fit misses


class ForceFit:
    def __init__(
        self, mission: Mission, film: Array, step: float, units: Array, tuning: Tuning
    ) -> None:
        """`units` are those of a state, in SI. It has no state until `restart`."""
        sail, truth, self._step, self._tuning = mission.sail, mission.truth, step, tuning
        self.tinting = sail.lightness * np.array(reflectivity_slope(sail.optics))  # ∂film/∂ρ
        self._wearing = -sail.optics.reflectivity * self.tinting
        self._mean = np.concatenate([np.zeros(6), film, [0]])
        force = _SCALE**2 * np.outer(film, film) + (_SHAPE * sail.lightness) ** 2 * np.eye(3)
        self.covariance = block_diag(np.eye(6), force, _WEAR**2)
        walks = tuning.random_walk
        self._process_noise = block_diag(walks[0] ** 2 * force, (walks[1] * _WEAR) ** 2)
        noise = np.maximum((truth.position_noise, truth.velocity_noise), tuning.least_noise)
        self.noise = np.repeat(noise, 3) / units

    @property
    def state(self) -> Array:
        return self._mean[:6]

    @property
    def film(self) -> Array:
        return self._mean[6:9]

    @property
    def wear(self) -> Array:
        """The film's rate of change, or zero unless that is evident."""
        is_evident = self._mean[9] > EVIDENT * np.sqrt(self.covariance[9, 9])
        return self._wearing * self._mean[9] * is_evident

    def restart(self, state: Array, deviation: float) -> None:
        """From a state that is known to this standard deviation. The film is kept."""
        self._mean[:6] = state
        self.covariance = block_diag(deviation**2 * np.eye(6), self.covariance[6:, 6:])

    def wait(self, steps: int) -> None:
        """The film may have changed in these."""
        self.covariance[6:, 6:] += steps * self._step * self._process_noise

    def predicted(self, fly: Flight, steps: int) -> Array:
        return self._flown(fly, self._mean, steps)

    def update(self, fly: Flight, seen: Array, is_sound: Array) -> Array:
        """Take a measured column for each of the next steps. Returns a fitted one for each."""
        count, mean, noise = len(is_sound), self._mean, self.noise[:, None]
        prior, delta = np.linalg.inv(np.linalg.cholesky(self.covariance)), self._tuning.difference
        for _ in range(_ITERATIONS):
            states = self._flown(fly, mean, count)
            moved = np.array([self._flown(fly, mean + delta * x, count) for x in np.eye(10)])
            slopes, residuals = (moved - states) / delta, (seen - states) / noise
            sizes = np.linalg.norm(residuals, axis=0)
            used = is_sound & np.isfinite(sizes)
            used &= sizes < _OUTLIER * (1 + np.median(sizes[used]) if used.any() else 0)
            rows = np.vstack([prior, (slopes / noise)[..., used].reshape(10, -1).T])
            wanted = np.append(prior @ (self._mean - mean), residuals[:, used])
            orthogonal, root = np.linalg.qr(rows)
            change = np.linalg.solve(root, orthogonal.T @ wanted)
            mean, states = mean + change, states + np.tensordot(change, slopes, 1)
            if np.abs(change).max() < _SETTLED * delta:
                break
        onward = np.eye(10)[6:]
        onward[:3, 9] = self._wearing * count * self._step
        carried = np.vstack([slopes[..., -1].T, onward]) @ np.linalg.inv(root)
        unmodelled = np.diag(np.pad(self._tuning.unmodelled * self.noise**2 / count, (0, 4)))
        self.covariance = carried @ carried.T + unmodelled
        self._mean = np.append(states[:, -1], onward @ mean)
        return states

    def _flown(self, fly: Flight, values: Array, steps: int) -> Array:
        worn = np.outer(values[9] * self._step * np.arange(0.5, steps), self._wearing)
        return fly(values[:6], values[6:9] + worn)
