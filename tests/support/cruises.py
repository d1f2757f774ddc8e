"""Cruises to design: named ones and seeded random ones, and an independent check of each."""

import math
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

from gnc.physics.optics import PRESETS
from ground.astro.equinoctial import (
    SPEED_UNIT,
    UNIT_DAYS,
    canonical,
    from_classical,
    in_si,
    to_state,
)
from ground.astro.planets import Planet, SmallBody
from ground.design.cruise.motion import CruiseMotion, days_of, states_of
from ground.design.cruise.problem import Leg
from ground.mission.cruise import ORBIT_TOLERANCE, RENDEZVOUS_TOLERANCE, TargetOrbit

SUN_GRAVITY = 5.930084  # mm/s², at 1 au
AU_KM = 149_597_870.7
CIRCLE = np.array([1.0, 0, 0, 0, 1, 0])
DAY_2030 = 10957.5


def leg_to(
    target,
    mm_s2=1.0,
    film="ideal",
    cone=90.0,
    start=CIRCLE,
    km_s=0.0,
    nearest=0.25,
    day=DAY_2030,
    slew=math.inf,
):
    """A dict of elements is an orbit at free phase. A start of None is the Earth."""
    motion = CruiseMotion(mm_s2 / SUN_GRAVITY, PRESETS[film].coefficients, math.radians(cone), day)
    start = state_of(Planet("earth"), day) if start is None else start
    target = TargetOrbit(target) if isinstance(target, dict) else target
    return Leg(motion, start, 1e3 * km_s / SPEED_UNIT, target, nearest, slew)


def circle(a):
    return {"a_au": a, "e": 0.0, "i_deg": 0.0}


def state_of(body, day):
    return canonical(body.states(np.array([day])))[:, 0]


def state_on(a, e, *degrees):
    """The angles are the inclination, the node, the argument and the true anomaly."""
    return np.array(to_state(from_classical(a, e, *np.radians(degrees))))


def body_at(state, day=DAY_2030):
    return SmallBody("an asteroid", np.array([day]), in_si(state[:, None]))


