"""The sail's two faces: values of the keys, and scenarios in which to try them."""

from datetime import UTC, datetime

_FILM = {
    "reflectivity": [0.3], "specular_fraction": [0.8], "front_emissivity": [0.3],
    "back_emissivity": [0.2], "front_non_lambertian": [0.5], "back_non_lambertian": [0.4],
}  # fmt: skip
TABLES = {  # as in key_values
    "sail": {
        "back_optics": ["jpl-square"], "back_in_sunlight": [False],
        "lit_face": ["front", "back", "either"],
    },
    "sail.back_optics": _FILM,
    "truth": {"back_optics": ["ideal"]},
    "truth.back_optics": _FILM,
}  # fmt: skip
DISPLACES = {}

_MIRROR = {"reflectivity": 1, "specular_fraction": 1, "front_emissivity": 0.1}
_MIRROR["back_emissivity"] = 0.5
_DARK = {"reflectivity": 0.4, "specular_fraction": 0.5}
_SAIL = {"optics": _MIRROR, "back_optics": _DARK, "area_m2": 200, "mass_kg": 16}
_STILL = {
    "epoch": datetime(2026, 6, 2, tzinfo=UTC), "duration_orbits": 1, "step_s": 120,
    "sail": _SAIL, "orbit": {"a_km": 6978, "i_deg": 80}, "truth": {"back_optics": _DARK},
    "guidance": {"law": "tumbling", "tumble_period_s": 2000},
}  # fmt: skip
_KEYS = "sail.optics sail.back_optics sail.lit_face truth.back_optics"
CONTEXTS = {  # as in key_contexts
    "two faces": (_STILL, _KEYS),
    "two faces, one lit": (_STILL | {"sail": _SAIL | {"back_in_sunlight": False}}, "truth.back_o"),
}
