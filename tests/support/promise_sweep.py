"""Seeded missions that keep an orbit or move it, and how each law flies them in the truth."""

import math
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from ground.astro.bodies import BODIES
from ground.designing import design_mission
from hil.flight.in_process import Simulation
from tests.support.transfers import loaded

_SUN_DISTANCES = {"earth": 1.0, "mars": 1.524, "venus": 0.723, "moon": 1.0}
_THIRD_BODIES = {"earth": ["sun", "moon"], "moon": ["earth", "sun"]}
_HOLDS = [
    "a", "a e", "a i", "a e i", "a eccentricity-vector", "a e argp", "periapsis i",
    "a eccentricity-vector inclination-vector", "eccentricity-vector", "inclination-vector",
]  # fmt: skip
_TARGETS = ["a", "a", "a e", "a e", "a e i", "a e i", "i", "e", "a i"]
_RIVALS = {"straight": {"transfer": "straight"}, "local": {"law": "local"}}


class Flown(NamedTuple):
    choice: str
    is_met: bool
    better: list[str]  # the laws that meet a goal which the default law does not
    designed: float | None  # days
    arrived: float | None
    warnings: list[str]  # those of the rehearsal

    @property
    def is_on_time(self):
        return bool(self.designed and self.arrived and abs(self.arrived / self.designed - 1) <= 0.1)


def fly_against_rivals(keys):
    mission = loaded(keys)
    design = design_mission(mission)
    history = Simulation(mission, design).finish()
    is_met = history.goal.status == "met"
    better = [name for name, law in _RIVALS.items() if not is_met and _meets(keys, law)]
    if (design.facts.get("transfer_days") or 0) > 0.85 * keys["duration_days"] and not is_met:
        mission = loaded(keys, duration_days=2 * design.facts["transfer_days"])  # to time it
        history = Simulation(mission, design).finish()
    words = "rehearsal", "do not rely", "no transfer"
    warnings = [text for text in design.warnings if any(word in text for word in words)]
    days = design.facts.get("transfer_days"), history.outcomes.get("arrival_days")
    return Flown(design.facts["choice"], is_met, better, *days, warnings)


def _meets(keys, law):
    mission = loaded(keys, guidance=law)
    return Simulation(mission, design_mission(mission)).finish().goal.status == "met"


def keeping_mission(seed):
    """Of 20 to 150 orbits, with tolerances of 0.5 to 20 times what one radian's thrust can do."""
    rng = np.random.default_rng([1, seed])
    keys, strength, period = _start(rng, has_others=rng.random() < 0.8)
    orbit, names = keys["orbit"], _pick(rng, _HOLDS).split()
    names = [name for name in names if name != "argp" or orbit["e"] > 0.05]
    size = strength * _spread(rng, 0.5, 20)
    tolerances = {
        "a": ("a_km", size * orbit["a_km"]),
        "periapsis": ("periapsis_km", size * orbit["a_km"]),
        "e": ("e", size),
        "eccentricity-vector": ("e", size),
        "i": ("i_deg", math.degrees(size)),
        "inclination-vector": ("i_deg", math.degrees(size)),
        "argp": ("argp_deg", min(math.degrees(size / max(orbit["e"], 0.05)), 20)),
    }
    guidance = {"hold": names, "tolerance": dict(tolerances[name] for name in names)}
    keys |= {"duration_days": _spread(rng, 20, 150) * period / 86_400, "guidance": guidance}
    return keys | ({"step_s": None} if rng.random() < 0.1 else {})


def transfer_mission(seed):
    """To elements that are 3 to 60 orbits' thrust away. The time allowed is ample, or is not."""
    rng = np.random.default_rng([2, seed])
    keys, strength, period = _start(rng, has_others=rng.random() < 0.4)
    orbit, names, orbits = keys["orbit"], _pick(rng, _TARGETS).split(), _spread(rng, 3, 60)
    lowest, a, e = 1.15e-3 * BODIES[orbit["body"]].radius, orbit["a_km"], orbit["e"]
    reach, direction = min(math.pi * strength * orbits, 0.25), rng.normal(size=len(names))
    moves = dict(zip(names, (reach * direction / np.linalg.norm(direction)).tolist(), strict=True))
    target = {}
    if "a" in moves:
        last = a * math.exp(2 * moves["a"])
        target["a_km"] = a = last if last * (1 - e) > lowest else a * a / last
    if "e" in moves:
        circularises = e < reach and len(moves) > 1 and rng.random() < 0.6
        target["e"] = 0.0 if circularises else min(abs(e + moves["e"]), 1 - lowest / a)
    if "i" in moves:
        tilt = abs(orbit["i_deg"] + math.degrees(0.5 * moves["i"]))
        target["i_deg"] = min(tilt, 360 - tilt)
    holds = ["i"] if "i" not in moves and rng.random() < 0.15 else None
    allowed = _spread(rng, 0.3, 2) if rng.random() < 0.25 else 40
    if orbits < 20 and rng.random() < 0.2:  # the default step, which a rehearsal may lengthen
        keys["step_s"] = None
    return keys | {
        "duration_days": allowed * orbits * period / 86_400,
        "until": "arrival",
        "guidance": {"target": target, "hold": holds},
    }


def _start(rng, has_others):
    """The keys of a sail and its orbit, with the sail's strength ε a²/μ and the period."""
    body = _pick(rng, ["earth", "earth", *_SUN_DISTANCES])
    mu, radius = BODIES[body].mu / 1e9, BODIES[body].radius / 1e3
    a = radius * _spread(rng, 1.3, 4 if body == "moon" else 10)
    e = 0.0 if rng.random() < 0.35 else rng.uniform(0, min(1 - 1.2 * radius / a, 0.7))
    i = _pick(rng, [0.0, 180.0, *rng.uniform(0, 180, 10)])
    period = math.tau * math.sqrt(a**3 / mu)
    per_acceleration = 0.5e-6 / _SUN_DISTANCES[body] ** 2 * a * a / mu
    strength = min(_spread(rng, 0.03, 0.5) * per_acceleration, 1.5e-3)
    has_field = body in _THIRD_BODIES and rng.random() < 0.3
    keys = {
        "epoch": datetime(2026, 1, 1, tzinfo=UTC) + timedelta(days=int(rng.integers(3650))),
        "step_s": period * (1 - e) / 120,
        "sail": {
            "optics": _pick(rng, ["ideal", "nea-scout", "jpl-square"]),
            "characteristic_acceleration_mm_s2": strength / per_acceleration,
            "max_cone_deg": rng.uniform(70, 85) if rng.random() < 0.2 else None,
            "max_slew_deg_s": 360 / period * _spread(rng, 0.7, 20) if rng.random() < 0.35 else None,
        },
        "orbit": {"body": body, "a_km": a, "e": e, "i_deg": i}
        | {key: rng.uniform(0, 360) for key in ("raan_deg", "argp_deg", "true_anomaly_deg")},
        "environment": {
            "third_bodies": _THIRD_BODIES.get(body, ["sun"]) if has_others else [],
            "gravity": {"degree": 4, "order": 4} if has_field else None,
        },
    }
    return keys, strength, period


def _pick(rng, choices):
    return choices[rng.integers(len(choices))]


def _spread(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))
