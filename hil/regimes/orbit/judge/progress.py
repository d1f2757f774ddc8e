"""A leg's secular progress, as a share of what was planned for the same time."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from gnc.records import Array
from ground.astro.timescales import DAY
from ground.design.orbit.floor import keeps_floor, periapsis_floor
from ground.design.orbit.tolerance import element_sizes
from ground.mission.element_keys import KEYS
from ground.mission.free_time import free_time
from hil.judge.allowance import allowed
from hil.judge.samples import normals_of
from hil.judge.verdict import Finding, finding
from hil.regimes.orbit.judge.elements import Series, in_planner_units
from hil.regimes.orbit.judge.leg import Leg
from hil.regimes.orbit.judge.planned_orbit import PlannedOrbit, planned_orbit
from hil.regimes.orbit.judge.thrust_left import shares_left

# A plan that gains less than this in an orbit, in units of ε a²/μ, is counted as gaining this much,
# so that rounding cannot pass for progress. A sail that is free to thrust gains from 2 to 10.
LEAST_PLANNED = 0.1
_BARRED = 0.25  # of what the sail would gain with nothing held; it stands in for such a plan too
_SEASON = 10 * DAY  # over which the Sun, the node and the weather change a plan
_UNNOTICED = 0.995  # of the gain: a share is printed to two digits
_MOST_PLANS, PLANS_WITH_DRIFT = 6, 3


class Plans:
    """One-orbit plans at even times of a stretch of a leg, each standing for its part of it."""

    def __init__(self, leg: Leg, first: int, last: int, least: int = 1) -> None:
        orbits = leg.orbits
        self._leg, self._rows = leg, (first, last)
        start, end = orbits.revolutions[[first, last]]
        seasons = 1 + int((orbits.times[last] - orbits.times[first]) / _SEASON)
        count = max(min(max(seasons, least), _MOST_PLANS, int(end - start)), 1)
        shares = (np.arange(count) + 0.5) / count
        laps = start + (end - start) * shares - 0.5
        if leg.mission.commands:  # in orbits that they leave to guidance
            free = free_time(leg.mission, orbits.times[first : last + 1])
            laps = np.interp(
                free[0] + np.ptp(free) * shares, free, orbits.revolutions[first : last + 1]
            )
            laps = np.clip(laps - 0.5, start, max(end - 1, start))
        starts = orbits.true_states[orbits.rows_at(laps, first, last)]
        found = ((start, planned_orbit(leg.mission, start)) for start in starts)
        self._orbits = [(start, orbit) for start, orbit in found if orbit]
        self.revolutions = end - start

    def total(self, of_one: Callable[[PlannedOrbit], Array | float]) -> Array:
        """Over the stretch. It is zero if no orbit could be planned."""
        each = [of_one(orbit) for _, orbit in self._orbits] or [0.0]
        return np.array(each).mean(axis=0) * self.revolutions

    @cached_property
    def shares_left(self) -> dict[str, float]:
        """Of the sail's gain, by each cause that takes some."""
        shares = shares_left(self._leg, *self._rows, self._orbits)
        return {cause: share for cause, share in shares.items() if share < _UNNOTICED}

    @property
    def allowed(self) -> float:
        """The share of the sail's own part of the plan that is asked for."""
        return allowed(math.prod(self.shares_left.values()))

    def allowance(self) -> list[Finding]:
        share = math.prod(self.shares_left.values())
        told = {"share_left": share, "causes": [*self.shares_left], "is_allowed": self.allowed < 1}
        return [finding("allowance", "none", self._leg.start, **told)] * bool(self.shares_left)

    @cached_property
    def own_shares(self) -> Array:
        """For each element, what the sail's own force did in these orbits over what it was to do.

        It is infinite where the plan leaves the work to gravity.
        """
        states, flown, planned = self._leg.true_states, 0.0, 0.0
        for start, orbit in self._orbits:
            # A state has the attitude that was held in the step before it.
            rows = np.searchsorted(states["time"], orbit.node_times(start)).clip(0, len(states) - 1)
            normals = orbit.nodes.in_sunlight_axes(normals_of(states["quaternion"][rows]))
            way = np.sign(orbit.direction) / (orbit.strength * orbit.sizes * len(self._orbits))
            flown += way * orbit.sail_change(normals)
            planned += way * (orbit.change - orbit.drift) * self.allowed
        flown *= self._leg.mission.truth.lightness_factor
        return np.where(planned > LEAST_PLANNED, flown / np.fmax(planned, LEAST_PLANNED), math.inf)


