"""Pointing constraints: values of the keys, and scenarios in which to try them."""

from datetime import UTC, datetime

TABLES = {
    "constraints": {
        "axis": [[0, 1, 1]], "to": ["nadir"], "min_deg": [20], "max_deg": [70],
        "only_in_view": [True, False],
    },
    "stations": {
        "name": ["other", "south"],  # another name is refused while a constraint uses this one
        "latitude_deg": [-60], "longitude_deg": [20], "altitude_m": [3000],
        "min_elevation_deg": [15],
    },
}  # fmt: skip
DISPLACES = {}
_STATION = {"name": "south", "latitude_deg": -78, "longitude_deg": 100}
_ALWAYS = {
    "epoch": datetime(2026, 6, 2, tzinfo=UTC), "duration_orbits": 0.5, "step_s": 30,
    "sail": {"optics": "ideal", "area_m2": 200, "mass_kg": 16},
    "orbit": {"a_km": 6978, "i_deg": 80, "raan_deg": 70, "true_anomaly_deg": 200},
    "guidance": {"law": "local", "change": {"a": 1}},
    "constraints": [{"axis": [1, 0, 0], "to": "south", "max_deg": 40}],
    "stations": [_STATION],
}  # fmt: skip
_IN_VIEW = _ALWAYS | {"constraints": [_ALWAYS["constraints"][0] | {"only_in_view": True}]}
CONTEXTS = {
    "constraint": (_ALWAYS, "constraints stations"),
    "constraint in view": (_IN_VIEW, "stations"),
}
