"""A short climb with stored commands, and its flights."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from ground.designing import design_to_fly
from ground.scenario.load import ScenarioSource
from hil.flight.in_process import Simulation
from tests.support.scenarios import as_toml

STEP, ORBIT = 10, 5946
CLIMB = {
    "epoch": datetime(2022, 7, 1, tzinfo=UTC), "duration_days": 0.15, "step_s": STEP,
    "sail": {"optics": "nea-scout", "area_m2": 80, "mass_kg": 16, "max_slew_deg_s": 0.5},
    "orbit": {"altitude_km": 715, "i_deg": 60},
    "guidance": {"change": {"a": 1}, "seed": "none"},
}  # fmt: skip
BODY = {
    "inertia_kg_m2": [10.5, 10.5, 21], "centre_of_pressure_m": [0.02, 0, 0],
    "magnetorquers": {"max_dipole_a_m2": 1},
    "wheels": {
        "axes": [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "max_momentum_n_m_s": 0.06,
        "max_torque_n_m": 0.005,
    },
}  # fmt: skip


def point(at_s, **keys):
    return {"do": "point", "at_s": at_s, "axis": [-1, 0, 0], "to": "nadir"} | keys


def feather(at_s, **keys):
    return {"do": "feather", "at_s": at_s} | keys


def setting(at_s, **keys):
    return {"do": "set", "at_s": at_s} | keys


def climb(*commands, **changes):
    """A dict updates that table's keys."""
    keys = CLIMB | ({"commands": list(commands)} if commands else {})
    for name, change in changes.items():
        keys[name] = keys.get(name, {}) | change if isinstance(change, dict) else change
    return ScenarioSource(as_toml(keys), Path("scenario.toml").resolve()).mission()


def flown_with(mission, other):
    """The mission's history, on a board that was given the other's table."""
    design = replace(design_to_fly(mission), table=design_to_fly(other).table)
    return Simulation(mission, design).finish()


def failed(history):
    return [check.name for check in history.checks if not check.passed]
