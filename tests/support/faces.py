"""A sail with a dark back, on an orbit whose best normal passes edge-on once in each revolution."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from ground.designing import design_to_fly
from ground.scenario.load import ScenarioSource
from hil import simulate
from hil.flight.in_process import Simulation
from hil.judge.samples import normals_of
from tests.support.scenarios import as_toml

DARK = {"reflectivity": 0.43, "specular_fraction": 0.53}  # ACS3's back
BLACK = {"reflectivity": 0.1, "specular_fraction": 0.1}
WHEELS = {
    "inertia_kg_m2": [10.5, 10.5, 21],
    "centre_of_pressure_m": [0.02, 0, 0],
    "wheels": {"axes": np.eye(3).tolist(), "max_momentum_n_m_s": 0.06, "max_torque_n_m": 0.005},
    "magnetorquers": {"max_dipole_a_m2": 1},
}
BACK_TO_SUN = {"quaternion": [0.7071068, 0, 0.7071068, 0]}  # at the equinox


def noon_text(sail=(), orbit=(), **changes):
    keys = {
        "epoch": datetime(2026, 3, 20, tzinfo=UTC),
        "duration_orbits": 10,
        "step_s": 10,
        "sail": {"optics": "nea-scout", "back_optics": DARK, "area_m2": 80, "mass_kg": 16},
        "orbit": {"altitude_km": 715, "i_deg": "sun-synchronous", "ltan_h": 12} | dict(orbit),
        "guidance": {"law": "local", "change": {"a": 1}},
    }
    keys["sail"] |= dict(sail)
    return as_toml(keys | changes)


def at_noon(sail=(), orbit=(), **changes):
    return ScenarioSource(noon_text(sail, orbit, **changes), Path("noon.toml")).mission()


def climb_km_a_day(flight):
    """After the first two orbits."""
    history = simulate(flight)
    late = history.times >= 2 * flight.orbit.period
    return 86_400 * np.polyfit(history.times[late], history.series["a_km"][late], 1)[0]


def facings(flight, every=5):
    """The cosine of the angle from the sunlight to +Z, through the flight."""
    simulation, states = Simulation(flight, design_to_fly(flight)), []
    for _ in range(flight.steps // every):
        simulation.run(every)
        states.append(simulation.plant.true_states.copy())
    states = np.concatenate(states)
    return np.sum(normals_of(states["quaternion"]) * states["ray"], axis=1)
