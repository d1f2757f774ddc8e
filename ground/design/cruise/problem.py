"""One cruise as a nonlinear program: its ends, its limits and its cost."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

import casadi
import numpy as np

from gnc.records import Array
from ground.astro import equinoctial
from ground.astro.equinoctial import UNIT_DAYS, canonical, mean_longitude, to_elements
from ground.astro.planets import Planet
from ground.design.collocation.path import Path
from ground.design.collocation.phase import Phase, Units
from ground.design.collocation.program import Program
from ground.design.cruise.cartesian import elements_near, turned
from ground.design.cruise.motion import TIME, CruiseMotion
from ground.design.three_body.dynamics import Expression, normal_parts
from ground.mission.cruise import FixedState, Target, TargetOrbit

LEAST_SIZE = 0.01  # of a free e or tan(i/2) whose direction is asked for
STRETCH_BOUNDS = 0.3, 2.0  # of the part of the mesh that stretches
_END = 2 * math.tau  # of a long mesh: that part, at either end
_MOST_TURN = 0.6 * math.tau  # that its start may add or lose
_FARTHEST = 200.0  # au
_FREE_SLEW = math.radians(45) * UNIT_DAYS  # a sail that turns 45° a day follows any mesh
TUNING = {
    # By default, large first multipliers are zeroed. The first step then has no curvature.
    "constr_mult_init_max": 1e8,
    "theta_max_fact": 2.0,  # no step may break the dynamics much more than the guess does
    # MUMPS's scaling and careful pivoting cost time, and the states are about one already.
    "mumps_pivtol": 1e-8,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
}


@dataclass(frozen=True, eq=False)
class Beside:
    """A state near a planet, which turns with it round the Sun. A guess aims at the planet."""

    planet: Planet
    offset: Array  # canonical, in the ecliptic's axes when the planet's true longitude is zero

    @property
    def name(self) -> str:
        return self.planet.name

    def states(self, days: Array) -> Array:
        return self.planet.states(days)


@dataclass(frozen=True, eq=False)
class Leg:
    """What is asked, from the departure or from a later state."""

    motion: CruiseMotion
    start: Array  # position and velocity
    excess_speed: float
    target: Target | Beside
    min_distance: float
    max_slew: float
    may_join_planets: bool = False  # whether its ends may lie inside their gravity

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

    def target_rate(self, elements: Array) -> float:
        """Of the mean longitude of a body that has these."""
        return 0.0 if isinstance(self.target, FixedState) else equinoctial.mean_motion(elements)

    def weakened(self, margin: float) -> "Leg":
        return replace(
            self, motion=replace(self.motion, lightness=(1 - margin) * self.motion.lightness)
        )


def is_long(path: Path) -> bool:
    """Whether it has a middle between its two ends."""
    return bool(np.ptp(path.times) > 2 * _END)


class Stretch(Enum):
    """Where a long mesh takes up a change of length. A short one does so evenly."""

    EVENLY = auto()  # it can go far, but each control slides round its orbit, so IPOPT creeps
    END = auto()
    BOTH_ENDS = auto()  # if the target's node is free, the start turns all the rest as one body


class Transcription:
    """On the guess's mesh. A rendezvous keeps the guess's count of revolutions."""

    def __init__(
        self,
        leg: Leg,
        guess: Path,
        is_near: bool,
        iterations: int,
        stretch: Stretch = Stretch.EVENLY,
        *,
        program: Program | None = None,
        start: Expression = None,
    ) -> None:
        """As a part of a larger `program`, it may `start` from six elements that are symbols."""
        program = program or Program(iterations, is_near, tuning=self._tuning(is_near))
        self.leg, self.program, self._guess = leg, program, guess
        self._scale = guess.times[-1] - guess.times[0]
        is_free = leg.excess_speed or start is not None
        self._first = program.variable(guess.times[0]) if is_free else guess.times[0]
        self._stretch = program.variable(1.0)
        swept = self._mesh(stretch)
        self._longitudes = self._first + swept
        motion, perturbations = self._forces()
        given = casadi.vertcat(self._longitudes, perturbations)
        self.phase = Phase(
            program, motion, guess, Units(1), self._first, swept[-1], given=given, elapsed=swept
        )
        program.require(program.opti.bounded(STRETCH_BOUNDS[0], self._stretch, STRETCH_BOUNDS[1]))
        self._require_start(start)
        self._require_distances()
        if not leg.turns_freely:
            self._require_slew()

    def quickest(self, smoothing: float = 1.0) -> Path:
        """More smoothing converges more surely, and costs a little time."""
        time = self._guess.states[-1, TIME]
        self.require_arrival(time)
        return self.solved(100 * self.phase.states[TIME, -1] / time + smoothing * self.roughness())

    def roughness(self) -> Expression:
        """Far too small to cost time. It settles a control that has no effect."""
        return 0.01 * self.phase.roughness() * len(self._guess.times) / max(self._scale, 1) ** 2

    def steering(self, swept: float) -> Expression:
        """A cost that is least for a small and smooth cone angle, over about this longitude."""
        controls, fractions = self.phase.controls, self.phase.fractions
        size = casadi.sum1(controls**2) @ np.gradient(fractions)
        slewing = casadi.sum1(casadi.diff(controls, 1, 1) ** 2) @ (1 / np.diff(fractions))
        smoothing = min(0.15 / swept, 0.03)
        # Without this, IPOPT would creep along whatever the target leaves free, for little gain.
        moved = casadi.sumsqr(self.phase.states[:TIME, :] - self._guess.states.T[:TIME])
        return 10 * (size + smoothing**2 * slewing + moved / len(fractions))

    def costates(self) -> Array:
        """Of its answer, at each node."""
        costates = self.phase.costates()
        return (np.vstack([costates[:1], costates]) + np.vstack([costates, costates[-1:]])) / 2

    def solved(self, cost: Expression) -> Path:
        self.program.opti.minimize(cost)
        self.program.solve()
        return self.phase.path()

    def _mesh(self, stretch: Stretch) -> Expression:
        """The longitude swept at each node."""
        swept, program = self._guess.times - self._guess.times[0], self.program
        if stretch is Stretch.EVENLY or not is_long(self._guess):
            return self._stretch * casadi.DM(swept).T
        tail = np.maximum(swept - self._scale + _END, 0)
        mesh = casadi.DM(swept - tail).T + self._stretch * casadi.DM(tail).T
        if stretch is Stretch.BOTH_ENDS and "raan_deg" not in self.leg.target_orbit:
            turn = program.variable(0.0)
            program.require(program.opti.bounded(-_MOST_TURN, turn, _MOST_TURN))
            mesh += turn * casadi.DM(np.minimum(swept, _END) / _END).T
        return mesh

    def _tuning(self, is_near: bool) -> dict[str, Any]:
        return TUNING

    def _forces(self) -> tuple[CruiseMotion, Expression]:
        """The motion, and what it is given after the longitude at each node."""
        return self.leg.motion, self.leg.motion.resolved_perturbations(self._guess)

    def _require_start(self, start: Expression) -> None:
        leg, require, first = self.leg, self.program.require, self.phase.states[:, 0]
        require(first[TIME] == 0)
        if start is not None:
            require(casadi.vertcat(first[:TIME], self._first) == start)
            return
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
            for condition in on_orbit(self.leg.target.elements, last):
                require(condition)
            return
        if isinstance(self.leg.target, Beside):
            self.require_beside(time, casadi.DM(self.leg.target.offset))
            return
        there = self.leg.target_elements(np.array([time]))[:, 0]
        _, f, g, _, _, longitude = there
        longitude += math.tau * round((self._guess.times[-1] - longitude) / math.tau)
        mean = mean_longitude(f, g, longitude) + self.leg.target_rate(there) * (last[TIME] - time)
        require(last[:TIME] == there[:TIME])
        require(mean_longitude(f, g, self._longitudes[-1], casadi) - mean == 0)

    def require_beside(self, time: float, offset: Expression) -> Expression:
        """At this offset from the target, as `Beside` has one.

        Returns the longitude through which the target has gone since that time.
        """
        last, require = self.phase.states[:, -1], self.program.require
        there = self.leg.target_elements(np.array([time]))[:, 0]
        _, f, g, _, _, then = there
        then += math.tau * round((self._guess.times[-1] - then) / math.tau)
        longitude = self.program.variable(then)
        mean = mean_longitude(f, g, then) + self.leg.target_rate(there) * (last[TIME] - time)
        require(mean_longitude(f, g, longitude, casadi) - mean == 0)
        centre = casadi.vertcat(*equinoctial.to_state([*there[:TIME], longitude], casadi))
        elements = elements_near(centre + turned(offset, longitude), longitude)
        require(casadi.vertcat(last[:TIME], self._longitudes[-1]) - elements == 0)
        return longitude - then


def on_orbit(elements: dict[str, float], x: Expression) -> list[Expression]:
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
