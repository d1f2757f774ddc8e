"""Random draws that depend on a seed and a count alone."""

import math
from typing import Any, NamedTuple

import numpy as np

from gnc.jit import inlined, kernel
from gnc.records import Array
from hil.truth.algebra import Triple, plus

_ATTITUDE_STREAM = 1  # apart from the navigation's noise


class AttitudeDraws(NamedTuple):
    """Biases of unit deviation, and seeds. These three sensors share a stream, in this order."""

    field_bias: Array
    gyro_seed: int
    walk_seed: int
    attitude_seed: int
    field_seed: int
    gyro_bias: Array


def attitude_draws(seed: int) -> AttitudeDraws:
    stream = np.random.default_rng([seed, _ATTITUDE_STREAM])
    field_bias, seeds = stream.normal(size=3), stream.integers(2**64, size=4, dtype=np.uint64)
    return AttitudeDraws._make((field_bias, *seeds, stream.normal(size=3)))


@kernel
def noisy(value: Triple, deviation: float, seed: int, step: int) -> Triple:
    """With white noise on each axis."""
    if not deviation:
        return value
    x, y = normal_pair(seed, 2 * step)
    return plus(value, deviation, (x, y, normal_pair(seed, 2 * step + 1)[0]))


@kernel
def normal_pair(seed: int, count: int) -> tuple[float, float]:
    """By Box-Muller: √(−2 ln u₁) (cos 2πu₂, sin 2πu₂)."""
    size = math.sqrt(-2.0 * math.log(_uniform(seed, 2 * count)))
    phase = math.tau * _uniform(seed, 2 * count + 1)
    return size * math.cos(phase), size * math.sin(phase)


@kernel
def _uniform(seed: int, count: int) -> float:
    """In (0, 1)."""
    return (float(mixed(seed, count) >> np.uint64(12)) + 0.5) / 2.0**52


@inlined
def mixed(seed: int, count: int) -> Any:
    """SplitMix64."""
    x = np.uint64(seed) + np.uint64(count + 1) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))
