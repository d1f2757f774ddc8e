"""What the board is told, against the noise that the scenario asks for."""

import numpy as np
from scipy import stats

from gnc.messages.step import State
from hil.regimes.orbit.plant import build as orbit_plant
from tests.support.forces import coasting


def test_the_noise_is_white_and_gaussian_with_the_stated_size_on_each_axis():
    world = orbit_plant(coasting({}, truth={"position_noise_km": 0.3, "velocity_noise_m_s": 0.02}))
    states = np.frombuffer(b"".join(world.sense(step) for step in range(20_000)), State.dtype)
    draws = np.hstack(
        [
            (states[name] - world.true_states[name]) / size
            for name, size in (("position", 300), ("velocity", 0.02))
        ]
    )
    assert min(stats.kstest(column, "norm").pvalue for column in draws.T) > 1e-3
    with_the_next = np.hstack([draws[:-1], draws[1:]])
    assert np.abs(np.cov(with_the_next.T) - np.eye(12)).max() < 0.04  # four standard errors
