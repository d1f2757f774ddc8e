"""One-orbit problems: the published rows, and a seeded random set."""

import math

import numpy as np

from gnc.physics.kepler import Ellipse
from gnc.physics.optics import PRESETS, Optics
from ground.astro.frames import euler_axes
from ground.design.one_orbit.problem import OrbitProblem, as_axes, element_frames

SUN_SET = ("gamma1", "gamma2", "gamma3", "a", "e")
CLASSICAL_SET = ("raan", "i", "argp", "a", "e")
REGULAR_SET = ("ix", "iy", "ex", "ey", "a")
ABSORBING = Optics(0.0, 0.0)
SAILS = [*PRESETS.values(), ABSORBING]


def sun_frame_problem(angles_deg, e, change, optics="jpl-square", shadow=0.0, **more):
    """A problem with a = 1 and the Sun along +Z, holding the rest of the Sun-frame set."""
    axes = euler_axes(*np.radians(angles_deg))
    return OrbitProblem(
        optics=PRESETS.get(optics, optics),
        orbit=Ellipse(1.0, float(e), as_axes(axes)),
        frames=element_frames(axes[2], np.eye(3), as_axes(np.eye(3))),
        change=change,
        shadow=(shadow, 0.0),
        **{"hold": tuple(name for name in SUN_SET if name not in change), **more},
    )


def random_problem(rng, sails=SAILS, max_cone=math.pi / 2):
    """Any orbit and goal. Each singular geometry comes up about one time in ten."""
    e = 0.0 if rng.random() < 0.1 else rng.uniform(0, 0.9)
    inclination = rng.choice([0, math.pi, math.acos(rng.uniform(-1, 1))], p=[0.1, 0.02, 0.88])
    axes = euler_axes(rng.uniform(0, math.tau), inclination, rng.uniform(0, math.tau))
    sun_angle = rng.choice(
        [0, math.pi, math.pi / 2, math.acos(rng.uniform(-1, 1))], p=[0.05, 0.05, 0.1, 0.8]
    )
    sun_axes = euler_axes(rng.uniform(0, math.tau), sun_angle, rng.uniform(0, math.tau)) @ axes
    names = list(rng.permutation([SUN_SET, CLASSICAL_SET, REGULAR_SET][rng.integers(3)]))
    changed = rng.choice([1, 1, 2, 3, 5])
    held = 5 if rng.random() < 0.5 else rng.integers(changed, 6)
    return OrbitProblem(
        optics=sails[rng.integers(len(sails))],
        orbit=Ellipse(1.0, e, as_axes(axes)),
        frames=element_frames(axes[2], np.eye(3), as_axes(sun_axes)),
        change={str(name): rng.normal() for name in names[:changed]},
        hold=tuple(map(str, names[changed:held])),
        shadow=(rng.uniform(0.1, 0.98) * (1 - e) if rng.random() < 0.5 else 0.0, 0.0),
        max_cone=max_cone,
    )
