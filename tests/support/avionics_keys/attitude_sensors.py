"""Sun sensors and the star tracker: values of the keys, and scenarios in which to try them."""

from datetime import UTC, datetime

TABLES = {
    "sensors.sun": {
        "normals": [[[0, 1, -1]]], "field_of_view_deg": [30], "noise_deg": [1], "period_s": [40],
        "latency_s": [20], "albedo": [0.5], "albedo_variation": [0.1],
    },
    "sensors.star_tracker": {
        "boresight": [[0, 1, 0]], "noise_deg": [0.05], "roll_noise_deg": [0.1], "period_s": [40],
        "latency_s": [20], "sun_keep_out_deg": [170], "body_keep_out_deg": [100],
        "max_rate_deg_s": [1e-4],
    },
    "sensors.rod_interference": {"nt_per_a_m2": [5000], "decay_s": [0.1]},
    "faults": {"sensor": [2]},
}  # fmt: skip
DISPLACES = {}
_SENSED = {
    "epoch": datetime(2026, 6, 2, tzinfo=UTC), "duration_orbits": 0.15, "step_s": 10,
    "sail": {"optics": "ideal", "area_m2": 80, "mass_kg": 16},
    "orbit": {"a_km": 7078, "i_deg": 30, "true_anomaly_deg": 145},  # it ends in the shadow
    "guidance": {"law": "local", "change": {"a": 1}},
    "attitude": {
        "inertia_kg_m2": [30, 30, 59], "magnetorquers": {"max_dipole_a_m2": 1},
        "wheels": {
            "axes": [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "max_momentum_n_m_s": 0.3,
            "max_torque_n_m": 0.005,
        },
    },
    "sensors": {
        "sun": {"normals": [[1, 0, -1], [-1, 0, -1], [0, 0, 1]]},
        "star_tracker": {"boresight": [1, 0, -1], "noise_deg": 0.01},
    },
    "faults": [{"kind": "dead-sun-sensor", "at_step": 20, "sensor": 1}],
}  # fmt: skip
CONTEXTS = {
    "attitude sensors": (
        _SENSED,
        "sensors.sun sensors.star sensors.rod faults.sensor attitude.magnetom truth.seed",
    )
}
