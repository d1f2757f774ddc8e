"""GNSS, element sets and the clock: values of the keys, and scenarios in which to try them."""

from datetime import UTC, datetime

TABLES = {
    "sensors.gnss": {
        "period_s": [300], "latency_s": [150], "position_noise_m": [50],
        "velocity_noise_m_s": [0.5], "time_noise_s": [0.01],
    },
    "sensors.tle": {"period_days": [0.02], "age_h": [0.1], "position_error_km": [5]},
    "sensors.clock": {"offset_s": [9], "drift_ppm": [300], "wander_ppm": [5]},
    "faults": {"error_km": [0.001], "jump_s": [7]},
}  # fmt: skip
DISPLACES = {}
_CLIMB = {
    "epoch": datetime(2026, 6, 2, tzinfo=UTC), "duration_orbits": 0.5, "step_s": 60,
    "sail": {"optics": "ideal", "area_m2": 200, "mass_kg": 16},
    "orbit": {"a_km": 6978, "i_deg": 80, "raan_deg": 70, "true_anomaly_deg": 200},
    "guidance": {"law": "local", "change": {"a": 1}},
}  # fmt: skip
_FIXES = {"gnss": {"period_s": 120, "position_noise_m": 5, "velocity_noise_m_s": 0.05}}
_SETS = {"tle": {"period_days": 0.01, "position_error_km": 2}}
CONTEXTS = {
    "fixes": (
        _CLIMB | {"sensors": _FIXES, "faults": [{"kind": "wild-fix", "at_step": 20}]},
        "sensors.gnss sensors.clock faults.error_km navigation truth.seed",
    ),
    "element sets": (
        _CLIMB | {"sensors": _SETS, "faults": [{"kind": "clock-jump", "at_step": 9, "jump_s": 5}]},
        "sensors.tle sensors.clock faults.jump_s navigation truth.seed",
    ),
}
