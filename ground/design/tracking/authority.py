"""How much the actuators can do about an equilibrium's unstable mode."""

from itertools import product

import numpy as np
from scipy.linalg import eig

from gnc.physics.three_body import PITCH_AZIMUTH
from gnc.records import Array
from ground.design.three_body.plant import Plant, normal_at

# The faces, edges and corners of a cube.
DIRECTIONS = np.array(
    [np.divide(d, np.linalg.norm(d)) for d in product((-1, 0, 1), repeat=3) if any(d)]
)
_LEAST_SWING = 0.1  # rad left to an angle each way, for the other modes


def uncontrollable_modes(a: Array, b: Array) -> list[complex]:
    """The eigenvalues, of modes that do not die away, that no control reaches."""
    values, left = eig(a, left=True, right=False)
    reach = np.linalg.norm(left.conj().T @ (b / (np.linalg.norm(b, axis=0) + 1e-300)), axis=1)
    return [complex(v) for v, r in zip(values, reach, strict=True) if r < 1e-7 and v.real > -1e-9]


def unstable_mode(a: Array) -> tuple[float, Array] | None:
    """Its rate and its left eigenvector, if the fastest mode is real and grows."""
    values, left = eig(a, left=True, right=False)
    fastest = int(np.argmax(values.real))
    if values[fastest].real < 1e-6 or abs(values[fastest].imag) > 0.05 * values[fastest].real:
        return None
    return float(values[fastest].real), left[:, fastest].real


def useful_limits(plant: Plant, state: Array, trim: Array, limits: Array, mode: Array) -> Array:
    """Cut each angle's range at the attitudes that accelerate the unstable mode most."""
    limits = limits.copy()
    for angle in range(2):
        offsets = np.outer(np.linspace(limits[0, angle], limits[1, angle], 251), np.eye(4)[angle])
        offsets, accelerations = _mode_rates(plant, state, trim, offsets, mode)
        best = offsets[[np.argmin(accelerations), np.argmax(accelerations)], angle]
        useful = min(*best, -_LEAST_SWING), max(*best, _LEAST_SWING)
        limits[:, angle] = np.clip(useful, *limits[:, angle])
    return limits


def attraction_bound(
    plant: Plant, state: Array, trim: Array, limits: Array, rate: float, mode: Array
) -> float:
    """The offset, at rest, beyond which the linear mode outgrows the sail in some direction."""
    axes = [
        np.unique(np.linspace(ends[0], ends[1], n))
        for ends, n in zip(limits.T, (61, 61, 2, 2), strict=True)
    ]
    offsets = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 4)
    accelerations = _mode_rates(plant, state, trim, offsets, mode)[1]
    return float(
        min(-accelerations.min(), accelerations.max())
        / (rate * np.abs(DIRECTIONS @ mode[:3]).max())
    )


def _mode_rates(
    plant: Plant, state: Array, trim: Array, offsets: Array, mode: Array
) -> tuple[Array, Array]:
    """Those offsets from the trim that keep the cone limit, and the mode's rate at each."""
    ray = state[:3] + np.array([plant.mu, 0, 0])
    normals = np.column_stack(normal_at(*(trim + offsets).T[:2]))
    offsets = offsets[normals @ ray >= np.cos(plant.sail.max_cone) * np.linalg.norm(ray)]
    return offsets, plant.rates(PITCH_AZIMUTH, state, trim + offsets) @ mode
