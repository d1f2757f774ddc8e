"""A passage's arcs and the cruise between them, as one nonlinear program."""

import math
from typing import NamedTuple

import casadi
import numpy as np

from gnc.physics.constants import AU
from gnc.records import Array
from ground.astro.equinoctial import UNIT_DAYS, canonical, to_elements
from ground.astro.frames import ECLIPTIC
from ground.design.collocation.path import Path
from ground.design.collocation.phase import Phase
from ground.design.collocation.program import Program
from ground.design.cruise.cartesian import elements_near, turned
from ground.design.cruise.ends.arc import (
    LONGITUDES,
    MOON,
    ArcMotion,
    from_cylindrical,
)
from ground.design.cruise.ends.passage import Passage, moved
from ground.design.cruise.ends.shots import MOON_CLEARANCE, surface
from ground.design.cruise.motion import TIME
from ground.design.cruise.problem import TUNING, Stretch, Transcription
from ground.design.three_body.dynamics import Expression
from ground.errors import SolverError
from ground.mission.cruise import BerthTarget

_MOST_DEFECT = 1e-3
_STRETCH_BOUNDS = 0.5, 2.0  # of an arrival that is all that is left
_FLOOR_ROOM, _NEAREST = 1.2, 0.6  # times the berth's floor, and the guess's distance at a node
_ARC_SHARE = 0.15  # of the cost of steering, for each arc, which so keeps more thrust in reserve


class _Arc(NamedTuple):
    phase: Phase
    guess: Path
    radii: Array

    def change(self) -> Expression:
        """The mean square of its move from the guess, over the distance from the planet."""
        moves = (self.phase.states[:3, :] - self.guess.states.T[:3]) / np.tile(self.radii, (3, 1))
        return casadi.sumsqr(moves) / len(self.radii)


