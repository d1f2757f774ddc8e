"""Periodic orbits that are symmetric about y = 0, found by differential correction.

`relief` is the share of the Sun's gravity that a Sun-facing sail cancels; 0 is a ballistic orbit.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import casadi
import numpy as np
from scipy.optimize import brentq

from gnc.records import Array
from ground.design.evaluation import evaluated
from ground.design.three_body.dynamics import natural_acceleration, sail_acceleration
from ground.errors import InputError, SolverError
from ground.interrupts import interruptible
from ground.mission.references import Halo
from ground.mission.three_body import ThreeBodyMission
from ground.progress import check_time, report


@dataclass(frozen=True)
class PeriodicOrbit:
    mu: float
    start: Array  # position and velocity
    period: float
    relief: float = 0.0

    def sample(self, intervals: int) -> tuple[Array, Array]:
        """States and transition matrices at even times, both ends included."""
        return _propagate(self.mu, self.relief, self.start, self.period, intervals)

    def rate(self, state: Array) -> Array:
        return _rate(self.mu, self.relief, state)


def correct_orbit(mu: float, x: float, z: float, vy: float, relief: float = 0.0) -> PeriodicOrbit:
    """The orbit near a square crossing of y = 0. It keeps z, or x if the orbit is planar."""
    start = np.array([x, 0, z, 0, vy, 0], float)
    heights = _propagate(mu, relief, start, math.tau, 400)[0][1:, 1]
    if not (crossed := np.flatnonzero(heights * heights[0] < 0)).size:
        raise SolverError("that start never comes back to y = 0. Give a nearer one")
    return _correct(mu, relief, start, (crossed[0] + 0.5) * math.tau / 400)


def halo_orbit(mu: float, near: str, z: float, relief: float = 0.0) -> PeriodicOrbit:
    """The halo round L1 or L2 that crosses y = 0 on its sunward side at this height."""
    report("Finding where the halos branch off")
    centre = collinear_point(mu, near, relief)
    reach = abs(centre - 1 + mu)
    c2 = (1 - mu) * (1 - relief) / abs(centre + mu) ** 3 + mu / reach**3  # Richardson's
    frequency = math.sqrt((2 - c2 + math.sqrt(9 * c2**2 - 8 * c2)) / 2)
    # Grow a planar orbit until a small vertical nudge also comes back square: halos branch there.
    family = [PeriodicOrbit(mu, np.array([centre, 0, 0, 0, 0, 0]), math.tau / frequency, relief)]
    stride = 0.02 * reach
    wobbles: list[float] = []
    guess = np.array([centre - stride, 0, 0, 0, stride * (frequency**2 + 1 + 2 * c2) / 2, 0])
    while len(wobbles) < 2 or wobbles[-1] * wobbles[-2] > 0:
        if len(family) > 60:
            raise SolverError(f"no halo family branches from {near} for this sail")
        family.append(_correct(mu, relief, guess, family[-1].period / 2))
        wobbles.append(
            _propagate(mu, relief, family[-1].start, family[-1].period / 2, 1)[1][-1, 5, 2]
        )
        guess = 2 * family[-1].start - family[-2].start
    share = wobbles[-2] / (wobbles[-2] - wobbles[-1])
    older = newer = (1 - share) * family[-2].start + share * family[-1].start
    orbit = family[-1]
    count = math.ceil(abs(z) / (0.03 * reach))
    for done in range(count):
        report("Growing the halo", done, count)
        height = z if done + 1 == count else (done + 1) * (z / count)
        guess = 2 * newer - older
        guess[2] = height
        orbit = _correct(mu, relief, guess, orbit.period / 2)
        older, newer = newer, orbit.start
    return orbit


def halo_at_height(older: PeriodicOrbit, newer: PeriodicOrbit, z: float) -> PeriodicOrbit:
    """Of the same family, from a guess in line with these two. They may be the same."""
    slope = (newer.start - older.start) / (newer.start[2] - older.start[2] or 1.0)
    guess = newer.start + slope * (z - newer.start[2])
    guess[2] = z
    return _correct(newer.mu, newer.relief, guess, newer.period / 2)


def collinear_point(mu: float, near: str, relief: float = 0.0) -> float:
    def acceleration(x: float) -> float:
        return float(_rate(mu, relief, np.array([x, 0, 0, 0, 0, 0]))[3])

    bounds = (1e-3 - mu, 1 - mu - 1e-9) if near == "L1" else (1 - mu + 1e-9, 2)
    return brentq(acceleration, *bounds, xtol=1e-15)


def reference_orbit(halo: Halo, mu: float, relief: float) -> PeriodicOrbit:
    if halo.start is None:
        return halo_orbit(mu, halo.near, halo.height, relief)
    return correct_orbit(mu, *halo.start, relief)


def ballistic_orbit(mission: ThreeBodyMission) -> PeriodicOrbit:
    if not isinstance(mission.reference, Halo):
        raise InputError('reference.kind: the cone test needs a periodic orbit: kind = "halo".')
    return reference_orbit(mission.reference, mission.system.mass_ratio, 0.0)


def _correct(mu: float, relief: float, start: Array, half_period: float) -> PeriodicOrbit:
    start = start.copy()
    free, ends = ([0, 4], [1, 3, 5]) if start[2] else ([4], [1, 3])
    reach = (mu / 3) ** (1 / 3)
    for _ in range(40):
        check_time()
        states, transitions = _propagate(mu, relief, start, half_period, 1)
        jacobian = np.column_stack([transitions[-1][:, free], _rate(mu, relief, states[-1])])[ends]
        step = np.linalg.lstsq(jacobian, -states[-1, ends], rcond=None)[0]
        step /= max(1, np.abs(step[:-1]).max() / (0.05 * reach), abs(step[-1]) / 0.2)
        start[free] += step[:-1]
        half_period += step[-1]
        if half_period < 0.01:
            break
        if np.abs(states[-1, ends]).max() < 1e-11:
            return PeriodicOrbit(mu, start, 2 * half_period, relief)
    raise SolverError("differential correction did not converge: there may be no such orbit")


def _propagate(
    mu: float, relief: float, start: Array, time: float, intervals: int
) -> tuple[Array, Array]:
    try:
        with interruptible():
            flow = _integrator(intervals)(x0=np.append(start, np.eye(6)), p=[mu, relief, time])
    except RuntimeError as error:
        raise SolverError("the orbit runs into the planet") from error
    rows = np.array(flow["xf"]).T
    return rows[:, :6], rows[:, 6:].reshape(-1, 6, 6).transpose(0, 2, 1)


def _rate(mu: float, relief: float, state: Array) -> Array:
    return evaluated(_equations(), state, mu, relief)[0].ravel()


@cache
def _equations() -> Any:
    state = casadi.SX.sym("state", 6)
    mu = casadi.SX.sym("mu")
    relief = casadi.SX.sym("relief")
    sail = sail_acceleration(mu, relief, (0.0, 2.0, 0.0), state[:3], (1, 0, 0))
    rate = casadi.vertcat(state[3:], natural_acceleration(mu, state[:3], state[3:]) + sail)
    return casadi.Function("rate", [state, mu, relief], [rate])


@cache
def _integrator(intervals: int) -> Any:
    state = casadi.SX.sym("x", 6)
    transition = casadi.SX.sym("phi", 6, 6)
    p = casadi.SX.sym("p", 3)
    rate = _equations()(state, p[0], p[1])
    ode = p[2] * casadi.vertcat(rate, casadi.vec(casadi.jacobian(rate, state) @ transition))
    system = {"x": casadi.vertcat(state, casadi.vec(transition)), "p": p, "ode": ode}
    options: dict[str, Any] = {"abstol": 1e-15, "reltol": 1e-14, "max_num_steps": 20_000}
    options |= {"linear_multistep_method": "adams", "nonlinear_solver_iteration": "functional"}
    options |= {"disable_internal_warnings": True, "show_eval_warnings": False}
    return casadi.integrator("flow", "cvodes", system, 0, np.linspace(0, 1, intervals + 1), options)
