"""The fastest way from a geostationary transfer orbit to a pole-sitter's orbit.

After the escape, the first half is flown in the Earth's rotating frame and the second in the
target's. The answer is a local optimum: the best of the first guesses that converge.
"""

import dataclasses
import math
from contextlib import suppress
from dataclasses import dataclass

import casadi
import numpy as np

from ground.design.collocation.mesh import refine, remeshed
from ground.design.collocation.path import Path
from ground.design.collocation.phase import Phase, Units
from ground.design.collocation.program import Program
from ground.design.missions.frames import RotatingFrame, escape_days, escape_state
from ground.design.missions.pole_orbit import PoleOrbit
from ground.design.missions.transfer_guess import Attempt, Route, seasonal_guesses, synodic_guesses
from ground.design.three_body.dynamics import Expression
from ground.errors import SolverError
from ground.mission.references import Transfer
from ground.mission.three_body import System
from ground.progress import if_time_allows, report, time_is_up

_TOLERANCE_KM = 10.0
_KEEP_OUT = 0.1  # Hill radii
_STRIDE_DAYS = 20.0
_SEARCH_TIME = 0.5  # the share of a limit of time, after which a transfer in hand will do


@dataclass(frozen=True)
class TransferPlan:
    departure: float  # the date of perigee
    days: float  # from then to insertion
    paths: list[Path]  # the two phases, each timed by its own planet's season
    drift_km: float


def design_transfer(wanted: Transfer, orbit: PoleOrbit, earth: System, date: float) -> TransferPlan:
    """Departing in the first window after this date.

    A window is a departure date that gives a faster transfer than the dates around it. The search
    is not bounded by the date given, or a window just missed would hold the departure against it.
    """
    motions = [dataclasses.replace(orbit.motion, system=earth), orbit.motion]
    frames = [RotatingFrame.near(motion.system, date) for motion in motions]
    route = Route(wanted, motions, frames, _orbit_function(orbit), date)
    plan = _in_yearly_window(route) if route.is_local else _in_synodic_window(route)
    if plan is None:
        remedy = "A larger sail" if route.is_local else "A larger sail or a later window"
        raise SolverError(f"no first guess led to a transfer. {remedy} may")
    return plan


def _in_yearly_window(route: Route) -> TransferPlan | None:
    """At the Earth every year is alike, so the best season is found once and then dated."""
    frame = route.frames[0]
    # IPOPT's path is sensitive to round-off. Searching one fixed year keeps the epoch out of it.
    fixed = RotatingFrame.near(frame.system, 0.0)
    search = dataclasses.replace(route, frames=[fixed, fixed], date=0.0)
    found: list[Attempt] = []
    for done, guess in enumerate(guesses := list(seasonal_guesses(search))):
        report("Searching the seasons for a transfer", done, len(guesses))
        with suppress(SolverError), if_time_allows(_SEARCH_TIME, is_needed=not found):
            found.append(_shorten(search, guess))
    for attempt in sorted(found, key=lambda attempt: attempt.days):
        with suppress(SolverError):
            departure = frame.date(fixed.season(attempt.departure))
            plan = _refined(route, dataclasses.replace(attempt, departure=departure))
            departure = frame.next_date(frame.season(plan.departure), route.date)
            turns = frame.season(departure) - frame.season(plan.departure)
            paths = [dataclasses.replace(path, times=path.times + turns) for path in plan.paths]
            return dataclasses.replace(plan, departure=departure, paths=paths)
    return None


def _in_synodic_window(route: Route) -> TransferPlan | None:
    """No two windows to another planet are alike, so each is solved in turn."""
    for guess in synodic_guesses(route):
        report("Searching for a transfer")
        try:
            plan = _refined(route, _shorten(route, guess))
        except SolverError:
            if guess.departure < route.date:  # taken to have passed
                continue
            return None  # a later window would not be the first
        if plan.departure >= route.date:
            return plan
    return None


