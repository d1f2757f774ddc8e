"""Sails with few or unequal actuators, flown in process under the checks of a flight."""

from unittest.mock import patch

import numpy as np

from ground.designing import design_to_fly
from hil.checks.registry import simulation_checks
from hil.checks.rigid_body import rigid_body_checks
from hil.flight.in_process import Simulation
from tests.support.attitude_flights import wheels
from tests.support.scenarios import mission

EXACT = {"gyro": None, "magnetometer": None}


def lightsail(attitude=(), **changes):
    """With exact sensors, no drag, and a longer step."""
    usual = {"sensors": None, "environment": None, "step_s": 4, "duration_days": 0.25}
    return mission("lightsail2", attitude=EXACT | dict(attitude), **usual | changes)


def checked(flight, design=None):
    """Its history, with the checks that a flight over the link would make of a rigid body."""

    def checks(setup):
        return simulation_checks(setup) + rigid_body_checks(setup)

    with patch("hil.flight.in_process.simulation_checks", checks):
        return Simulation(flight, design or design_to_fly(flight)).finish()


def failures(history):
    failed = [check.name for check in history.checks if not check.passed]
    return failed + ["goal"] * (history.goal.status == "missed")


def worst(history, name):
    return next(check.worst for check in history.checks if check.name == name)


def random_mix(seed):
    random = np.random.default_rng(seed)

    def between(low, high, count=None):
        return np.exp(random.uniform(np.log(low), np.log(high), count)).tolist()

    count = int(random.choice([0, 1, 1, 2, 2, 3, 4]))
    is_square = count < 4 and random.random() < 0.6
    axes = random.permutation(np.eye(3))[:count] if is_square else random.normal(size=(count, 3))
    sizes = between(0.01, 0.15, count), between(5e-4, 1e-2, count)
    has_rods = count < 3 or random.random() < 0.8
    attitude = {
        "wheels": wheels(axes.tolist(), *sizes) if count else None,
        "magnetorquers": {"max_dipole_a_m2": between(0.15, 4)} if has_rods else None,
        "centre_of_pressure_m": [*(between(0.003, 0.05) * random.normal(size=2)).tolist(), 0],
        "pointing_deg": float(random.choice([5, 15, 30, 45])),
    }
    orbit = {
        "altitude_km": between(650, 1500),
        "i_deg": random.uniform(0, 110),
        "raan_deg": random.uniform(0, 360),
    }
    return lightsail(
        attitude,
        orbit=orbit,
        sail={"max_slew_deg_s": between(0.1, 1) if random.random() < 0.4 else None},
        guidance={"law": str(random.choice(["on-off", "per-orbit", "local"]))},
        duration_days=0.5,
        step_s=float(random.choice([1, 2, 4])),
    )
