"""The planned ways to a target orbit, and the share of each that a leg has flown.

Distances are in regular changes: Δa/a, Δe and radians of tilt.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from gnc.records import Array
from ground.design.orbit.strength import sunlight_strength
from ground.design.orbit.tolerance import Aim, element_sizes
from ground.design.transfer.search import Transfer
from ground.mission.sun import sun_track
from hil.regimes.orbit.judge.elements import Series, element_series, errors_of
from hil.regimes.orbit.judge.leg import Leg
from hil.regimes.orbit.judge.planned_orbit import PlannedOrbit, planned_orbit
from hil.regimes.orbit.judge.progress import LEAST_PLANNED, PLANS_WITH_DRIFT, Plans

# The weight of an element that starts on its target. A transfer may borrow from it on the way, and
# so does a sail that merely faces the Sun.
_BORROWED = 0.1
_LEAST_RATE = 0.5  # of the transfer's, while it leads away
_OFF_THE_PATH = 0.25  # of the change that the sail has made
_WELL_NEARER = 0.25  # of what an even rate over the whole transfer would give
_NEARLY_BARRED = 0.1  # a straight line that is this much slower than the local law is no plan


class Way(ABC):
    duration: float | None = None  # of the whole, if that is known

    def __init__(self, leg: Leg, aims: list[Aim]) -> None:
        self._leg, self._aims, self._least = leg, aims, leg.least_share
        sizes = element_sizes(leg.mission)
        self._scales = np.array([[aim.unit / sizes[next(iter(aim.values))]] for aim in aims])

    @abstractmethod
    def share(self, first: int) -> float | None:
        """From this row to the leg's end. None if the plan is to wait for a better season."""

    @abstractmethod
    def share_on_arrival(self, time: float) -> float | None:
        """The time that was planned over the time taken."""

    def neglected(self) -> list[tuple[Aim, float]]:
        """The aims that have made under the least share of their own planned progress, with it."""
        return []

    def has_strayed(self) -> bool:
        """Whether the sail has gone further from its target, and not as the way leads."""
        return False

    def _errors(self, series: Series) -> Array:
        return self._scales * [errors_of(aim, series) for aim in self._aims]

    def _distances(self, series: Series) -> Array:
        return np.linalg.norm(self._errors(series), axis=0)


class StraightWay(Way):
    def share(self, first: int) -> float:
        leg, plans = self._leg, Plans(self._leg, first, self._leg.last)
        closed = -float(leg.orbits.secular_change(self._distances, first, leg.last))
        planned = min(self._planned(plans), self._distances(leg.series([first]))[0])
        share = closed / planned if planned > 0 else 0.0
        # Neither gravity's drift nor a user's force must pass a sail that does nothing.
        drift = plans.total(lambda orbit: _closing(orbit, orbit.drift))
        is_helped = drift > self._least / 2 * planned or leg.mission.own_of("force")
        if share >= self._least and is_helped:
            own = Plans(leg, first, leg.last, PLANS_WITH_DRIFT).own_shares.min()
            return own if own < self._least else share
        return share

    def share_on_arrival(self, time: float) -> float | None:
        leg, orbits = self._leg, self._leg.orbits
        last = int(np.searchsorted(orbits.times, time))
        if orbits.revolutions[last] - orbits.revolutions[leg.first] < 1:
            return None
        before, after = self._distances(leg.series([leg.first, last]))
        planned = self._planned(Plans(leg, leg.first, last))
        return (before - after) / planned if planned > 0 else None

    def _planned(self, plans: Plans) -> float:
        """No slower than in the leg's first orbit, so that a law's own dead end is no excuse."""
        first = _planned_closing(self._first_orbit) if self._first_orbit else 0.0
        whole = max(float(plans.total(_planned_closing)), first * plans.revolutions)
        return plans.allowed * whole

    @cached_property
    def _first_orbit(self) -> PlannedOrbit | None:
        return planned_orbit(self._leg.mission, self._leg.true_states[0])


