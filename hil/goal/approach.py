"""Judge the way to a target orbit.

Distances are in regular changes: Δa/a, Δe and radians of tilt. A least-time transfer may lead away
from its target, so a sail that follows that plan is on course, and so is one that closes in.
"""

from functools import cached_property

import numpy as np

from gnc.records import Array
from ground.astro.timescales import DAY
from ground.design.orbit.restart import restarted
from ground.design.orbit.strength import sunlight_strength
from ground.design.orbit.tolerance import Aim, element_sizes
from ground.design.transfer.search import Transfer
from ground.mission.element_keys import KEYS
from ground.mission.sun import sun_track
from hil.goal.elements import Series, element_series, errors_of
from hil.goal.first_arc import judge_first_arc
from hil.goal.keeping import target_stays
from hil.goal.leg import WHOLE_ORBIT, Leg
from hil.goal.planned_orbit import PlannedOrbit, planned_orbit
from hil.goal.progress import LEAST_PLANNED, Plans
from hil.goal.steering import IDLE_ATTITUDES, unsteered
from hil.goal.verdict import Finding, finding

# The weight of an element that starts on its target. A transfer may borrow from it on the way, and
# so does a sail that merely faces the Sun.
_BORROWED = 0.1
_NEARLY_BARRED = 0.1  # a straight line that is this much slower than the local law is no plan


def judge_approach(leg: Leg, must_arrive: bool) -> list[Finding]:
    aims = [aim for aim in leg.aims if not aim.is_held]
    since, left = target_stays(leg, aims)
    way = _Way(leg, aims, leg.transfer)
    if left is not None:
        found = [finding("left-target", "missed", left)]
    elif since is not None:
        found = [finding("on-target", "met", since, share_of_plan=way.share_on_arrival(since))]
    elif leg.revolutions < WHOLE_ORBIT:
        found = judge_first_arc(leg, leg.transfer, way.late_transfer)
    else:
        found = way.judge()
        is_missed = any(each.status == "missed" for each in found)
        if is_missed and not must_arrive and (transfer := way.late_transfer()):
            found = _Way(leg, aims, transfer).judge()
    ends = leg.series([leg.first, leg.last])
    return found + [_error(aim, ends, shows_start=since is None) for aim in aims]


def _error(aim: Aim, ends: Series, shows_start: bool) -> Finding:
    first, last = errors_of(aim, ends)
    value = ends[KEYS[aim.name]][-1] if len(aim.values) == 1 else None
    errors = {"error": last, "first_error": first if shows_start else None}
    named = {"element": aim.name, "key": aim.key, "tolerance": aim.tolerance}
    return finding("error", value=value, **named, **errors)


