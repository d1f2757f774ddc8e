"""Transfers for tests and benchmarks: seven with known least times, and seeded random ones."""

import math
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from ground.astro.bodies import BODIES
from ground.scenario.load import ScenarioSource
from tests.support.scenarios import as_toml

# The start's a, e, i, node and argp; the target's a and i; the sail; the least days, by shooting.
KNOWN = {
    "graveyard": ((42164, 0, 0, 0, 0), 42464, None, "ideal", 0.02, 78.75),
    "real-film": ((42164, 0, 0, 0, 0), 42464, None, "nea-scout", 0.05, 73.04),
    "descent": ((42164, 0, 3, 200, 0), 36000, None, "ideal", 0.15, 134.65),
    "low-climb": ((7878, 0, 50, 30, 0), 8378, None, "ideal", 0.1, 112.41),
    "tilt": ((20000, 0.05, 30, 100, 10), 22000, 35, "ideal", 0.2, 164.04),
    "to-geo": ((30000, 0.1, 8, 40, 70), 42164, 0, "ideal", 0.3, 186.63),
    "gto": ((25000, 0.7, 6, 0, 178), 42164, 0, "ideal", 0.5, 210.07),
}
_SUN_DISTANCES = {"earth": 1.0, "mars": 1.524, "venus": 0.723, "moon": 1.0}
_SUBSETS = ["a", "a e", "a e", "a e i", "a e i", "i", "e", "a i", "a e i raan"]


def loaded(keys, **changes):
    """A dict updates that table's keys."""
    for name, change in changes.items():
        keys = keys | {name: keys.get(name, {}) | change if isinstance(change, dict) else change}
    return ScenarioSource(as_toml(keys), Path("transfer.toml")).mission()


def known(name):
    (a, e, i, node, argp), last_a, last_i, film, acceleration, days = KNOWN[name]
    tolerance = {"a_km": abs(last_a - a) / 100, "e": 2e-4 if last_a == 42464 else 5e-4}
    return {
        "duration_days": round(2 * days),
        "until": "arrival",
        "sail": {"optics": film, "characteristic_acceleration_mm_s2": acceleration},
        "orbit": dict(frame="eme2000", a_km=a, e=e, i_deg=i, raan_deg=node, argp_deg=argp),  # noqa: C408
        "environment": {"shadow": "cylindrical"},
        "guidance": {
            "target": {"a_km": last_a, "e": 0, "i_deg": last_i},
            "tolerance": tolerance | ({} if last_i is None else {"i_deg": 0.05}),
        },
    }


def random_transfer(seed):
    """Round one of four bodies, to some elements that are 5 to 300 orbits' thrust away."""
    rng = np.random.default_rng(seed)

    def log_uniform(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    body = str(rng.choice(["earth", "earth", *_SUN_DISTANCES]))
    mu, radius = BODIES[body].mu / 1e9, BODIES[body].radius / 1e3
    a = radius * log_uniform(1.2, 3.5 if body == "moon" else 7)
    e = 0.0 if rng.random() < 0.35 else rng.uniform(0, min(1 - 1.12 * radius / a, 0.7))
    i = 0.0 if rng.random() < 0.1 else rng.uniform(0, 170)
    per_acceleration = 0.5e-6 / _SUN_DISTANCES[body] ** 2 * a * a / mu
    strength = min(log_uniform(0.03, 0.5) * per_acceleration, 1.5e-3)
    orbits, period = log_uniform(5, 300), math.tau * math.sqrt(a**3 / mu)
    reach = min(math.pi * strength * orbits, 0.35)
    names = _SUBSETS[rng.integers(len(_SUBSETS))].split()
    names = names if 10 < i < 170 and a > 3 * radius else names[:3]
    direction = rng.normal(size=len(names))
    moves = dict(zip(names, (reach * direction / np.linalg.norm(direction)).tolist(), strict=True))
    last_a, target = max(a * math.exp(2 * moves.get("a", 0)), 1.15 * radius), {}
    node = rng.uniform(0, 360)
    if "a" in moves:
        target["a_km"] = last_a = last_a if "e" in moves else max(last_a, 1.12 * radius / (1 - e))
    if "e" in moves:
        circularises = e < reach and len(moves) > 1 and rng.random() < 0.6
        target["e"] = 0.0 if circularises else min(abs(e + moves["e"]), 1 - 1.12 * radius / last_a)
    if "i" in moves:
        target["i_deg"] = min(abs(i + math.degrees(0.5 * moves["i"])), 179)
    if "raan" in moves:
        target["raan_deg"] = (node + math.degrees(0.5 * moves["raan"])) % 360
    sail = {
        "optics": str(rng.choice(["ideal", "nea-scout", "jpl-square"])),
        "characteristic_acceleration_mm_s2": strength / per_acceleration,
        "max_cone_deg": rng.uniform(70, 85) if rng.random() < 0.2 else None,
        "max_slew_deg_s": 360 / period * log_uniform(4, 30) if rng.random() < 0.2 else None,
    }
    others = {"earth": ["sun", "moon"], "moon": ["earth"]}.get(body, ["sun"])
    return {
        "environment": {"third_bodies": others if rng.random() < 0.25 else []},
        "epoch": datetime(2026, 1, 1, tzinfo=UTC) + timedelta(days=int(rng.integers(3650))),
        "duration_days": min(400 * orbits * period / 86_400, 4000),
        "step_s": period * (1 - e) / 150,
        "until": "arrival",
        "sail": sail,
        "orbit": {"body": body, "a_km": a, "e": e, "i_deg": i, "raan_deg": node}
        | {"argp_deg": rng.uniform(0, 360), "true_anomaly_deg": rng.uniform(0, 360)},
        "guidance": {"target": target},
    }
