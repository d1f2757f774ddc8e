"""Flights of `noisy-climb` with the orbit filter, for tests that look inside it."""

import numpy as np

from ground.designing import design_mission
from hil.flight.in_process import Simulation
from tests.support.scenarios import case

CLEAN = {"truth__position_noise_km": 0, "truth__velocity_noise_m_s": 0}
FIELD = {"environment__gravity": {"degree": 20}, "environment__third_bodies": ["sun", "moon"]}
ORBIT = 600  # steps


def climb(**changes):
    """Ready to fly, with dotted keys changed as for `case`."""
    flight = case("noisy-climb", guidance__seed="none", **changes)
    return Simulation(flight, design_mission(flight))


def flown(**changes):
    simulation = climb(**changes)
    simulation.run(simulation.mission.steps)
    return simulation


def squared_errors(history):
    """The normalised estimation error squared (NEES) of position and velocity, at each sample."""
    return normalised(history.errors, history.estimates["covariance"][:, :6, :6])


def normalised(errors, covariances):
    return np.einsum("ni,ni->n", errors, np.linalg.solve(covariances, errors[..., None])[..., 0])


def step_by_step(simulation, steps):
    """Each command, and the estimate's distance from the truth in m."""
    commands, misses = [], []
    for _ in range(steps):
        true = simulation.plant.true_states["position"][0].copy()
        simulation.run(1)
        commands.append(simulation.core.block["command"].copy())
        misses.append(np.linalg.norm(simulation.core.navigation["estimate"]["mean"][:3] - true))
    return np.concatenate(commands), np.array(misses)
