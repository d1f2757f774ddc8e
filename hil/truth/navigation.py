"""The navigation model: the true state with Gaussian noise, as the board receives it."""

import math

import numpy as np

from gnc.jit import kernel
from hil.truth.algebra import Struct

NAVIGATION = np.dtype(
    [("position_noise", "f8"), ("velocity_noise", "f8"), ("seed", "u8"), ("tells_density", "i8")]
)


@kernel
def sense(models: Struct, true_states: Struct, states: Struct, step: int) -> None:
    """Add white noise to each axis of position (m) and velocity (m/s), in the true state's frame.

    Box-Muller gives the pair: √(−2 ln u₁) (cos 2πu₂, sin 2πu₂), times the standard deviations.
    The noise depends on the seed and the step alone, so a run can be repeated from anywhere.
    """
    navigation, spacecraft, state = models[0].navigation, true_states[0], states[0]
    state.step, state.time = step, spacecraft.time
    state.density = spacecraft.density if navigation.tells_density else 0.0
    for i in range(4):
        state.quaternion[i] = spacecraft.quaternion[i]
    for axis in range(3):
        state.position[axis] = spacecraft.position[axis]
        state.velocity[axis] = spacecraft.velocity[axis]
        if navigation.position_noise or navigation.velocity_noise:
            draw = 6 * step + 2 * axis
            size = math.sqrt(-2.0 * math.log(uniform(navigation.seed, draw)))
            phase = math.tau * uniform(navigation.seed, draw + 1)
            state.position[axis] += navigation.position_noise * size * math.cos(phase)
            state.velocity[axis] += navigation.velocity_noise * size * math.sin(phase)


@kernel
def uniform(seed: np.uint64, draw: int) -> float:
    """SplitMix64, in (0, 1)."""
    x = seed + np.uint64(draw + 1) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (float((x ^ (x >> np.uint64(31))) >> np.uint64(12)) + 0.5) / 2.0**52
