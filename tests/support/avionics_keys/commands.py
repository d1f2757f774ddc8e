"""Stored commands: values of the keys, and scenarios in which to try them."""

from datetime import UTC, datetime

_TIMES = {
    "at_s": [420], "at": [datetime(2026, 6, 2, 0, 8, tzinfo=UTC)], "every_s": [1200],
    "for_s": [300],
}  # fmt: skip
TABLES = {
    "commands": _TIMES | {
        "do": ["feather", "unload"], "axis": [[0, 1, 1]], "to": ["velocity"], "within_deg": [3],
        "lead_s": [600], "max_fill": [0.4],
    },
    "commands.sail": {"max_slew_deg_s": [0.01], "max_cone_deg": [20]},
    "commands.guidance": {
        "change": [{"i": 1}], "target": [{"a_km": 6900}], "hold": [["i"]],
        "tolerance": [{"a_km": 3}], "settings": [{"coast_deg": 40}],
    },
    "faults": _TIMES,
    "uploads": _TIMES,
}  # fmt: skip
DISPLACES = {
    "commands.at": "at_s", "commands.guidance.target": "change", "faults.at_s": "at_step",
    "faults.at": "at_step", "uploads.at_s": "at_step", "uploads.at": "at_step",
}  # fmt: skip
_LOW = {
    "epoch": datetime(2026, 6, 2, tzinfo=UTC), "duration_orbits": 0.5, "step_s": 60,
    "sail": {"optics": "ideal", "area_m2": 200, "mass_kg": 16},
    "orbit": {"a_km": 6978, "i_deg": 80, "raan_deg": 70},
    "guidance": {"law": "local", "change": {"a": 1}},
}  # fmt: skip
_POINT = {"do": "point", "at_s": 900, "for_s": 600, "axis": [1, 0, 0], "to": "nadir"}
_SET = {"do": "set", "at_s": 900}
_WHEELS = {
    "axes": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    "max_momentum_n_m_s": 1,
    "max_torque_n_m": 0.01,
}
_BODY = {
    "inertia_kg_m2": [300, 300, 590],
    "wheels": _WHEELS,
    "magnetorquers": {"max_dipole_a_m2": 9},
}
CONTEXTS = {
    "point": (_LOW | {"commands": [_POINT]}, "commands"),
    "set limits": (
        _LOW | {"commands": [_SET | {"sail": {"max_cone_deg": 30}}]},
        "commands.sail commands.every",
    ),
    "set a goal": (
        _LOW | {"commands": [_SET | {"guidance": {"target": {"a_km": 7000}}}]},
        "commands.guidance.t commands.guidance.h",
    ),
    "set a law's settings": (
        _LOW
        | {"guidance": {"law": "keyed:keyed", "change": {"a": 1}}, "duration_orbits": 0.9}
        | {"commands": [_SET | {"guidance": {"change": {"a": -1}}}]},
        "",
    ),
    "unload": (
        _LOW | {"step_s": 20, "attitude": _BODY, "commands": [{"do": "unload", "at_s": 300}]},
        "",
    ),
}
