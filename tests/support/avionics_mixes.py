"""Seeded mixes of sensors, actuators and constraints, and a second look at their steps.csv."""

from datetime import UTC, datetime, timedelta

import erfa
import numpy as np
from scipy.spatial.transform import Rotation

_AXES = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]]
_PYRAMID = [[1, 1, 1], [-1, 1, 1], [1, -1, 1], [-1, -1, 1]]
_WHEEL_SETS = [_AXES[::2]] * 4 + [_PYRAMID] * 2 + [_AXES[:3:2], _AXES[2:3], None]


def mix(seed):
    """The keys of a scenario. Many of them cannot be flown well, which is the point."""
    rng = np.random.default_rng(seed)
    side = rng.uniform(5, 11)
    inertia = 0.0016 * side**4 + 1
    keys = {
        "name": f"mix {seed}",
        "epoch": datetime(2025, 1, 1, tzinfo=UTC) + timedelta(days=int(rng.integers(1500))),
        "duration_days": 0.2,
        "step_s": 2,
        "sail": {"optics": "nea-scout", "area_m2": side**2, "mass_kg": side**2 / rng.uniform(4, 7)},
        "orbit": {
            "altitude_km": rng.uniform(650, 1100),
            "i_deg": rng.uniform(30, 110),
            "raan_deg": rng.uniform(0, 360),
            "true_anomaly_deg": rng.uniform(0, 360),
        },
        "guidance": {"law": str(rng.choice(["per-orbit", "local", "on-off"])), "change": {"a": 1}},
        "attitude": _attitude(rng, inertia),
        "sensors": _sensors(rng),
        "constraints": [_constraint(rng) for _ in range(rng.integers(1, 4))],
        "truth": {"seed": seed},
    }
    if rng.random() < 0.4:
        keys["sail"]["back_in_sunlight"] = False
    return keys


def _attitude(rng, inertia):
    keys = {
        "inertia_kg_m2": [inertia, inertia, 1.95 * inertia],
        "centre_of_pressure_m": [*rng.uniform(-0.02, 0.02, 2).tolist(), 0],
        "magnetorquers": {"max_dipole_a_m2": float(rng.choice([0.5, 1, 2]))},
        "gyro": {"noise_deg_s": 0.002, "bias_deg_s": 0.01},
        "magnetometer": {"noise_nt": 100, "bias_nt": 100},
        "pointing_deg": float(rng.choice([2, 5, 10, 30])),
    }
    if axes := _WHEEL_SETS[rng.integers(len(_WHEEL_SETS))]:
        sizes = inertia * 10 ** rng.uniform(-2.5, -1.5) * rng.uniform(0.6, 1.4, len(axes))
        keys["wheels"] = {
            "axes": axes,
            "max_momentum_n_m_s": sizes.tolist() if rng.random() < 0.5 else float(sizes[0]),
            "max_torque_n_m": float(sizes[0] / 15),
        }
    return keys


def _sensors(rng):
    gnss = {"period_s": 60, "latency_s": 1.5, "position_noise_m": 5, "velocity_noise_m_s": 0.05}
    of_orbit = [
        {},
        {"gnss": gnss, "clock": {"offset_s": 2, "drift_ppm": 20}},
        {"tle": {"period_days": 1, "position_error_km": 2}},
    ]
    sun = {"sun": {"normals": _AXES, "field_of_view_deg": 70, "noise_deg": rng.uniform(0.5, 3)}}
    tracker = {"boresight": _AXES[rng.integers(6)], "noise_deg": 0.01, "max_rate_deg_s": 0.5}
    tracker = {"star_tracker": tracker | {"sun_keep_out_deg": 35, "body_keep_out_deg": 20}}
    return of_orbit[rng.integers(3)] | [{}, sun, tracker, sun | tracker][rng.integers(4)]


def _constraint(rng):
    axis = _AXES[rng.integers(6)] if rng.random() < 0.6 else rng.normal(size=3).tolist()
    bound = {"min_deg": rng.uniform(15, 70)}
    if rng.random() < 0.25:
        bound = {"max_deg": rng.uniform(60, 150)}
    return {"axis": axis, "to": str(rng.choice(["sun", "sun", "nadir", "velocity"]))} | bound


def worst_breach_deg(keys, steps_csv):
    """By ERFA's Sun and scipy's rotations. Negative if every step keeps every constraint."""
    steps = np.genfromtxt(steps_csv, delimiter=",", names=True)

    def stacked(name, parts="xyz"):
        return np.column_stack([steps[name.format(part)] for part in parts])

    days = (keys["epoch"] - datetime(2000, 1, 1, 12, tzinfo=UTC)).total_seconds() + 69.184
    earth = erfa.epv00(2451545.0, (days + steps["time_s"]) / 86400)[0]["p"] * erfa.DAU / 1e3
    position, attitude = stacked("{}_km"), Rotation.from_quat(stacked("true_q{}", "xyzw"))
    directions = {"sun": -earth - position, "nadir": -position, "velocity": stacked("v{}_km_s")}
    constraints = list(keys.get("constraints", ()))
    if not keys["sail"].get("back_in_sunlight", True):
        constraints.append({"axis": [0, 0, 1], "to": "sun", "min_deg": 90})
    worst = -np.inf
    for each in constraints:
        axis, to = attitude.apply(np.array(each["axis"], float)), directions[each["to"]]
        angles = np.arctan2(np.linalg.norm(np.cross(axis, to), axis=1), (axis * to).sum(axis=1))
        low, high = each.get("min_deg", -np.inf), each.get("max_deg", np.inf)
        worst = max(worst, low - np.degrees(angles.min()), np.degrees(angles.max()) - high)
    return float(worst)
