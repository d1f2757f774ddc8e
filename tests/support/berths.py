"""Cruises that start at escape from one planet and end at another, built without flying there."""

import math
from datetime import UTC, datetime

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicHermiteSpline

from ground.astro.bodies import BODIES
from ground.astro.frames import euler_axes
from ground.astro.kepler import conic_state
from ground.mission.joins import Fix
from tests.support.de440 import GM, place
from tests.support.voyages import ESCAPE, voyage

AU, DAY = 149_597_870_700.0, 86_400.0
WEAK = {"lightness_factor": 0.95, "position_noise_km": 10, "velocity_noise_m_s": 0.1}


def cruise_phase(start="earth", to="venus", seed=0, days=72, phase=(), spiral=(), **keys):
    """From a seeded parabola, about where the planet's gravity equals the sail's acceleration."""
    target = {"a_km": 4e-3 * BODIES[to].radius, "e": 0} | dict(spiral)
    first = voyage(
        ESCAPE,
        {"name": "cruise", "cruise": {"to": to}} | dict(phase),
        {"name": "spiral in", "orbit": {"body": to}, "guidance": {"target": target}},
        orbit={"body": start, "a_km": 6e-3 * BODIES[start].radius},
        **keys,
    )
    body, day, random = BODIES[start], first.day + days, np.random.default_rng(seed)
    thrust = first.sail.lightness * 1e9 * GM["sun"] / np.sum(place(start, day)[:3] ** 2)
    radius, anomaly = (
        random.uniform(0.5, 1.1) * math.sqrt(body.mu / thrust),
        random.uniform(0.3, 1.7),
    )
    axes = euler_axes(*random.uniform(0, [math.tau, 0.6, math.tau]))
    state = conic_state(body.mu, radius * (1 + math.cos(anomaly)), 1.0, anomaly, axes).ravel()
    return first.joins.following(Fix(body, day, state), days * DAY, 1)


def seeded_cruise(seed):
    """Between two planets, with 0.3 to 2 mm/s². An odd seed has a weak sail and noisy states."""
    random = np.random.default_rng(seed)
    start, to = map(str, random.choice(["mercury", "venus", "earth", "mars"], 2, replace=False))
    sail = {
        "optics": str(random.choice(["ideal", "jpl-square"])),
        "characteristic_acceleration_mm_s2": 0.3 * (2 / 0.3) ** random.uniform(),
    }
    plane = [{}, {}, {"i_deg": 90}, {"i_deg": 0}, {"i_deg": 40, "raan_deg": 100}][seed % 5]
    epoch = datetime(int(random.integers(2026, 2040)), 1, 1, tzinfo=UTC)
    keys = {"sail": sail, "epoch": epoch} | ({"truth": WEAK} if seed % 2 else {})
    return cruise_phase(start, to, seed, int(random.integers(20, 380)), spiral=plane, **keys)


def orbit_round(name, day, state):
    """The a in km, the e and the pole of a state from the Sun."""
    r, v = (state - place(name, day)).reshape(2, 3) / 1e3
    momentum = np.cross(r, v)
    e = np.linalg.norm(np.cross(v, momentum) / GM[name] - r / np.linalg.norm(r))
    return 1 / (2 / np.linalg.norm(r) - v @ v / GM[name]), e, momentum / np.linalg.norm(momentum)


def flown_again(mission, course, first, last, bodies=tuple(GM)[1:]):
    """The last position of an ideal sail with the course's attitudes, between these seconds."""
    times = np.linspace(first, last, int((last - first) / 21_600) + 2)
    rows = np.stack([place(name, mission.day + times / DAY) for name in bodies], axis=1)
    places = CubicHermiteSpline(times, rows[..., :3], rows[..., 3:])
    mus = 1e9 * np.array([GM[name] for name in bodies])

    def rates(time, state):
        r, v = course.states(np.array([time]))[0].reshape(2, 3)
        x, y = (np.interp(time, course.times, part) for part in course.path.controls.T)
        out, pole = (u / np.linalg.norm(u) for u in (r, np.cross(r, v)))
        normal = (1 - x * x - y * y) * out + 2 * (x * np.cross(pole, out) + y * pole)
        normal, distance = normal / np.linalg.norm(normal), np.linalg.norm(state[:3])
        ray, there = state[:3] / distance, places(time)
        own = mission.sail.lightness * (ray @ normal) * abs(ray @ normal) * normal - ray
        near, far = (
            u / np.linalg.norm(u, axis=1)[:, None] ** 3 for u in (there - state[:3], there)
        )
        return np.append(state[3:], 1e9 * GM["sun"] / distance**2 * own + mus @ (near - far))

    start = course.states(np.array([first]))[0]
    return solve_ivp(rates, (first, last), start, "DOP853", rtol=1e-10, atol=1e-6).y[:3, -1]
