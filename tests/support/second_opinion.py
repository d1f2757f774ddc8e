"""Judge a flight from its trajectory and its scenario, sharing no code with the product.

It knows the rules as the manual states them. Where a figure lies too near a limit for two ways of
finding mean elements to agree, it gives no opinion.
"""

import math
from datetime import datetime

import numpy as np

_DOUBT = 1.25  # times or over a tolerance
_PLAIN_GAIN = 0.025  # of the sail's strength in an orbit: the least share of a poor plan
_SUN_AU = {"mars": 1.52, "venus": 0.72}
_PARTS = {
    "a": ("a_km", ["a_km"]),
    "e": ("e", ["e"]),
    "i": ("i_deg", ["i_deg"]),
    "raan": ("raan_deg", ["raan_deg"]),
    "periapsis": ("periapsis_km", ["periapsis_km"]),
    "eccentricity-vector": ("e", ["ex", "ey"]),
    "inclination-vector": ("i_deg", ["hx_deg", "hy_deg", "hz_deg"]),
}


def judge(keys, tolerances, body, trajectory, doubt=_DOUBT):
    """Whether the flight should pass, or None, and the class of mission that it is in.

    The trajectory is each step's seconds, km and km/s, in EME2000. With a `doubt` of 1, it takes
    its own mean elements as exact.
    """
    times, r, v = trajectory[0], trajectory[1] @ body.equator.T, trajectory[2] @ body.equator.T
    mu, radius, until = body.mu / 1e9, body.radius / 1e3, keys.get("until")
    guidance, step = keys["guidance"], keys["step_s"]
    period = math.tau * math.sqrt(keys["orbit"]["a_km"] ** 3 / mu)
    floor = radius + 120 * (keys["environment"]["atmosphere"] != "none")
    # The file ends one step before the flight does.
    is_cut = times[-1] < keys["duration_orbits"] * period - 1.5 * step
    distance, speed = np.linalg.norm(r, axis=1), np.linalg.norm(v, axis=1)
    c3 = speed**2 - 2 * mu / distance
    came_down = is_cut and distance[-1] - floor < 1.5 * step * max(-r[-1] @ v[-1] / distance[-1], 0)
    if until == "re-entry":
        return came_down, "re-entry" if came_down else "no re-entry in the time allowed"
    if came_down:
        return False, "lost: came down"
    if until == "escape":
        escaped = is_cut and c3[-1] + 3 * abs(c3[-1] - c3[-2]) >= 0
        return escaped, "escape" if escaped else "no escape in the time allowed"
    change = guidance.get("change", {})
    if c3[-1] > 0 and not any(change.get(name, 0) > 0 for name in ("a", "e", "periapsis")):
        return False, "lost: escaped"

    rows = np.flatnonzero(c3 < 0)
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, 150).astype(int))]
    series = _mean_elements(mu, body.j2 * radius**2, r[rows], v[rows])
    motion = np.sqrt(mu / np.abs(series["a_km"]) ** 3) / math.tau
    laps = np.cumsum(np.diff(times[rows], prepend=0) * (motion + np.roll(motion, 1)) / 2)
    blur = 10 * (body.j2 * (radius / distance.min()) ** 2) ** 2 + 1e-8
    scale = {"km": keys["orbit"]["a_km"], "deg": 180 / math.pi, "e": 1}

    def used(key, error):
        """The least and most of its tolerance that this error may be."""
        spare = blur * scale[key.rpartition("_")[2]] * (doubt > 1)
        return (error - spare) / tolerances[key] / doubt, (error + spare) / tolerances[key] * doubt

    held = [(0.0, 0.0)]
    for key, parts in (_PARTS[name] for name in guidance.get("hold", [])):
        moved = np.array([series[part] - series[part][0] for part in parts])
        held.append(used(key, np.linalg.norm(moved, axis=0).max()))
    least, most = np.max(held, axis=0)
    if least > 1:
        return False, "a held element left its tolerance"
    if change and c3[-1] < 0:
        passed, why = _judge_change(keys, series, laps, scale, mu)
    elif "target" in guidance:
        passed, why = _judge_target(
            guidance["target"], series, laps, used, scale, until, is_cut, doubt
        )
    else:
        passed, why = True, "escape" if change else "held"
    return (None, "near a limit") if passed and most > 1 else (passed, why)