class TransferWay(Way):
    """A least-time transfer that starts with the leg, and may lead away from the target.

    A sail that follows it is making progress, and so is one that closes in by another way.
    """

    duration: float

    def __init__(self, leg: Leg, aims: list[Aim], transfer: Transfer) -> None:
        super().__init__(leg, aims)
        self.duration, self._times = transfer.duration, leg.start + transfer.times
        shapes = np.array([[a, *np.multiply(e, x), *z] for a, e, (x, _, z) in transfer.orbits])
        to_sun = sun_track(leg.mission, self._times)[:, :3]
        self._path = self._errors(element_series(shapes, leg.orbits.frames, to_sun))
        is_far = [errors_of(aim, leg.series([leg.first])) > aim.tolerance for aim in aims]
        self._weights = np.where(is_far, 1, _BORROWED)

    def share(self, first: int) -> float | None:
        leg, orbits = self._leg, self._leg.orbits

        def measure(series: Series) -> Array:
            errors = self._weights * self._errors(series)
            return np.vstack([errors, np.linalg.norm(errors, axis=0)])

        *moved, grown = orbits.secular_change(measure, first, leg.last)
        times, path = orbits.times[[first, leg.last]], self._weights * self._path
        evenly = np.linalg.norm(path[:, 0]) * np.ptp(times) / self.duration
        closing = -grown / min(evenly, measure(leg.series([first]))[-1, 0])
        planned = np.diff([np.interp(times, self._times, errors) for errors in path])[:, 0]
        laps = orbits.revolutions[leg.last] - orbits.revolutions[first]
        nothing = _BORROWED * LEAST_PLANNED * sunlight_strength(leg.mission) * laps
        if (length := np.linalg.norm(planned)) < nothing:
            return None if times[1] < self._times[-1] and closing < self._least else closing
        following = float(moved @ planned / length**2)
        follows = following >= self._least and np.linalg.norm(moved - planned) < length
        return following if follows or max(following, closing) < self._least else closing

    def share_on_arrival(self, time: float) -> float | None:
        return self.duration / (time - self._leg.start) if time > self._leg.start else None

    def neglected(self) -> list[tuple[Aim, float]]:
        """Only those that a sail at half the rate would have brought well nearer by now."""
        leg, half = self._leg, (self._leg.end - self._leg.start) / 2
        times = leg.start + np.array([half, 2 * half])
        by_half, by_now = np.transpose(
            [row[0] - np.interp(times, self._times, row) for row in self._path]
        )
        evenly = self._path[:, 0] * min(half / self.duration, 1)
        counts = (self._weights[:, 0] == 1) & (np.fmin(by_half, by_now) > _WELL_NEARER * evenly)
        closed = -leg.orbits.secular_change(self._errors, leg.first, leg.last)
        shares = ((self._aims[i], closed[i] / by_now[i]) for i in np.flatnonzero(counts))
        return [(aim, share) for aim, share in shares if share < self._least]

    def has_strayed(self) -> bool:
        """Only the transfer's own path, at half its rate or more, excuses a greater distance."""
        leg = self._leg
        if leg.orbits.secular_change(self._distances, leg.first, leg.last) < 0:
            return False
        if (share := self.share(leg.first)) is not None and share < _LEAST_RATE:
            return True
        moved = leg.orbits.secular_change(self._errors, leg.first, leg.last)[:, None]
        times = leg.start + np.geomspace(_LEAST_RATE, 2, 200) * (leg.end - leg.start)
        path = np.array([np.interp(times, self._times, row) - row[0] for row in self._path])
        apart = [
            np.linalg.norm(weights * (path - moved), axis=0) / np.linalg.norm(weights * moved)
            for weights in (1, self._weights)
        ]
        return bool(np.max(apart, axis=0).min() > _OFF_THE_PATH)


def _closing(orbit: PlannedOrbit, change: Array) -> float:
    """How much nearer to the target this change brings the orbit."""
    way = orbit.direction / orbit.sizes
    return float(change / orbit.sizes @ way / (np.linalg.norm(way) or 1.0))


def _planned_closing(orbit: PlannedOrbit) -> float:
    straight, local = _closing(orbit, orbit.change), _closing(orbit, orbit.free_change)
    planned = straight if straight > _NEARLY_BARRED * local else local
    return max(planned, LEAST_PLANNED * orbit.strength)