def judge_change(leg: Leg) -> list[Finding]:
    """Each element must have gone its way by the least share of its planned change."""
    guidance, plans = leg.mission.guidance, Plans(leg, leg.first, leg.last)
    names = [name for name in KEYS if name in guidance.change or name in guidance.hold]
    rates = np.array([guidance.change.get(name, 0.0) for name in names])
    signs, sizes = np.sign(rates), element_sizes(leg.mission)
    parts = np.abs(rates) / [sizes[name] for name in names]

    def measure(series: Series) -> Array:
        values = [in_planner_units(series, name) for name in names]
        return np.array([*values, *(series[KEYS[name]] for name in names)])

    changes, as_printed = np.split(leg.orbits.secular_change(measure, leg.first, leg.last), 2)
    least = plans.total(lambda orbit: LEAST_PLANNED * orbit.strength * orbit.sizes)
    least = np.fmax(least * parts / parts.max(), 1e-300)
    room = np.fmax(_room(leg, names, signs), least / leg.revolutions)
    planned = signs * plans.total(lambda orbit: _lessened(orbit, orbit.change, plans.allowed))
    free = signs * plans.total(lambda orbit: _lessened(orbit, orbit.free_change, plans.allowed))
    least = np.where(planned < least, np.fmax(least, _BARRED * free), least)
    planned, least = np.fmin(planned, room), np.fmin(least, room)
    shares = signs * changes / np.fmax(planned, least)
    # Neither gravity's drift nor a user's force must pass a sail that does nothing.
    helped = signs * plans.total(lambda orbit: orbit.drift)
    helped = helped > leg.least_share / 2 * np.fmax(planned, least)
    helped |= bool(leg.mission.own_of("force"))
    own = np.full(len(names), math.inf)
    if helped.any():
        own[helped] = Plans(leg, leg.first, leg.last, PLANS_WITH_DRIFT).own_shares[helped]
    found = []
    for i in np.flatnonzero(rates):
        is_own = bool(own[i] < leg.least_share <= shares[i])
        share = own[i] if is_own else shares[i]
        is_met = share >= leg.least_share
        found.append(
            finding(
                "change",
                "met" if is_met else "missed",
                None if is_met else leg.end,
                element=names[i],
                key=KEYS[names[i]],
                change=as_printed[i],
                days=(leg.end - leg.start) / DAY,
                share_of_plan=share if planned[i] >= least[i] else None,
                is_own=is_own,
                least_share=leg.least_share,
            )
        )
    return found + plans.allowance()


def _lessened(orbit: PlannedOrbit, change: Array, share: float) -> Array:
    """With only this share of the sail's part in it."""
    return change - (1 - share) * (change - orbit.drift)


def _room(leg: Leg, names: list[str], signs: Array) -> Array:
    """How far each element can go its way before the orbit is circular, flat or at its floor."""
    series = leg.series([leg.first])
    start = {name: float(in_planner_units(series, name)[0]) for name in KEYS}
    mission = leg.mission
    lowest = periapsis_floor(mission) if keeps_floor(mission) else mission.orbit.body.radius
    height = max(start["periapsis"] - math.log(lowest), 0.0)
    most_e = 1 - (1 - start["e"]) * math.exp(-height)
    ends = {name: (start[name] - height, math.inf) for name in ("a", "periapsis")}
    ends |= {"e": (0, most_e), "ex": (-most_e, most_e), "ey": (-most_e, most_e)}
    ends |= dict.fromkeys(("i", "gamma2"), (0, math.pi))
    limits = [
        ends.get(n, (-math.inf, math.inf))[int(s > 0)] for n, s in zip(names, signs, strict=True)
    ]
    return np.abs(np.subtract(limits, [start[name] for name in names]))