def random_leg(seed, index):
    """From the Earth. Of every five, two go to an orbit, one to a planet and two to an asteroid."""
    rng = np.random.default_rng([seed, index])
    day, nearest = rng.uniform(9500, 14975), rng.uniform(0.25, 0.5)  # 2026 to 2040
    if index % 5 < 2:
        target, perihelion = _random_orbit(rng)
    elif index % 5 == 2:
        key = ("mercury", "venus", "mars")[index // 5 % 3]
        target, perihelion = Planet(key), 0.307 if key == "mercury" else 0.7
    else:
        perihelion, e = rng.uniform(0.6, 1.25), rng.uniform(0.03, 0.5)
        angles = rng.uniform(0, 15), *rng.uniform(0, 360, 3)
        target = body_at(state_on(perihelion / (1 - e), e, *angles), day)
    return leg_to(
        target,
        mm_s2=0.2 * 7.5 ** rng.random(),
        film=str(rng.choice(["ideal", "jpl-square", "nea-scout"])),
        cone=min(rng.uniform(50, 100), 90),
        start=None,
        km_s=rng.uniform(0.5, 2) * (rng.random() < 0.35),
        nearest=min(nearest, 0.95 * perihelion),
        day=day,
    )


def _random_orbit(rng):
    """With its perihelion, which is no nearer than 0.3 au."""
    a = 0.4 * 6.25 ** rng.random()
    e = rng.uniform(0, min(0.5, 1 - 0.3 / a)) * (rng.random() < 0.75)
    elements = {"a_au": a, "e": e, "i_deg": rng.uniform(0, 25)}
    elements |= {"raan_deg": rng.uniform(0, 360), "argp_deg": rng.uniform(0, 360)}
    kept = {}
    while not kept.keys() & {"a_au", "e", "i_deg"}:
        shares = zip(elements, (0.8, 0.7, 0.6, 0.4, 0.4 * (e > 0)), strict=True)
        kept = {key: elements[key] for key, share in shares if rng.random() < share}
    return kept, a * (1 - e)


def _beside(km, m_s):
    """A start that has just missed its body."""
    there = state_on(1.2, 0.15, 4, 30, 50, 70)
    offset = np.append(km / AU_KM * np.array([0.6, -0.64, 0.48]), [0, 0, 0])
    offset[3:] = m_s / SPEED_UNIT * np.array([-0.48, 0.6, 0.64])
    return leg_to(body_at(there), 0.5, "jpl-square", 70, start=there + offset)


_VG = body_at(state_on(1.032, 0.052, 1.43, 74, 24, 340))
_POLAR = {"a_au": 0.48, "e": 0.0, "i_deg": 60.0}
HARD = {
    "scout-55": leg_to(_VG, 0.07, "nea-scout", 55, start=None, km_s=1),
    "scout-70": leg_to(_VG, 0.07, "nea-scout", 70, start=None, km_s=1, day=DAY_2030 - 200),
    "polar-0.3": leg_to(_POLAR, 0.5, start=None, nearest=0.3),
    "polar-0.48": leg_to(_POLAR, 0.5, start=None, nearest=0.48),
    "outward": leg_to({"a_au": 5.0}),
    "outward-circle": leg_to(circle(5.0)),
    "tiny": leg_to({"a_au": 1.005}),
    "tiny-circle": leg_to(circle(1.005)),
    "eccentric": leg_to(circle(1.0), start=state_on(1.3, 0.6, 3, 20, 40, 100)),
    "eccentric-mars": leg_to(Planet("mars"), 0.6, start=state_on(1.3, 0.6, 3, 20, 40, 250)),
    "missed": _beside(1e5, 30),
    "missed-behind": _beside(-1e5, 30),
    "missed-both": _beside(-1e5, -30),
}


def flown(leg, path):
    """Rows of position, velocity and time at the nodes, by scipy, with only the path's controls.

    Newton's law in Cartesian form. The true longitude is carried only to look up the control.
    """
    b1, b2, b3 = leg.motion.b

    def slope(longitude, y):
        r, v = y[:3], y[3:6]
        distance, momentum = np.linalg.norm(r), np.cross(r, v)
        size = np.linalg.norm(momentum)
        ray, pole = r / distance, momentum / size
        u = [np.interp(longitude, path.times, column) for column in path.controls.T]
        cone, clock = 2 * math.atan(math.hypot(*u)), math.atan2(u[1], u[0])
        side = math.cos(clock) * np.cross(pole, ray) + math.sin(clock) * pole
        cos = math.cos(cone)
        normal = cos * ray + math.sin(cone) * side
        push = leg.motion.lightness / 2 * cos * (b1 * ray + (b2 * cos + b3) * normal) / distance**2
        turning = size / distance**2 + r[2] * (push @ pole) / (size * (1 + pole[2]))
        return np.concatenate([v, push - ray / distance**2, [1]]) / turning

    # With an excess speed, the design chooses the first velocity.
    velocity = states_of(path)[3:, 0] if leg.excess_speed else leg.start[3:]
    assert np.linalg.norm(velocity - leg.start[3:]) <= leg.excess_speed * (1 + 1e-6)
    rows = [np.concatenate([leg.start[:3], velocity, [0]])]
    for span in pairwise(path.times):  # the control has a corner at each node
        step = {"first_step": span[1] - span[0], "rtol": 1e-10, "atol": 1e-12}
        rows.append(solve_ivp(slope, span, rows[-1], "DOP853", **step).y[:, -1])
    return np.array(rows)


def orbit_of(state):
    r, v = state[:3], state[3:6]
    momentum = np.cross(r, v)
    pole, node = momentum / np.linalg.norm(momentum), np.cross([0, 0, 1], momentum)
    apse = np.cross(v, momentum) - r / np.linalg.norm(r)
    return {
        "a_au": 1 / (2 / np.linalg.norm(r) - v @ v),
        "e": np.linalg.norm(apse),
        "i_deg": math.degrees(math.atan2(math.hypot(*pole[:2]), pole[2])),
        "raan_deg": math.degrees(math.atan2(node[1], node[0])),
        "argp_deg": math.degrees(math.atan2(np.cross(node, apse) @ pole, node @ apse)),
    }


def check_flight(leg, path):
    """That the controls bring the sail to its target, at the time claimed, within its limits."""
    rows = flown(leg, path)
    days = rows[-1, 6] * UNIT_DAYS
    assert abs(days - days_of(path)) < 0.01
    assert np.linalg.norm(rows[:, :3], axis=1).min() > leg.min_distance - 1e-4
    assert widest_cone(path) < math.degrees(leg.motion.max_cone) + 1e-3
    if isinstance(leg.target, TargetOrbit):
        reached = orbit_of(rows[-1])
        for key in leg.target.judged:
            miss = (reached[key] - leg.target.elements[key] + 180) % 360 - 180
            assert abs(miss) < ORBIT_TOLERANCE[key] / 2, key
    else:
        miss = rows[-1, :6] - state_of(leg.target, leg.motion.day + days)
        assert np.linalg.norm(miss[:3]) * AU_KM < RENDEZVOUS_TOLERANCE["position_km"]
        assert np.linalg.norm(miss[3:]) * SPEED_UNIT < RENDEZVOUS_TOLERANCE["velocity_m_s"]
    return rows


def widest_cone(path):
    return math.degrees(2 * math.atan(np.hypot(*path.controls.T).max()))
