"""One cruise as a nonlinear program: its ends, its limits and its cost."""

import math
from dataclasses import dataclass, replace
from typing import Any

import casadi
import numpy as np

from gnc.records import Array
from ground.astro import equinoctial
from ground.astro.equinoctial import UNIT_DAYS, canonical, mean_longitude, to_elements
from ground.design.collocation.path import Path
from ground.design.collocation.phase import Phase, Units
from ground.design.collocation.program import Program
from ground.design.cruise.motion import TIME, CruiseMotion
from ground.design.three_body.dynamics import Expression, normal_parts
from ground.mission.cruise import SunOrbiter, TargetOrbit

LEAST_SIZE = 0.01  # of a free e or tan(i/2) whose direction is asked for
SWEEP_BOUNDS = 0.3, 2.0  # the longitude swept, as a share of the guess's
_FARTHEST = 200.0  # au
_FREE_SLEW = math.radians(45) * UNIT_DAYS  # a sail that turns 45° a day follows any mesh
_TUNING = {
    # By default, large first multipliers are zeroed. The first step then has no curvature.
    "constr_mult_init_max": 1e8,
    "theta_max_fact": 2.0,  # no step may break the dynamics much more than the guess does
    # MUMPS's scaling and careful pivoting cost time, and the states are about one already.
    "mumps_pivtol": 1e-8,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
}


@dataclass(frozen=True, eq=False)
class Leg:
    """What is asked, from the departure or from a later state."""

    motion: CruiseMotion
    start: Array  # position and velocity
    excess_speed: float
    target: SunOrbiter | TargetOrbit
    min_distance: float
    max_slew: float

    @property
    def turns_freely(self) -> bool:
        return self.max_slew >= _FREE_SLEW

    @property
    def target_orbit(self) -> dict[str, Any]:
        """By the scenario's keys. A body's is that at departure."""
        if isinstance(self.target, TargetOrbit):
            return self.target.elements
        return equinoctial.classical(self.target_elements(np.zeros(1))[:, 0])

    def target_elements(self, times: Array) -> Array:
        """A body's, osculating at these times since departure."""
        assert not isinstance(self.target, TargetOrbit)
        return to_elements(canonical(self.target.states(self.motion.day + UNIT_DAYS * times)))

    def weakened(self, margin: float) -> "Leg":
        return replace(
            self, motion=replace(self.motion, lightness=(1 - margin) * self.motion.lightness)
        )


