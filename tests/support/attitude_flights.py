"""Flights with attitude dynamics, in process, sampled along the way."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.spatial.transform import Rotation

from gnc.events import Mode
from ground.designing import design_mission
from hil.checks.attitude import rotation_between
from hil.flight.in_process import Simulation
from hil.judge.verdict import Goal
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
    goal: Goal

    @property
    def is_guided(self):
        return self.commands["mode"] == Mode.GUIDANCE

    @property
    def pointing_deg(self):
        errors = rotation_between(self.truth["quaternion"], self.commands["quaternion"])
        return np.degrees(errors[self.is_guided].max(initial=0))

    @property
    def rate_deg_s(self):
        return np.degrees(np.linalg.norm(self.truth["rate"][self.is_guided], axis=1).max())

    @property
    def rays(self):
        """The sunlight, in the body's axes."""
        turns = Rotation.from_quat(self.truth["quaternion"][:, [1, 2, 3, 0]])
        return turns.inv().apply(self.truth["ray"].copy())

    @property
    def cones_deg(self):
        return np.degrees(np.arccos(np.abs(self.rays[:, 2]).clip(max=1)))

    def at(self, time):
        return np.searchsorted(self.truth["time"], time)


def wheels(axes, momentum=0.06, torque=0.005):
    return {"axes": axes, "max_momentum_n_m_s": momentum, "max_torque_n_m": torque}


def least_peak(axes, total):
    """By linear programming: the least that the busiest wheel must take."""
    count = len(axes)
    bounds = np.block([[sign * np.eye(count), -np.ones((count, 1))] for sign in (1, -1)])
    sums = np.c_[axes.T, np.zeros(3)]
    return linprog(np.eye(count + 1)[-1], bounds, [0] * 2 * count, sums, total, (None, None)).fun


def flown(example, stride=10, **changes):
    flight = mission(example, **changes)
    simulation = Simulation(flight, design_mission(flight))
    rows = []
    while simulation.flying:
        simulation.run(stride)
        core = simulation.core
        parts = simulation.plant.true_states, core.command, core.attitude.actuation
        rows.append([part.tobytes() for part in parts])
    truth, commands, actuations = (
        np.frombuffer(b"".join(column), part.dtype)
        for column, part in zip(zip(*rows, strict=True), parts, strict=True)
    )
    history = simulation.finish()
    return Flown(truth, commands, actuations, simulation.events, history.outcomes, history.goal)


def exchanges(flight, steps, spoil=None):
    """The table, and the bytes of each state and command. `spoil` may edit a state's record."""
    design = design_mission(flight)
    simulation, pairs = Simulation(flight, design), []
    core, world = simulation.core, simulation.plant
    for step in range(steps):
        state = np.frombuffer(bytearray(world.sense(step)), core.messages.state)
        if spoil:
            spoil(step, state[0])
        command = np.frombuffer(bytearray(core.exchange(state.tobytes())), core.messages.command)
        pairs.append((state, command, world.true_states.copy()))
        world.advance(command, step)
    return design.table, *(np.concatenate(column) for column in zip(*pairs, strict=True))


LARGE = {
    "inertia_kg_m2": [800, 900, 1600],
    "mass_kg": 40,
    "centre_of_pressure_m": [0.02, -0.01, 0],
    "wheels": wheels(PYRAMID, 1, 0.02),
}
TRANSLATOR = {"translator": {"mass_kg": 20, "travel_m": 0.2, "max_rate_m_s": 0.001}}
_NEAR_L1 = {"duration_days": 0.5, "step_s": 2, "injection": {"position_km": [500, 0, 200]}}

# The example and its changes, for a large sail near L1 that unloads by each means of sunlight.
BY_SUNLIGHT = {
    "translator": ("l1-parking", _NEAR_L1 | {"attitude": LARGE | TRANSLATOR}),
    "panels": (
        "l1-parking",
        _NEAR_L1
        | {
            "sail": {"optics": "nea-scout"},
            "attitude": LARGE
            | {"panels": {"radius_m": 12, "count": 12, "area_m2": 15, "cant_deg": 20}},
        },
    ),
    "shared panels": (
        "l1-panels",
        _NEAR_L1 | {"attitude": LARGE | {"panels": {"radius_m": 8, "cant_deg": 10}}},
    ),
    "blades": (
        "l1-heliogyro",
        _NEAR_L1
        | {
            "actuators": {"max_blade_rate_deg_s": 1},
            "attitude": LARGE | {"blades": {"radius_m": 20, "spin_momentum_n_m_s": 20}},
        },
    ),
}
