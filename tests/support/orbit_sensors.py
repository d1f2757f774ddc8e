"""Flights on GNSS fixes, element sets and a drifting clock."""

from dataclasses import replace

import numpy as np

from gnc.events import Event
from gnc.orbit_sensors.clock import covariance_at
from ground.designing import design_mission
from hil.flight.in_process import Simulation
from tests.support.filtering import CLEAN
from tests.support.scenarios import case

GNSS = {"period_s": 60, "latency_s": 1.5, "position_noise_m": 5, "velocity_noise_m_s": 0.05}
TLE = {"period_days": 0.25, "age_h": 2, "position_error_km": 2}
CLOCK = {"offset_s": 2, "drift_ppm": 20}


def sensed(sensors, **changes):
    """`noisy-climb` on these sensors, at a step of 10 s. A third of its orbit is in eclipse."""
    keys = {"duration_days": 0.25, "step_s": 10, "orbit__raan_deg": 0}
    keys["guidance"] = {"law": "local", "change": {"a": 1}}
    return case("noisy-climb", **CLEAN | keys | {"sensors": sensors} | changes)


def ready(mission):
    return Simulation(mission, design_mission(mission))


def step_by_step(simulation):
    """Each command, with the errors of the position and the time that guidance was shown."""
    commands, misses, lags = [], [], []
    layout = simulation.mission.messages.command
    while simulation.flying:
        true = simulation.plant.true_states[0].copy()
        simulation.run(1)
        core, state = simulation.core, simulation.core.block[0].state
        commands.append(np.frombuffer(core.command_bytes(), layout))
        misses.append(np.linalg.norm(state.position - true["position"]))
        lags.append(state.time - true["time"])
    return np.concatenate(commands), np.array(misses), np.array(lags)


def consistency(mission, seeds, samples=48):
    """At even times, the mean over seeds of the NEES of position, velocity, both, and the clock.

    Each seed has its own noise, sail and clock, drawn from what the board is told to expect.
    """
    design, told, found = design_mission(mission), mission.orbit_sensors, []
    for seed, draws in enumerate(np.random.default_rng(1).normal(size=(seeds, 3))):
        lightness = 1 + mission.navigation.thrust * draws[0]
        truth = replace(mission.truth, seed=seed, lightness_factor=lightness)
        clock = told.clock._replace(
            offset=told.clock.offset * draws[1], drift=told.clock.drift * draws[2]
        )
        drawn = replace(mission, truth=truth, orbit_sensors=replace(told, clock=clock))
        simulation = Simulation(drawn, design)
        found.append([_squares(simulation, mission.steps // samples) for _ in range(samples)])
        assert not simulation.events & (Event.STATE_REJECTED | Event.FILTER_RESTARTED)
    return np.mean(found, axis=0).T


def _squares(simulation, steps):
    simulation.run(steps - 1)
    true = simulation.plant.true_states[0].copy()
    simulation.run(1)
    core = simulation.core
    estimate = core.navigation.estimate
    whole = next(stage.whole[0] for stage in core.stages if stage.name == "orbit_sensors")
    error = estimate.mean[:6] - np.append(true["position"], true["velocity"])
    parts = [(error[k], estimate.covariance[k, k]) for k in np.s_[:3, 3:6, :6]]
    clock, true_clock = whole.memory.clock, simulation.plant.block[0]["sensors"]["clock"]
    if clock.drift_variance:
        a, b, c = covariance_at(whole.settings.clock, clock, clock.reading)
        drift = true_clock["drift"] / (1 + true_clock["drift"])
        error = np.array([true["time"] - estimate.time, clock.drift - drift])
        parts.append((error, np.array([[a, b], [b, c]])))
    return [error @ np.linalg.solve(covariance, error) for error, covariance in parts]
