"""Linear-quadratic gains for a control that is held over each step."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import expm, solve_continuous_are, solve_discrete_are

from gnc.records import Array
from ground.errors import SolverError
from ground.progress import check_time

_MAX_LAPS = 400
# Under this step, a minute at the Earth, the discrete Riccati equations lose their digits. Their
# solutions have reached the continuous limit by then, so they are solved here and scaled.
_SHORTEST_STEP = 1.19e-5


def _discretise(a: Array, b: Array, step: float) -> tuple[Array, Array]:
    """Exactly. It takes single matrices or stacks of them."""
    size = a.shape[-1]
    both = np.zeros((*a.shape[:-2], size + b.shape[-1], size + b.shape[-1]))
    both[..., :size, :] = np.concatenate([a, b], axis=-1)
    held = expm(both * step)
    return held[..., :size, :size], held[..., :size, size:]


def pointwise_costs(a: Array, b: Array, q: Array, r: Array, step: float) -> Array:
    """At each time, the cost to go of the discrete LQR of the plant frozen there."""
    step = max(step, _SHORTEST_STEP)
    try:
        costs = [
            solve_discrete_are(*pair, q * step, r * step)
            for pair in zip(*_discretise(a, b, step), strict=True)
        ]
    except (np.linalg.LinAlgError, ValueError) as error:
        raise SolverError(
            f"the Riccati equation has no solution for these weights: {error}"
        ) from error
    return np.array(costs)


def riccati_costs(times: Array, loop: int, a: Array, b: Array, q: Array, r: Array) -> Array:
    """From the time-varying Riccati equation: periodic from row `loop` on, and backward before."""
    costs, sweep = _sweeper(times, a, b, q, r)
    for _ in range(_MAX_LAPS):
        costs[-1] = costs[loop]
        sweep(loop, len(times) - 1)
        if np.abs(costs[loop] - costs[-1]).max() < 1e-5 * np.abs(costs[loop]).max():
            sweep(0, loop)
            return costs
    raise SolverError("the periodic Riccati equation did not settle: a mode is barely controllable")


def costs_to_arrive(times: Array, a: Array, b: Array, q: Array, r: Array, last: Array) -> Array:
    """From the same equation on a path that ends, where the cost is `last`."""
    costs, sweep = _sweeper(times, a, b, q, r)
    costs[-1] = last
    sweep(0, len(times) - 1)
    return costs


def _sweeper(
    times: Array, a: Array, b: Array, q: Array, r: Array
) -> tuple[Array, Callable[[int, int], None]]:
    """Costs, and a function that fills them in backward, from one row to an earlier one."""
    hamiltonians = _hamiltonians(a, b, q, r)
    spans = np.diff(times)[:, None, None] * (hamiltonians[1:] + hamiltonians[:-1]) / 2
    # Each piece may grow by a few e-folds at most, or its transition matrix loses the slow modes.
    pieces = np.ceil(np.abs(np.linalg.eigvals(spans)).max(axis=1) / 4 + 1e-9).astype(int)
    backward = expm(-spans / pieces[:, None, None])
    costs = np.zeros_like(a)

    def sweep(first: int, last: int) -> None:
        for row in range(last - 1, first - 1, -1):
            cost = costs[row + 1]
            for _ in range(pieces[row]):
                check_time()
                both = backward[row, :, :6] + backward[row, :, 6:] @ cost
                cost = np.linalg.solve(both[:6].T, both[6:].T)
            costs[row] = (cost + cost.T) / 2

    return costs, sweep


def _hamiltonians(a: Array, b: Array, q: Array, r: Array) -> Array:
    """Any of the four may be a stack."""
    a, coupling, q = np.broadcast_arrays(a, b @ np.linalg.solve(r, b.mT), q)
    return np.block([[a, -coupling], [-q, -a.mT]])


def slowest_rates(a: Array, b: Array, q: Array, r: Array) -> Array:
    """For a stack of `r`, how fast the slowest of `continuous_poles` dies away.

    Those poles and their mirror images are the Hamiltonian's eigenvalues.
    """
    return np.abs(np.linalg.eigvals(_hamiltonians(a, b, q, r)).real).min(axis=1)


def continuous_poles(a: Array, b: Array, q: Array, r: Array) -> Array:
    """Of the same design with no sampling, which is how papers quote them."""
    return np.linalg.eigvals(a - b @ np.linalg.solve(r, b.T @ solve_continuous_are(a, b, q, r)))


def observer_gains(
    step: float, position_noise: float, velocity_noise: float, drift: float
) -> Array:
    """The steady Kalman gains for one axis: position, velocity and a drifting acceleration."""
    if (share := step / _SHORTEST_STEP) < 1:  # several samples are as one with less noise
        noises = math.sqrt(share) * position_noise, math.sqrt(share) * velocity_noise
        return share * observer_gains(_SHORTEST_STEP, *noises, drift)
    # In units of one step and of the velocity's noise, where the problem is well scaled.
    units = velocity_noise * np.array([step, 1, 1 / step])
    transition = np.array([[1, 1, 0.5], [0, 1, 1], [0, 0, 1]])
    seen = np.eye(2, 3)
    noise = np.diag([(position_noise / units[0]) ** 2, 1])
    process_noise = np.diag([0, 0, drift**2 * step / units[2] ** 2])
    covariance = solve_discrete_are(transition.T, seen.T, process_noise, noise)
    gains = covariance @ seen.T @ np.linalg.inv(seen @ covariance @ seen.T + noise)
    return gains * units[:, None] / units[:2]


def held_gains(a: Array, b: Array, costs: Array, r: Array, step: float) -> Array:
    """Those that minimise one step's cost and the cost to go after it."""
    held_a, held_b = _discretise(a, b, step)
    weighted = held_b.transpose(0, 2, 1) @ costs
    return np.linalg.solve(r * step + weighted @ held_b, weighted @ held_a)
