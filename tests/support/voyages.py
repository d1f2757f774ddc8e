"""Scenarios with [[phases]]."""

from datetime import UTC, datetime
from pathlib import Path

from ground.scenario.load import ScenarioSource
from tests.support.scenarios import _entries, as_toml

FROM_GEO = {
    "epoch": datetime(2028, 1, 1, tzinfo=UTC),
    "sail": {"optics": "ideal", "characteristic_acceleration_mm_s2": 1},
    "orbit": {"a_km": 42_164},
}
RAISE = {"name": "raise", "step_s": 600, "guidance": {"law": "local", "target": {"a_km": 46_000}}}
LOWER = {"name": "lower", "step_s": 300, "guidance": {"law": "local", "target": {"a_km": 44_000}}}
ESCAPE = {"name": "spiral out", "until": "escape", "duration_days": 200, "step_s": 600}
TO_MARS = {"name": "cruise", "cruise": {"to": "mars"}}
NOISY = {"truth": {"lightness_factor": 0.95, "position_noise_km": 0.05, "velocity_noise_m_s": 5e-3}}
_WHEELS = {"axes": [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "max_momentum_n_m_s": 0.06}
RIGID = {
    "sail": {"optics": "ideal", "area_m2": 80, "mass_kg": 16, "max_slew_deg_s": 0.5},
    "attitude": {
        "inertia_kg_m2": [10.5, 10.5, 21],
        "centre_of_pressure_m": [0.02, 0, 0],
        "wheels": _WHEELS | {"max_torque_n_m": 0.005},
        "gyro": {"noise_deg_s": 0.002, "bias_deg_s": 0.01},
    },
}


def coast(name, step, seconds=600):
    """A phase that faces the Sun."""
    guidance = {"law": "sun-pointing"}
    return {"name": name, "step_s": step, "duration_days": seconds / 86_400, "guidance": guidance}


def voyage_text(*phases, **keys):
    """From the geostationary orbit, unless the keys say otherwise."""
    tables = ("\n".join(["[[phases]]", *_entries(phase), ""]) for phase in phases)
    return as_toml(FROM_GEO | keys) + "".join(tables)


def voyage_source(*phases, **keys):
    return ScenarioSource(voyage_text(*phases, **keys), Path("voyage.toml"))


def voyage(*phases, **keys):
    return voyage_source(*phases, **keys).mission()


def voyage_file(*phases, **keys):
    Path("voyage.toml").write_text(voyage_text(*phases, **keys), "utf-8")
    return "voyage.toml"
