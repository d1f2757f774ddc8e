"""First guesses at a transfer, so that the user need give none."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import casadi
import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicHermiteSpline

from gnc.records import Array
from ground.design.collocation.path import Path
from ground.design.missions.frames import RotatingFrame, escape_days, escape_state
from ground.design.missions.motion import Motion
from ground.design.sail_force import force_curve
from ground.design.three_body.dynamics import Expression
from ground.errors import SolverError
from ground.mission.references import Transfer

_SEASONS = 6
_SPARE_DAYS = 170.0
_FADE_DAYS = 45.0
_MOST_DAYS = 6400.0  # the mesh grows with them, and is then as large as any that is refined


@dataclass(frozen=True)
class Route:
    """The lists hold the Earth's, then the target's."""

    wanted: Transfer
    motions: list[Motion]
    frames: list[RotatingFrame]
    orbit: Expression  # the state to join, as a function of the season
    date: float  # the earliest departure

    @property
    def is_local(self) -> bool:
        return self.motions[1].system.planet.path == "earth"

    @property
    def is_outward(self) -> bool:
        return self.motions[1].system.distance > 1.1 * self.motions[0].system.distance

    @property
    def closing(self) -> float:
        """How fast the target gains on the Earth, in radians a day."""
        return 1 / self.motions[1].system.days - 1 / self.motions[0].system.days

    def ends(self, departure: float, days: float) -> tuple[float, Array, Array]:
        """The date on which the sail opens, its state then, and its state on arrival."""
        start = departure + escape_days(self.wanted, self.motions[0].system)
        first = escape_state(self.wanted, self.frames[0], departure, self.is_outward)
        return (
            start,
            first.full().ravel(),
            self.orbit(self.frames[1].season(start + days)).full().ravel(),
        )


@dataclass(frozen=True)
class Attempt:
    departure: float
    days: float  # under sail
    paths: list[Path]


def seasonal_guesses(route: Route) -> Iterator[Attempt]:
    """To the Earth's own pole, evenly through a year."""
    return (
        _cubic(route, route.date + 365.25 * (k + 0.5) / _SEASONS, 130.0) for k in range(_SEASONS)
    )


def synodic_guesses(route: Route) -> Iterator[Attempt]:
    """To another planet, one for each time that the planets line up, in order.

    The best departure can be months either side of its guess, so they begin half a period early.
    """
    period = math.tau / abs(route.closing)
    return (_spiral(route, route.date + (k - 0.5) * period) for k in range(3))


def _cubic(route: Route, departure: float, days: float) -> Attempt:
    start, first, last = route.ends(departure, days)
    times = route.frames[0].season(start + days * np.linspace(0, 1, 49) ** 1.3)
    curve = CubicHermiteSpline(times[[0, -1]], [first[:3], last[:3]], [first[3:], last[3:]])
    path = Path(
        times, np.hstack([curve(times), curve(times, 1)]), np.tile([0, 0.3], (len(times), 1))
    )
    middle = (times[0] + times[-1]) / 2
    halves = (
        times[0] + (middle - times[0]) * np.linspace(0, 1, 25) ** 1.4,
        np.linspace(middle, times[-1], 19),
    )
    return Attempt(departure, days, [path.resampled(half) for half in halves])


def _spiral(route: Route, after: float) -> Attempt:
    """A steady spiral that leaves when the planets next line up for it, bent at its ends to fit."""
    (home, away), sail = route.frames, route.motions[0].sail
    ratio = away.system.distance / home.system.distance
    cones = np.linspace(0, sail.max_cone, 91)
    sideways = force_curve(sail.optics.coefficients, cones)[1] * sail.lightness / 2
    days = abs(ratio**1.5 - 1) / (3 * sideways.max()) * home.system.days + _SPARE_DAYS
    if not days < _MOST_DAYS:
        raise SolverError(
            f"this sail would take about {days:,.0f} days to get there, and the design's limit is"
            f" {_MOST_DAYS:,.0f}. Give a larger sail"
        )
    elapsed = np.linspace(0, 1, 801)
    progress = elapsed - 0.6 * np.sin(math.tau * elapsed) / math.tau
    radii = (1 + (ratio**1.5 - 1) * progress) ** (2 / 3)
    swept = cumulative_trapezoid(radii**-1.5, elapsed * days / home.system.days, initial=0)

    def longitude(frame: RotatingFrame, date: Array | float) -> Array:
        return math.atan2(frame.plane[0, 1], frame.plane[0, 0]) + frame.season(date)

    lag = longitude(home, after) + swept[-1] - longitude(away, after + days)
    opening = after + (lag / route.closing) % abs(math.tau / route.closing)
    start, first, last = route.ends(opening - escape_days(route.wanted, home.system), days)
    angles = longitude(home, start) + swept
    positions = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    positions[:, 2] = -progress * (positions @ away.plane[2]) / away.plane[2, 2]
    positions *= home.system.distance * radii[:, None]
    inertial = np.hstack([positions, np.gradient(positions, elapsed * days * 86_400, axis=0)])
    whole = Path(start + elapsed * days, inertial, np.zeros((len(elapsed), 2)))

    control = math.copysign(math.tan(cones[np.argmax(sideways)] / 2), ratio - 1)
    crowded = np.linspace(0, 1, max(round(days / 8), 40)) ** 1.7 * days / 2
    paths = []
    for frame, dates, end, fixed in (
        (home, start + crowded, 0, first),
        (away, start + days - crowded[::-1], -1, last),
    ):
        rows = zip(whole.resampled(dates).states, dates, strict=True)
        states = np.array(
            [frame.from_inertial(casadi.DM(state), date).full().ravel() for state, date in rows]
        )
        states += np.outer(np.exp(-(((dates - dates[end]) / _FADE_DAYS) ** 2)), fixed - states[end])
        paths.append(Path(frame.season(dates), states, np.tile([control, 0], (len(dates), 1))))
    return Attempt(start - escape_days(route.wanted, home.system), days, paths)