class Transcription:
    """On the guess's mesh. A rendezvous keeps the guess's count of revolutions."""

    def __init__(self, leg: Leg, guess: Path, is_near: bool, iterations: int = 250) -> None:
        self.leg, self.program = leg, Program(iterations, is_near, tuning=self._tuning(is_near))
        program, self._guess = self.program, guess
        self._scale = swept = guess.times[-1] - guess.times[0]
        self._first = program.variable(guess.times[0]) if leg.excess_speed else guess.times[0]
        self._swept = swept * program.variable(1.0)
        shares = casadi.DM((guess.times - guess.times[0]) / swept).T
        self._longitudes = self._first + self._swept * shares
        motion, perturbations = self._forces()
        given = casadi.vertcat(self._longitudes, perturbations)
        self.phase = Phase(program, motion, guess, Units(1), self._first, self._swept, given=given)
        program.require(program.opti.bounded(SWEEP_BOUNDS[0], self._swept / swept, SWEEP_BOUNDS[1]))
        self._require_start()
        self._require_distances()
        if not leg.turns_freely:
            self._require_slew()

    def quickest(self, smoothing: float = 1.0) -> Path:
        """More smoothing converges more surely, and costs a little time."""
        time = self._guess.states[-1, TIME]
        self.require_arrival(time)
        # The roughness is far too small to cost time. It settles a control that has no effect.
        roughness = (
            0.01 * self.phase.roughness() * len(self._guess.times) / max(self._scale, 1) ** 2
        )
        return self.solved(100 * self.phase.states[TIME, -1] / time + smoothing * roughness)

    def solved(self, cost: Expression) -> Path:
        self.program.opti.minimize(cost)
        self.program.solve()
        return self.phase.path()

    def _tuning(self, is_near: bool) -> dict[str, Any]:
        return _TUNING

    def _forces(self) -> tuple[CruiseMotion, Expression]:
        """The motion, and what it is given after the longitude at each node."""
        return self.leg.motion, self.leg.motion.resolved_perturbations(self._guess)

    def _require_start(self) -> None:
        leg, require, first = self.leg, self.program.require, self.phase.states[:, 0]
        require(first[TIME] == 0)
        if not leg.excess_speed:
            require(first[:TIME] == to_elements(leg.start)[:TIME])
            return
        state = equinoctial.to_state(casadi.vertcat(first[:TIME], self._first), casadi)
        change = casadi.vertcat(*state) - leg.start
        require(change[:3] == 0)
        require(casadi.sumsqr(change[3:] / leg.excess_speed) <= 1)

    def _require_distances(self) -> None:
        """At each node but the first. The outer bound keeps a hyperbola on its own branch."""
        x, longitudes = self.phase.states[:, 1:], self._longitudes[1:]
        closeness = 1 + x[1, :] * casadi.cos(longitudes) + x[2, :] * casadi.sin(longitudes)
        nearest = self.leg.min_distance
        self.program.require(
            self.program.opti.bounded(
                nearest / _FARTHEST, nearest * closeness * casadi.exp(-x[0, :]), 1
            )
        )

    def _require_slew(self) -> None:
        """On the chord between normals. The orbit's plane turns too slowly to count."""
        control, longitude = casadi.SX.sym("u", 2), casadi.SX.sym("L")
        radial, transverse, out = casadi.vertsplit(normal_parts(control))
        cos, sin = casadi.cos(longitude), casadi.sin(longitude)
        fixed = casadi.vertcat(
            radial * cos - transverse * sin, radial * sin + transverse * cos, out
        )
        normal = casadi.Function("normal", [control, longitude], [fixed])
        normals = normal.map(len(self._guess.times))(self.phase.controls, self._longitudes)
        chords = casadi.sum1(casadi.diff(normals, 1, 1) ** 2)
        turns = self.leg.max_slew * casadi.diff(self.phase.states[TIME, :], 1, 1)
        self.program.require(chords - turns**2 <= 0)

    def require_arrival(self, time: float) -> None:
        """A body is taken to keep the ellipse that it has at about that time."""
        last, require = self.phase.states[:, -1], self.program.require
        if isinstance(self.leg.target, TargetOrbit):
            for condition in _on_orbit(self.leg.target.elements, last):
                require(condition)
            return
        there = self.leg.target_elements(np.array([time]))[:, 0]
        _, f, g, _, _, longitude = there
        longitude += math.tau * round((self._guess.times[-1] - longitude) / math.tau)
        mean = mean_longitude(f, g, longitude) + equinoctial.mean_motion(there) * (
            last[TIME] - time
        )
        require(last[:TIME] == there[:TIME])
        require(mean_longitude(f, g, self._longitudes[-1], casadi) - mean == 0)


def _on_orbit(elements: dict[str, float], x: Expression) -> list[Expression]:
    log_p, f, g, h, k = (x[place] for place in range(TIME))
    a, e = elements.get("a_au"), elements.get("e")
    i, node, argp = (
        math.radians(elements[key]) if key in elements else None
        for key in ("i_deg", "raan_deg", "argp_deg")
    )
    conditions = [] if a is None else [casadi.exp(log_p) / a + f * f + g * g == 1]
    conditions += _polar(h, k, None if i is None else math.tan(i / 2), node)
    if argp is None or node is not None or i == 0 or e == 0:
        return conditions + _polar(f, g, e, None if argp is None else (node or 0.0) + argp)
    tilt = casadi.hypot(h, k)
    if i is None:  # the perihelion is measured from a node, so there must be one
        conditions.append(tilt >= LEAST_SIZE)
    return conditions + _polar((f * h + g * k) / tilt, (g * h - f * k) / tilt, e, argp)


def _polar(
    x: Expression, y: Expression, size: float | None, angle: float | None
) -> list[Expression]:
    """That a vector has this size and this angle. Either may be free."""
    if size == 0:
        return [x == 0, y == 0]
    if angle is None:
        return [] if size is None else [(x * x + y * y) / size == size]
    along, across = (
        x * math.cos(turn) + y * math.sin(turn) for turn in (angle, angle + math.pi / 2)
    )
    return [across == 0, along >= LEAST_SIZE if size is None else along == size]
