"""Flights with attitude dynamics, in process, sampled along the way."""

from typing import NamedTuple

import numpy as np

from gnc.events import Mode
from ground.laws.build import design_mission
from hil.checks.attitude import rotation_between
from hil.flight.in_process import Simulation
from tests.support.scenarios import mission

PYRAMID = [[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]
NOISY = {
    "gyro": {"noise_deg_s": 0.002, "bias_deg_s": 0.01, "bias_walk_deg_s_sqrt_h": 0.001},
    "attitude_sensor": {"noise_deg": 0.05},
    "magnetometer": {"noise_nt": 200, "bias_nt": 500},
}


class Flown(NamedTuple):
    """Each true state is the one that followed its command."""

    truth: np.ndarray
    commands: np.ndarray
    actuations: np.ndarray
    events: int
    outcomes: dict

    @property
    def is_guided(self):
        return self.commands["mode"] == Mode.GUIDANCE

    @property
    def pointing_deg(self):
        errors = rotation_between(self.truth["quaternion"], self.commands["quaternion"])
        return np.degrees(errors[self.is_guided].max(initial=0))


def wheels(axes, momentum=0.06, torque=0.005):
    return {"axes": axes, "max_momentum_n_m_s": momentum, "max_torque_n_m": torque}


def flown(example, stride=10, **changes):
    flight = mission(example, **changes)
    simulation = Simulation(flight, design_mission(flight))
    first, rows = simulation.world.true_states.copy(), []
    while simulation.flying:
        simulation.run(stride)
        core = simulation.core
        parts = simulation.world.true_states, core.command, core.attitude.actuation
        rows.append([part.tobytes() for part in parts])
    truth, commands, actuations = (
        np.frombuffer(b"".join(column), part.dtype)
        for column, part in zip(zip(*rows, strict=True), parts, strict=True)
    )
    ends = np.concatenate([first, truth[:: -max(len(truth) // 400, 1)][::-1]])
    return Flown(truth, commands, actuations, simulation.events, simulation.history(ends).outcomes)