class _Way:
    """`transfer` starts with the leg. With none, the plan is the straight line to the target."""

    def __init__(self, leg: Leg, aims: list[Aim], transfer: Transfer | None) -> None:
        self._leg, self._aims, self._transfer = leg, aims, transfer
        self._least = leg.mission.guidance.least_share
        sizes, start = element_sizes(leg.mission), leg.series([leg.first])
        self._scales = np.array([[aim.unit / sizes[next(iter(aim.values))]] for aim in aims])
        if transfer:
            is_far = [errors_of(aim, start) > aim.tolerance for aim in aims]
            self._scales *= np.where(is_far, 1, _BORROWED)

    def judge(self) -> list[Finding]:
        """Over the whole leg, and over its last quarter or its last orbit."""
        leg, orbits = self._leg, self._leg.orbits
        late_lap = orbits.revolutions[leg.last] - max(leg.revolutions / 4, 1)
        late = max(int(np.searchsorted(orbits.revolutions, late_lap, "right")) - 1, leg.first)
        share, late_share = self._share(leg.first), self._share(late)
        is_slow = share is not None and share < self._least
        planned_days = self._transfer and self._transfer.duration / DAY
        found = [
            finding(
                "approach",
                "missed" if is_slow else "on-course",
                leg.end if is_slow else None,
                share_of_plan=share,
                days=(leg.end - leg.start) / DAY,
                planned_days=planned_days,
                least_share=self._least,
            )
        ]
        if is_slow:
            return found
        if late_share is not None and late_share < self._least:
            return [*found, finding("stalled", "missed", orbits.times[late], late_share=late_share)]
        idle = IDLE_ATTITUDES * (late_share is not None)
        return found + unsteered(leg.true_states, leg.board_log, orbits.times[late], idle)

    def share_on_arrival(self, time: float) -> float | None:
        """The time that was planned over the time taken, if that is an orbit or more."""
        leg = self._leg
        if self._transfer and time > leg.start:
            return self._transfer.duration / (time - leg.start)
        last = int(np.searchsorted(leg.orbits.times, time))
        plans_an_orbit = leg.orbits.revolutions[last] - leg.orbits.revolutions[leg.first] >= 1
        if not plans_an_orbit:
            return None
        plans, (before, after) = (
            Plans(leg, leg.first, last),
            self._distances(leg.series([leg.first, last])),
        )
        planned = self._planned_closing(plans)
        return (before - after) / planned if planned > 0 else None

    def late_transfer(self) -> Transfer | None:
        """The plan that the ground would have made for an upload, which the board made itself."""
        from ground.laws.tables.transfer import design_transfer, flies_least_time

        leg, start = self._leg, self._leg.true_states[0]
        if not leg.first:
            return None
        mission = restarted(leg.mission, leg.start, start["position"], start["velocity"])
        is_planned = mission.orbit.e < 1 and flies_least_time(mission)
        return design_transfer(mission).transfer if is_planned else None

    def _share(self, first: int) -> float | None:
        """From this row to the leg's end. None if the plan is to wait for a better season."""
        leg, orbits = self._leg, self._leg.orbits

        def measure(series: Series) -> Array:
            return np.vstack([self._errors(series), self._distances(series)])

        *moved, grown = orbits.secular_change(measure, first, leg.last)
        distance = self._distances(leg.series([first]))[0]
        if not self._transfer:
            return self._straight_share(first, -grown, distance)
        times, duration = orbits.times[[first, leg.last]] - leg.start, self._transfer.duration
        whole = np.linalg.norm(self._path[:, 0])
        closing = -grown / min(whole * np.ptp(times) / duration, distance)
        planned = np.array(
            [np.diff(np.interp(times, self._transfer.times, row))[0] for row in self._path]
        )
        laps = orbits.revolutions[leg.last] - orbits.revolutions[first]
        if (
            np.linalg.norm(planned)
            < _BORROWED * LEAST_PLANNED * sunlight_strength(leg.mission) * laps
        ):
            return None if times[1] < duration and closing < self._least else closing
        following = float(moved @ planned / (planned @ planned))
        if np.linalg.norm(moved - planned) > np.linalg.norm(planned):  # further off than at rest
            return min(following, closing) if closing < self._least else closing
        return following if following >= self._least else max(following, closing)

    def _straight_share(self, first: int, closed: float, distance: float) -> float:
        plans = Plans(self._leg, first, self._leg.last)
        planned = min(self._planned_closing(plans), distance)
        share = closed / planned if planned > 0 else 0.0
        # Gravity's drift must not pass a sail that does nothing.
        if share >= self._least and plans.total(_drifting) > self._least / 2 * planned:
            own = Plans(self._leg, first, self._leg.last, 3).own_shares.min()
            return own if own < self._least else share
        return share

    def _planned_closing(self, plans: Plans) -> float:
        """No slower than in the leg's first orbit, so that a law's own dead end is no excuse."""
        at_first = _closing(self._first_orbit) * plans.revolutions if self._first_orbit else 0.0
        return max(float(plans.total(_closing)), at_first)

    @cached_property
    def _first_orbit(self) -> PlannedOrbit | None:
        return planned_orbit(self._leg.mission, self._leg.true_states[0])

    def _errors(self, series: Series) -> Array:
        return self._scales * [errors_of(aim, series) for aim in self._aims]

    def _distances(self, series: Series) -> Array:
        return np.linalg.norm(self._errors(series), axis=0)

    @cached_property
    def _path(self) -> Array:
        """The errors along the transfer."""
        assert self._transfer
        leg, orbits = self._leg, self._transfer.orbits
        shapes = np.array([[a, *np.multiply(e, axes[0]), *axes[2]] for a, e, axes in orbits])
        to_sun = sun_track(leg.mission, leg.start + self._transfer.times)[:, :3]
        return self._errors(element_series(shapes, leg.orbits.frames, to_sun))


def _along(orbit: PlannedOrbit, change: Array) -> float:
    """How much nearer to the target this change brings the orbit."""
    way = orbit.direction / orbit.sizes
    return float(change / orbit.sizes @ way / (np.linalg.norm(way) or 1.0))


def _closing(orbit: PlannedOrbit) -> float:
    straight, local = _along(orbit, orbit.change), _along(orbit, orbit.free_change)
    planned = straight if straight > _NEARLY_BARRED * local else local
    return max(planned, LEAST_PLANNED * orbit.strength)


def _drifting(orbit: PlannedOrbit) -> float:
    return _along(orbit, orbit.drift)
