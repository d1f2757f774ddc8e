"""Flights with pointing constraints, and their angles by scipy's rotations."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ground.designing import design_to_fly
from ground.scenario.load import ScenarioSource
from hil.flight.in_process import Simulation
from tests.support.scenarios import as_toml

X, Y, Z = np.eye(3).tolist()
WHEELS = {
    "inertia_kg_m2": [10.5, 10.5, 21],
    "wheels": {"axes": [X, Y, Z], "max_momentum_n_m_s": 0.06, "max_torque_n_m": 0.005},
    "magnetorquers": {"max_dipole_a_m2": 1},
}
RIGID = {"attitude": WHEELS, "step_s": 2}
POLAR = {"name": "Svalbard", "latitude_deg": 78, "longitude_deg": 15}
_KEYS = {
    "epoch": datetime(2022, 7, 1, tzinfo=UTC), "duration_orbits": 2, "step_s": 10,
    "sail": {"optics": "nea-scout", "area_m2": 80, "mass_kg": 16, "max_slew_deg_s": 0.5},
    "orbit": {"altitude_km": 715, "i_deg": "sun-synchronous", "ltan_h": 20},
    "guidance": {"law": "local", "change": {"a": 1}},
}  # fmt: skip


def limit(axis, to, least=None, most=None, **more):
    bounds = {"min_deg": least, "max_deg": most}
    given = {key: value for key, value in bounds.items() if value is not None}
    return {"axis": np.array(axis, float).tolist(), "to": to, **given, **more}


def text_with(*constraints, **changes):
    """A dict updates that table's keys."""
    keys = _KEYS | {"constraints": list(constraints)}
    for name, change in changes.items():
        keys[name] = keys.get(name, {}) | change if isinstance(change, dict) else change
    return as_toml(keys)


def constrained(*constraints, **changes):
    return ScenarioSource(text_with(*constraints, **changes), Path("scenario.toml")).mission()


class _Keeper:
    def __init__(self):
        self.blocks = []

    def update(self, steps):
        self.blocks.append(steps)


def flown(mission, design=None):
    """Every step, as a recording has it; the checks by name; and the history."""
    simulation, keeper = Simulation(mission, design or design_to_fly(mission)), _Keeper()
    simulation._checks.append(keeper)
    history = simulation.finish()
    return np.concatenate(keeper.blocks), {x.name: x for x in history.checks[:-1]}, history


def attitudes_of(steps):
    return Rotation.from_quat(np.roll(steps["truth"]["quaternion"], -1, axis=1))


def directions_of(steps, to):
    truth = steps["truth"]
    return {"sun": -truth["ray"], "nadir": -truth["position"], "velocity": truth["velocity"]}[to]


def angles_deg(u, v):
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(u, v), axis=-1), np.sum(u * v, axis=-1)))


def clearances_deg(attitudes, constraints, toward):
    """From the nearest bound of any of them. `toward` gives a direction by its name."""
    clear = []
    for each in constraints:
        angles = angles_deg(attitudes.apply(each["axis"]), toward(each["to"]))
        clear += [angles - each.get("min_deg", -360), each.get("max_deg", 540) - angles]
    return np.min(clear, axis=0)


def true_clearances_deg(steps, constraints):
    return clearances_deg(attitudes_of(steps), constraints, lambda to: directions_of(steps, to))


def random_constraints(rng):
    """One to four, with bands and cones to stay within among them."""
    constraints = []
    for _ in range(rng.integers(1, 5)):
        axis = rng.choice([-1, 1]) * np.eye(3)[rng.integers(3)]
        axis = axis if rng.random() < 0.6 else rng.normal(size=3)
        least = float(rng.uniform(15, 100))
        bounds = (least, None), (None, float(rng.uniform(20, 130))), (least, least + 50)
        to = str(rng.choice(["sun", "sun", "nadir", "velocity"]))
        constraints.append(limit(axis, to, *bounds[rng.choice(3, p=[0.55, 0.3, 0.15])]))
    return constraints