class _Transcription:
    def __init__(self, route: Route, guess: Attempt, is_near: bool = False) -> None:
        self.program = program = Program(250, is_near)
        self.departure, self.days = (
            100 * program.variable(x / 100) for x in (guess.departure - route.date, guess.days)
        )
        self.departure += route.date
        self.softening, self.least_days, self.most_days, self.haste = map(
            program.parameter, (0, 0, 1e5, 1)
        )
        start = self.departure + escape_days(route.wanted, route.motions[0].system)
        dates = (start, start + self.days / 2, start + self.days)
        self.phases = []
        for motion, frame, path, date in zip(
            route.motions, route.frames, guess.paths, dates, strict=False
        ):
            reach = motion.system.reach
            duration = self.days / 2 / motion.system.days
            units = Units(0.01 if route.is_local else 0.05)
            phase = Phase(
                program,
                motion,
                path,
                units,
                frame.season(date),
                duration,
                softening=self.softening * reach,
            )
            program.require(
                casadi.log(casadi.sum1(phase.states[:3, :] ** 2)) >= 2 * math.log(_KEEP_OUT * reach)
            )
            self.phases.append(phase)
        (first, second), (home, away) = self.phases, route.frames
        joins = (
            (
                first.states[:, 0],
                escape_state(route.wanted, home, self.departure, route.is_outward),
            ),
            (
                second.states[:, 0],
                away.from_inertial(home.to_inertial(first.states[:, -1], dates[1]), dates[1]),
            ),
            (second.states[:, -1], route.orbit(away.season(dates[2]))),
        )
        for state, wanted in joins:
            program.require((state - wanted) / 0.01 == 0)
        program.require(first.controls[:, -1] == second.controls[:, 0])
        program.require((self.days - self.least_days) / 100 >= 0)
        program.require((self.most_days - self.days) / 100 >= 0)
        roughness = first.roughness() + second.roughness()
        program.opti.minimize(self.haste * self.days / 100 + (1.001 - self.haste) * roughness)

    def solve(self, **parameters: float) -> Attempt:
        for name, value in parameters.items():
            self.program.opti.set_value(getattr(self, name), value)
        self.program.solve()
        departure, days = (float(self.program.value(x)) for x in (self.departure, self.days))
        return Attempt(departure, days, [phase.path() for phase in self.phases])


def _shorten(route: Route, guess: Attempt) -> Attempt:
    """First any smooth path, as the planets' softened gravity is made true; then the quickest."""
    problem = _Transcription(route, guess)
    if route.is_local:
        return problem.solve(least_days=10)
    for softening in (1.0, 0.4, 0.0):
        best = problem.solve(
            softening=softening, haste=0, least_days=guess.days - 1, most_days=guess.days + 150
        )
    report("Shortening the transfer")
    return _hurry(route, best, is_solved=True)


def _hurry(route: Route, best: Attempt, is_solved: bool = False) -> Attempt:
    """Shorten it by a limited stride at a time, which keeps IPOPT on this family of paths."""
    problem = _Transcription(route, best, is_near=True)
    stride = _STRIDE_DAYS
    for _ in range(40):
        least = best.days - stride
        if is_solved and time_is_up(_SEARCH_TIME):
            break
        try:
            best = problem.solve(least_days=least)
        except SolverError:
            if (stride := stride / 3) > 1:
                continue
            if not is_solved:
                raise
            break
        is_solved = True
        if best.days > least + 0.01:
            break
    return best


def _refined(route: Route, attempt: Attempt) -> TransferPlan:
    def again(paths: list[Path]) -> list[Path]:
        nonlocal attempt
        attempt = _hurry(route, dataclasses.replace(attempt, paths=paths))
        return attempt.paths

    paths, drift = refine(route.motions, attempt.paths, again, _TOLERANCE_KM)
    days = attempt.days + escape_days(route.wanted, route.motions[0].system)
    return TransferPlan(attempt.departure, days, paths, drift)


def _orbit_function(orbit: PoleOrbit) -> Expression:
    """The orbit's state at any season, as a smooth CasADi function."""
    times = np.linspace(-0.2, math.tau + 0.2, 500)
    states = remeshed(orbit.motion, orbit.path, times % math.tau).states
    table = casadi.interpolant("orbit", "bspline", [times], states.ravel())
    season = casadi.MX.sym("season")
    return casadi.Function(
        "orbit", [season], [table(season - math.tau * casadi.floor(season / math.tau))]
    )