class Joined:
    """A passage as one program. `softening` is a length over which the Moon is spread at arrival.

    An arrival after a middle keeps its duration. Its date moves, and its axes turn with the planet.
    """

    def __init__(
        self, guess: Passage, iterations: int, is_near: bool = False, softening: float = 0.0
    ) -> None:
        self.program, self._guess = Program(iterations, is_near, TUNING), guess
        self._turn: Expression = 0.0
        self._later_loss: Expression = 0.0  # of time in the next phase, by the berth's plane
        self._departure: _Arc | None = None
        self._middle: Transcription | None = None
        self._arrival: _Arc | None = None
        if path := guess.departure:
            self._departure = self._arc(guess.leaving, path, surface(guess.leaving), 0.0)
            self._require_start(self._departure.phase, guess.leaving)
        if guess.middle:
            self._add_middle(guess.middle)
        if path := guess.arrival:
            self._add_arrival(path, softening)
        elif self._middle and guess.middle:
            self._middle.require_arrival(guess.middle.states[-1, TIME])

    def quickest(self) -> Passage:
        """Moving an arc has a price, lest IPOPT creep along what saves little time.

        An answer that is cut short is kept if it is all but a flight, since `gentlest` follows.
        """
        cost = 100 * (self._time + self._later_loss) / self._guess.time
        if self._middle:
            cost += self._middle.roughness()
        for arc in filter(None, (self._departure, self._arrival)):
            cost += 0.02 * arc.phase.roughness() + arc.change()
        return self._solved(cost, may_stop_short=True)

    def gentlest(self, time: float) -> Passage:
        """At this time of arrival, with the least and smoothest cone angle."""
        self.program.require(self._time == time)
        middle = self._guess.middle
        cost = self._middle.steering(np.ptp(middle.times)) if self._middle and middle else 0
        cost += 100 * self._later_loss / time
        for arc in filter(None, (self._departure, self._arrival)):
            size = casadi.sumsqr(arc.phase.controls) / len(arc.radii)
            smoothness = 2 * arc.phase.roughness() / len(arc.radii)
            cost += 10 * _ARC_SHARE * (size + smoothness + arc.change())
        return self._solved(cost)

    def _solved(self, cost: Expression, may_stop_short: bool = False) -> Passage:
        self.program.opti.minimize(cost)
        self.program.solve(may_stop_short)
        if self.program.violation() > _MOST_DEFECT:
            raise SolverError("IPOPT stopped far from any path")
        departure, middle, arrival = (
            part.phase.path() if part else None
            for part in (self._departure, self._middle, self._arrival)
        )
        if arrival:
            arrival = moved(arrival, 0.0, float(self.program.value(casadi.MX(self._turn))))
        return Passage(self._guess.leg, departure, middle, arrival)

    def _add_middle(self, path: Path) -> None:
        guess, start = self._guess, None
        if self._departure:
            last = self._departure.phase.states[:, -1]
            state = guess.leaving.centres(np.array([guess.left]))[:, 0] + last
            start = elements_near(state, path.times[0])
        self._middle = Transcription(
            guess.middle_leg, path, True, 0, Stretch.END, program=self.program, start=start
        )
        self._time = guess.left + self._middle.phase.states[TIME, -1]
        if self._departure:
            controls = self._departure.phase.controls[:, -1], self._middle.phase.controls[:, 0]
            self.program.require(controls[0] == controls[1])

    def _add_arrival(self, path: Path, softening: float) -> None:
        guess, program, target = self._guess, self.program, self._guess.leg.target
        assert isinstance(target, BerthTarget)
        arc, start, span = guess.arriving, path.times[0], np.ptp(path.times)
        floor = max(surface(arc), _FLOOR_ROOM * target.berth.floor / AU)
        if middle := self._middle:
            delay, self._turn = program.variable(0.0), program.variable(0.0)
            self._arrival = self._arc(arc, path, floor, softening, delay=delay)
            phase = self._arrival.phase
            longitude = to_elements(arc.centres(path.times[:1]))[5, 0]
            offset = turned(phase.states[:, 0], -longitude)
            turn = middle.require_beside(start - guess.left, offset)
            program.require(self._turn == turn)
            program.require(self._time == start + delay)
            program.require(middle.phase.controls[:, -1] == phase.controls[:, 0])
            self._time += span
        else:
            stretch = program.variable(1.0)
            program.require(program.opti.bounded(_STRETCH_BOUNDS[0], stretch, _STRETCH_BOUNDS[1]))
            self._arrival = self._arc(arc, path, floor, softening, stretch=stretch)
            self._require_start(self._arrival.phase, arc)
            self._time = span * stretch
        self._require_berth(self._arrival.phase.states[:, -1], arc, target)

    def _arc(
        self,
        arc: ArcMotion,
        path: Path,
        floor: float,
        softening: float,
        delay: Expression = 0.0,
        stretch: Expression = 1.0,
    ) -> _Arc:
        program, start = self.program, path.times[0]
        given, rates = arc.surroundings(path)
        later = delay + (stretch - 1) * casadi.DM(path.times - start).T
        turns = np.outer(np.isin(np.arange(len(given)), LONGITUDES), np.ones(len(path.times)))
        given = given + casadi.sparsify(rates) * casadi.repmat(later, len(given), 1)
        given -= self._turn * casadi.sparsify(turns)
        span = stretch * np.ptp(path.times)
        units = arc.units(start)
        phase = Phase(program, arc, path, units, start + delay, span, None, softening, given)
        positions, radii = phase.states[:3, 1:], np.linalg.norm(path.states[:, :3], axis=1)
        # Far nearer than the guess, the mesh would be too coarse to be believed.
        least = np.tile(np.maximum(_NEAREST * radii[1:], floor), (3, 1))
        program.require(casadi.sum1((positions / least) ** 2) >= 1)
        if arc.moon and not softening:
            distances = np.linalg.norm(arc.from_moon(path)[:, :3], axis=1)
            # A pass that is sooner than the sail can avoid is kept as it is.
            clear = min(MOON_CLEARANCE, 0.9 * distances.min()) if start == 0 else MOON_CLEARANCE
            if near := np.flatnonzero(distances[1:] < 8 * clear).tolist():
                offsets = (positions - from_cylindrical(given[MOON, 1:]))[:, near]
                program.require(casadi.sum1((offsets / clear) ** 2) >= 1)
        # The normal turns by no more than twice the control's change.
        most = self._guess.leg.max_slew * np.diff(path.times) / 2
        if len(slow := np.flatnonzero(most < 2).tolist()):
            changes = casadi.sum1(casadi.diff(phase.controls, 1, 1)[:, slow] ** 2)
            program.require(changes / casadi.DM(most[slow] ** 2).T - stretch**2 <= 0)
        return _Arc(phase, path, radii)

    def _require_start(self, phase: Phase, arc: ArcMotion) -> None:
        start = self._guess.leg.start - arc.centres(np.zeros(1))[:, 0]
        self.program.require((phase.states[:, 0] - start) / arc.units(0.0).states == 0)

    def _require_berth(self, last: Expression, arc: ArcMotion, target: BerthTarget) -> None:
        require, berth, time = self.program.require, target.berth, self._guess.time
        if berth.point:
            day = np.array([arc.cruise.day + UNIT_DAYS * time])
            point = canonical(target.states(day) - arc.planet.states(day))[:, 0]
            require((last - point) / arc.units(time).states == 0)
            return
        radius = berth.radius / AU
        last = turned(last, self._turn)
        position, velocity = last[:3] / radius, last[3:] / math.sqrt(arc.mu / radius)
        require(casadi.sumsqr(position) == 1)
        require(casadi.sumsqr(velocity) == 1)
        require(casadi.dot(position, velocity) == 0)
        pole, price = arc.facing(target, time)
        facing = casadi.dot(casadi.cross(position, velocity), turned(casadi.DM(pole), self._turn))
        self._later_loss = price * (1 - facing**2)
        if target.pole is not None:
            require(casadi.horzcat(position, velocity).T @ (ECLIPTIC @ target.pole) == 0)
        elif berth.inclination is not None:
            north = ECLIPTIC @ berth.body.equator[2]
            require(
                casadi.dot(casadi.cross(position, velocity), north) == math.cos(berth.inclination)
            )
