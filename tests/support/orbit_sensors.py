"""Flights on GNSS fixes, element sets and a drifting clock."""

import numpy as np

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
    core, layout = simulation.core, simulation.mission.messages.command
    while simulation.flying:
        true = simulation.plant.true_states[0].copy()
        simulation.run(1)
        core, state = simulation.core, simulation.core.block[0].state
        commands.append(np.frombuffer(core.command_bytes(), layout))
        misses.append(np.linalg.norm(state.position - true["position"]))
        lags.append(state.time - true["time"])
    return np.concatenate(commands), np.array(misses), np.array(lags)
