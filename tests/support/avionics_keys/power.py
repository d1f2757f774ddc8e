"""The [power] table: values of its keys, and a scenario in which to try them."""

from datetime import UTC, datetime

TABLES = {
    "power": {"load_w": [20], "battery_wh": [50], "min_charge": [0.5], "initial_charge": [0.7]},
    "power.arrays": {"normal": [[1, 0, 0]], "watts": [70]},
}
DISPLACES = {}
_POWERED = {
    "epoch": datetime(2026, 6, 2, tzinfo=UTC), "duration_orbits": 0.5, "step_s": 60,
    "sail": {"optics": "ideal", "area_m2": 200, "mass_kg": 16},
    "orbit": {"a_km": 6978, "i_deg": 80, "raan_deg": 70, "true_anomaly_deg": 200},
    "guidance": {"law": "local", "change": {"a": 1}},
    "power": {"arrays": [{"normal": [0, 0, -1], "watts": 60}], "load_w": 15, "battery_wh": 40},
}  # fmt: skip
CONTEXTS = {"power": (_POWERED, "power")}
