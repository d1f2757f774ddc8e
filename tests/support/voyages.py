"""Scenarios with [[phases]]."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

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


# Of each planet: the radii in km between which an orbit starts or ends.
_RADII = {"venus": (3e4, 6e4), "earth": (3e4, 7e4), "mars": (1.2e4, 3e4), "mercury": (8e3, 2e4)}
_ROUTES = (
    "earth-mars", "earth-venus", "mars-earth", "venus-earth", "venus-mercury", "earth-asteroid",
    "mars-asteroid", "asteroid-earth", "moon-earth", "orbits", "orbits", "launch-station",
    "halo-station", "earth-station", "station-asteroid",
)  # fmt: skip


def seeded_voyage(seed):
    """The route, the phases and the other keys. Every other sail is weak, on noisy states."""
    rng, route = np.random.default_rng(seed), _ROUTES[seed % len(_ROUTES)]
    start, _, end = route.partition("-")
    epoch = datetime(2027, 1, 1, tzinfo=UTC) + timedelta(days=int(rng.integers(3650)))
    size = rng.uniform(*((0.2, 0.5) if "station" in route else (0.6, 1.6)))
    film = str(rng.choice(["ideal", "nea-scout", "jpl-square"]))
    sail = {"optics": film, "characteristic_acceleration_mm_s2": round(size, 2)}
    keys = {"epoch": epoch, "sail": sail, "orbit": None}
    if seed % 2:
        keys["truth"] = {"lightness_factor": round(rng.uniform(0.95, 1), 3), "seed": seed}
        keys["truth"] |= {"position_noise_km": 1, "velocity_noise_m_s": 0.01}
    if route == "orbits":
        return route, _three_orbits(rng, keys), keys
    return route, _leaving(rng, start, end, keys) + _arriving(rng, start, end, epoch), keys


def _orbit(rng, body):
    radius = rng.uniform(*_RADII.get(body, (6e3, 1.2e4)))
    angles = {"i_deg": rng.uniform(5, 90), "raan_deg": rng.uniform(0, 360)}
    return {"body": body, "a_km": round(radius), "e": round(rng.uniform(0, 0.2), 2)} | angles


def _asteroid(rng, epoch):
    shape = {"a_au": rng.uniform(0.9, 1.4), "e": rng.uniform(0, 0.2), "i_deg": rng.uniform(0, 6)}
    angles = {key: rng.uniform(0, 360) for key in ("raan_deg", "argp_deg", "mean_anomaly_deg")}
    return shape | angles | {"epoch": epoch}


def _three_orbits(rng, keys):
    orbit = keys["orbit"] = _orbit(rng, str(rng.choice(list(_RADII))))
    keys["sail"]["characteristic_acceleration_mm_s2"] /= 4
    targets = {
        "raise": {"a_km": round(1.3 * orbit["a_km"])},
        "tilt": {"i_deg": round(orbit["i_deg"] + 5)},
        "circularise": {"a_km": orbit["a_km"], "e": 0},
    }
    return [{"name": name, "guidance": {"target": x}} for name, x in targets.items()]


def _leaving(rng, start, end, keys):
    if start == "asteroid":
        return []
    if start in ("halo", "station"):
        halo = {"kind": "halo", "height_km": 150_000, "natural": start == "halo"}
        return [{"name": start, "reference": halo, "duration_days": int(rng.integers(20, 200))}]
    if start == "launch":  # with its apogee towards the Sun, give or take
        day, a = keys["epoch"].timetuple().tm_yday, rng.uniform(4e5, 7e5)
        keys["orbit"] = {"a_km": a, "e": 1 - 6700 / a, "frame": "ecliptic"}
        keys["orbit"] |= {"i_deg": rng.uniform(0, 25), "raan_deg": 0}
        keys["orbit"]["argp_deg"] = (100 + 0.9856 * day + rng.uniform(-30, 30)) % 360
        return []
    keys["orbit"] = _orbit(rng, start)
    return [{"name": "spiral out", "until": "escape", "step_s": 600}]


def _arriving(rng, start, end, epoch):
    if end == "station":
        halo = {"kind": "halo", "height_km": round(rng.uniform(2e5, 3e5))}
        point = {"kind": "equilibrium", "pitch_deg": round(rng.uniform(5, 20))}
        join = {"name": "join", "reference": halo if rng.random() < 0.5 else point}
        return [join, {"name": "keep", "duration_days": 365}]
    cruise = {"to": _asteroid(rng, epoch) if end == "asteroid" else end}
    if start == "asteroid":
        cruise["from"] = _asteroid(rng, epoch)
    phases = [{"name": "cruise", "cruise": cruise}] * (start != "moon")
    if end == "asteroid":
        return phases
    radius = round(rng.uniform(*_RADII[end]) * (2 if start == "moon" else 1))
    goal = {"guidance": {"target": {"a_km": radius, "e": 0}}, "step_s": 600}
    return [*phases, {"name": "spiral in", "orbit": {"body": end}} | goal]
