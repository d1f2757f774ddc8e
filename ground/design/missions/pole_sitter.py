"""Year-long orbits that keep a planet's polar cap in view, or the limits that rule one out.

The problem has many local optima, and IPOPT can stall from cold. The orbits of least lightness form
a smooth family that is easy to enter at a middling view, so the hard cases are continued from it.
"""

import dataclasses
import math
from collections.abc import Callable
from contextlib import suppress
from decimal import ROUND_CEILING, Context
from functools import cached_property

from ground.design.missions.motion import Motion
from ground.design.missions.pole_orbit import (
    LIGHTNESS_FLOOR,
    PoleOrbit,
    cold_start,
    continued,
    refined,
    resized,
)
from ground.errors import InputError, SolverError
from ground.mission.references import PoleSitter
from ground.progress import OutOfTime, count_cuts, if_time_allows

# Angles from the pole at which to enter the family. A tight cone limit needs a wide one.
_ENTRY_OPENINGS_DEG = (36, 48, 58, 63)
_ENTRY_LIGHTNESS = 5.0  # a first guess, in Hill radii, which is how the lightness needed scales
_CUSHION = 1e-5  # a limit moves by less than this from one fine mesh to another
_SEARCH_TIME = 0.5  # the share of a limit of time, after which an orbit in hand will do


def design_pole_sitter(wanted: PoleSitter, motion: Motion) -> PoleOrbit:
    """Raises InputError, with the nearest feasible values, for more than the sail can do."""
    limits = _Limits(wanted, motion)
    if wanted.optimise != "distance":
        return limits.least() if wanted.optimise == "lightness" else limits.highest()
    with suppress(SolverError):
        return refined(wanted, cold_start(wanted, motion))

    solved: list[PoleOrbit | None] = []
    exists = False
    for limit in (limits.least, limits.highest):
        start = None
        try:
            start = limit()
            if _is_within_reach(start, wanted, motion):
                exists = True
                return refined(wanted, continued(wanted, motion, start))
        except SolverError as error:
            failure = error
        solved.append(start)
    if exists or not any(solved):
        raise SolverError(f"no pole-sitter was found, though one may exist: {failure}")
    if count_cuts():  # the limits may be poor ones
        raise OutOfTime
    raise InputError(_refusal(wanted, *solved))


def _is_within_reach(orbit: PoleOrbit, wanted: PoleSitter, motion: Motion) -> bool:
    """Whether it gives the view with a sail no larger than this one."""
    return (
        orbit.lightness <= motion.sail.lightness * (1 + 1e-12)
        and orbit.elevation >= wanted.elevation + wanted.margin - 1e-12
    )


class _Limits:
    """The least lightness for the view, and the highest elevation for the sail.

    Neither search starts from the value that it replaces. A design that is asked for just past a
    stated limit therefore finds that limit's orbit again, and can continue from it.
    """

    def __init__(self, wanted: PoleSitter, motion: Motion) -> None:
        self._wanted, self._motion = wanted, motion
        lightness = _ENTRY_LIGHTNESS * motion.system.reach
        self._typical = resized(motion, lightness / motion.sail.lightness)

    def least(self) -> PoleOrbit:
        wanted = dataclasses.replace(self._wanted, optimise="lightness")
        return self._best(wanted, self._typical, lambda orbit: math.log(orbit.lightness))

    def highest(self) -> PoleOrbit:
        wanted = self._view(_ENTRY_OPENINGS_DEG[0], "elevation")
        return self._best(wanted, self._motion, lambda orbit: -orbit.elevation)

    def _best(
        self, wanted: PoleSitter, motion: Motion, cost: Callable[[PoleOrbit], float]
    ) -> PoleOrbit:
        """The better of a cold start and the family's orbit. Either can be a poor local optimum."""
        found = []
        try:
            found.append(cold_start(wanted, motion))
        except SolverError as error:
            failure = error
        try:
            with if_time_allows(_SEARCH_TIME, is_needed=not found):
                if self._entry:
                    found.append(continued(wanted, motion, self._entry))
        except SolverError as error:
            failure = error
        for orbit in sorted(found, key=cost):
            try:
                return refined(wanted, orbit)
            except SolverError as error:
                failure = error
        raise failure

    @cached_property
    def _entry(self) -> PoleOrbit | None:
        for opening in _ENTRY_OPENINGS_DEG:
            with suppress(SolverError):
                return cold_start(self._view(opening, "lightness"), self._typical)
        return None

    def _view(self, opening_deg: float, optimise: str) -> PoleSitter:
        latitude = self._wanted.latitude
        elevation = latitude - math.radians(opening_deg)
        return dataclasses.replace(self._wanted, elevation=elevation, margin=0.0, optimise=optimise)


def _refusal(wanted: PoleSitter, least: PoleOrbit | None, highest: PoleOrbit | None) -> str:
    """Each limit is rounded to its feasible side, so that it can be typed in as it stands."""
    if highest is None:
        keeps = "the highest elevation for this sail could not be solved for"
    elif (reach := math.degrees(highest.elevation - wanted.margin - _CUSHION)) < 0:
        keeps = "this sail cannot stay above the horizon"
    else:
        keeps = f"this sail can keep {math.floor(100 * reach) / 100:.2f}° at most"
    view = f"{math.degrees(wanted.elevation):g}°"
    if least is None or least.lightness < 1.001 * LIGHTNESS_FLOOR * least.motion.system.reach:
        needs = f"the least lightness number for {view} could not be solved for"
    else:
        needed = Context(4, ROUND_CEILING).create_decimal(least.lightness * (1 + _CUSHION))
        needs = f"{view} needs a lightness number of {needed}"
    needs += f", at {math.degrees(wanted.min_sun_angle):g}° from the Sun" * bool(
        wanted.min_sun_angle
    )
    return f"reference.min_elevation_deg: {keeps}, and {needs}."