def judge_station(errors, years, until, is_cut):
    """As `judge`, from the distance to the reference at each step, in tolerances."""
    if until:
        return (
            (errors[-1] < _DOUBT, "arrival")
            if is_cut
            else (False, "no arrival in the time allowed")
        )
    if errors[-1] > 10 * max(errors[0], 1):
        return False, "lost"
    swing = abs(errors[1] - errors[0]) * len(errors) / years / math.tau / 2  # that its speed gives
    if errors[0] + swing < 0.09 and errors.max() > 1.01:
        return False, "left its station"
    if years < 0.15:  # the distance alone cannot yet tell a swing from the unstable mode
        return None, "too short to tell"
    early, middle, late = (part.max() for part in np.array_split(errors, 3))
    if late < 1 and late <= max(1.1 * early, 1.1 * middle, 1e-3):
        return True, "on station"
    if errors[-1] < 0.5 * errors[0] and late < 0.8 * middle:
        return True, "on course"
    if errors[-len(errors) // 3 :].min() > 1 and late > 0.99 * middle and late > 2 * errors[0]:
        return False, "off station"
    return None, "near a limit"


def _judge_change(keys, series, laps, scale, mu):
    """By the change over whole orbits, against the strength of an ideal sail."""
    if laps[-1] < 0.99:
        return None, "too short to tell"
    rates = {_PARTS[name][0]: rate for name, rate in keys["guidance"]["change"].items()}
    gain = min(
        np.sign(rate) * _each_orbit(series[key], laps) / scale[key.rpartition("_")[2]]
        for key, rate in rates.items()
    )
    body = keys["orbit"]["body"]
    distance = body["sun_distance_au"] if isinstance(body, dict) else _SUN_AU.get(body, 1)
    acceleration = 0.5e-6 * keys["sail"]["characteristic_acceleration_mm_s2"] / distance**2
    gain /= acceleration * keys["orbit"]["a_km"] ** 2 / mu
    if gain < 0:
        return False, "no progress"
    return (True, "progress") if gain > _PLAIN_GAIN else (None, "near a limit")


def _each_orbit(values, laps):
    """The mean change in an orbit, between all points that are the most whole orbits apart."""
    whole = max(math.floor(laps[-1] - 0.5), 1)
    starts = np.linspace(0, max(laps[-1] - whole, 0), 50)
    return (
        np.mean(np.interp(starts + whole, laps, values) - np.interp(starts, laps, values)) / whole
    )


def _judge_target(target, series, laps, used, scale, until, is_cut, doubt):
    errors = {key: np.abs(series[key] - value) for key, value in target.items()}
    bounds = np.array([used(key, error) for key, error in errors.items()]).max(axis=0)
    if until:
        # The last state in the file is a step short of the arrival.
        near = bounds[0, -1] < _DOUBT / doubt or bounds[0, -1] < 0.2 * bounds[0, 0]
        return (near, "arrival") if is_cut else (False, "no arrival in the time allowed")
    if bounds[1, 0] < 1 and bounds[0].max() > 1:
        return False, "left its target"
    if bounds[1, -1] < 1:
        stayed = bounds[1, np.argmax(bounds[0] < 1) :].max() < _DOUBT**2
        return (True, "on target") if stayed else (None, "near a limit")
    if bounds[0].min() < 1:
        was_on = bounds[1, 0] < 1 or np.mean(bounds[1] < 1) > 0.35
        return (
            (False, "left its target") if was_on and bounds[0, -1] > 1 else (None, "near a limit")
        )
    distance = np.linalg.norm([e / scale[k.rpartition("_")[2]] for k, e in errors.items()], axis=0)
    if laps[-1] < 0.99:
        return None, "too short to tell"
    last = laps >= min(0.75 * laps[-1], laps[-1] - 1.05)
    gain, late = (-_each_orbit(distance[x], laps[x] - laps[x][0]) for x in (laps >= 0, last))
    if gain * laps[-1] < -0.05 * distance[0]:
        return False, "no progress"
    if gain > 0 and late > 0.3 * gain:
        return True, "on course"
    if late < 0.01 * gain and distance[-1] > 0.2 * distance[0]:
        return False, "stalled short of its target"
    return None, "near a limit"


def read_ephemeris(ephemeris):
    rows = [line.split() for line in ephemeris.read_text().splitlines() if line[:2] == "20"]
    stamps = [datetime.fromisoformat(row[0]) for row in rows]
    states = np.array([row[1:7] for row in rows], float)
    times = np.array([(stamp - stamps[0]).total_seconds() for stamp in stamps])
    return times, states[:, :3], states[:, 3:]


def _mean_elements(mu, j2_area, r, v):
    """The average over a coast of one period each way, in even steps of the eccentric anomaly."""
    shape = _shape(mu, r, v)
    for _ in range(2 if j2_area else 0):
        a, total, weights, count = np.abs(shape[:, :1]), 0, 0, 150
        period = math.tau * np.sqrt(a**3 / mu)
        for way in (1, -1):
            state = np.hstack([r, v, np.zeros_like(a)])
            for k in range(round(1.1 * count)):
                weight = np.linalg.norm(state[:, :3], axis=1, keepdims=True) * (1 if k else 0.5)
                weight *= np.maximum(1 - np.abs(state[:, 6:]) / period, 0)
                total = total + weight * _shape(mu, state[:, :3], state[:, 3:6])
                weights = weights + weight
                state = _runge_kutta(mu, j2_area, state, way * period / a / count)
        shape = total / weights
    a, (ex, ey, ez), normal = shape[:, 0], shape[:, 1:4].T, shape[:, 4:]
    hx, hy, hz = (normal / np.linalg.norm(normal, axis=1, keepdims=True)).T
    e, node, tilt = np.sqrt(ex**2 + ey**2 + ez**2), np.unwrap(np.arctan2(hx, -hy)), np.arccos(hz)
    along = ex * np.cos(node) + ey * np.sin(node)
    angle = np.arctan2(ez / np.sin(tilt), along)
    angle += node * np.sign(hz[0]) * (math.sin(tilt[0]) <= math.sin(math.radians(10)))
    degrees = {"i": tilt, "raan": node, "hx": hx, "hy": hy, "hz": hz}
    return {f"{name}_deg": np.degrees(value) for name, value in degrees.items()} | {
        "a_km": a,
        "e": e,
        "periapsis_km": a * (1 - e),
        "ex": e * np.cos(angle),
        "ey": e * np.sin(angle),
    }


def _shape(mu, r, v):
    distance, momentum = np.linalg.norm(r, axis=1, keepdims=True), np.cross(r, v)
    a = 1 / (2 / distance - np.sum(v * v, axis=1, keepdims=True) / mu)
    return np.hstack([a, np.cross(v, momentum) / mu - r / distance, momentum])


def _runge_kutta(mu, j2_area, state, step):
    def rate(state):
        r = state[:, :3]
        distance = np.linalg.norm(r, axis=1, keepdims=True)
        zonal = 1.5 * j2_area / distance**2 * (np.array([1, 1, 3]) - 5 * (r[:, 2:] / distance) ** 2)
        pull = -mu * r / distance**3 * (1 + zonal)
        return distance * np.hstack([state[:, 3:6], pull, np.ones_like(distance)])

    k1 = rate(state)
    k2 = rate(state + step / 2 * k1)
    k3 = rate(state + step / 2 * k2)
    return state + step / 6 * (k1 + 2 * k2 + 2 * k3 + rate(state + step * k3))
