"""The rows that the board tracks: the course, and finite-horizon LQR gains along it."""

from functools import lru_cache

import numpy as np

from gnc.guidance.tracking import records
from gnc.physics.constants import SUN_MU
from gnc.records import Array
from ground.astro.equinoctial import STATE_UNITS, TIME_UNIT, UNIT_DAYS, canonical, in_si
from ground.astro.frames import ECLIPTIC
from ground.design.collocation.mesh import remeshed
from ground.design.cruise import cartesian
from ground.design.cruise.course import Course
from ground.design.cruise.motion import TIME, states_of
from ground.design.evaluation import evaluated
from ground.design.tracking.riccati import costs_to_arrive, held_gains
from ground.mission.cruise import BerthTarget

# The feedback's time constants: along the way, and at the arrival.
_CRUISING = 40 / UNIT_DAYS
_ARRIVING = 4 / UNIT_DAYS
_LEAST_STEPS = 8  # in either
_DENSE = 0.012  # rad of longitude between nodes
_CAPTURING = 1.5  # neither time constant is longer than this times √(r³/μ), at a berth's planet


def tracking_grid(course: Course, step: float) -> Array:
    """In canonical units and EME2000 axes, as `gnc.guidance.tracking.records` lays it out."""
    return _grid(course, step).copy()


@lru_cache(maxsize=4)  # the ground predicts with the table that it last sent, at each contact
def _grid(course: Course, step: float) -> Array:
    motion, nodes = course.leg.motion, course.path.times
    # The board's control is linear in time, not in longitude, and its gains rise at the end.
    places = np.arange(0, len(nodes) - 0.9, 0.5)
    if course.leg.may_join_planets:  # its ends have rows enough
        places = places[(places % 1 == 0) | (np.gradient(nodes)[places.astype(int)] > _DENSE)]
    places = np.union1d(places, places[-1] - np.array([0.75, 0.375, 0.25, 0.125]))
    path = remeshed(motion, course.path, np.interp(places, np.arange(len(nodes)), nodes))
    times = Course(course.leg, path, course.start).times / TIME_UNIT
    states = in_si(states_of(path)) / STATE_UNITS
    perturbations = in_si(np.tile(motion.perturbations(path), (2, 1)))[:, :3] / STATE_UNITS[0]
    _, rates, a, b = evaluated(cartesian.plant(), states.T, path.controls.T, motion.films(path))
    a, b = (x.reshape(6, len(times), -1).transpose(1, 0, 2) for x in (a, b))

    step /= TIME_UNIT
    longest = np.full(len(times), np.inf)
    if course.leg.may_join_planets:
        days, positions = motion.day + UNIT_DAYS * path.states[:, TIME], states_of(path)[:3]
        a[:, 3:, :3] += (
            ECLIPTIC.T @ cartesian.gravity_gradients(motion.planets, days, positions) @ ECLIPTIC
        )
        if isinstance(target := course.leg.target, BerthTarget):
            distances = np.linalg.norm(
                positions - canonical(target.planet.states(days))[:3], axis=0
            )
            longest = _CAPTURING * np.sqrt(distances**3 * SUN_MU / target.planet.mu)
    cruising, arriving = (
        np.maximum(np.minimum(x, longest), _LEAST_STEPS * step) for x in (_CRUISING, _ARRIVING)
    )
    q = np.eye(6) * np.repeat([cruising**-4, cruising**-2], 3, axis=0).T[:, None]
    last = np.diag(np.repeat([arriving[-1] ** -3, 1 / arriving[-1]], 3))
    r = np.eye(2) * np.mean(motion.lightness / np.sum(states[:, :3] ** 2, axis=1)) ** 2
    gains = held_gains(a, b, costs_to_arrive(times, a, b, q, r, last), r, step)

    grid = np.zeros((len(times), records.COLUMNS))
    lightness = np.full(len(times), motion.lightness)
    parts = times, states, rates[3:].T + perturbations, path.controls, lightness
    grid[:, : records.CONTROL + 3] = np.column_stack(parts)
    grid[:, records.GAIN : records.GAIN + 12] = gains.reshape(-1, 12)
    grid[:, records.THIRD_BODY :] = perturbations
    return grid
