"""The least time and the course of a leg with ends, from a path that is near the answer."""

from contextlib import suppress
from dataclasses import replace

from gnc.physics.constants import AU
from ground.astro.equinoctial import UNIT_DAYS
from ground.design.collocation.mesh import refine
from ground.design.collocation.path import Path
from ground.design.cruise import search
from ground.design.cruise.ends.joined import Joined
from ground.design.cruise.ends.passage import (
    Passage,
    is_departing,
    split,
)
from ground.design.cruise.problem import Leg
from ground.errors import SolverError
from ground.mission.cruise import BerthTarget
from ground.progress import if_time_allows

WORK = 3  # times what a course in open space may take
_MOON_SOFTENING = 1.5e8 / AU, 5e7 / AU
_FINENESS = 1.5  # of the course's arcs, over those of the search
_SETTLED = 1 / UNIT_DAYS  # a change in the time of arrival, after which the ends are as they were
_MOST_ROUNDS, _ITERATIONS = 6, 80
_IMPROVING_TIME = 0.7  # the share of a limit of time, after which a path is kept as it is
_DRIFT = 2  # times that allowed in open space, as the ends' gravity is that on the last answer


def has_ends(leg: Leg) -> bool:
    """Whether it starts or ends inside a planet's gravity."""
    return isinstance(leg.target, BerthTarget) or is_departing(leg)


def quickest(leg: Leg, guess: Path) -> Path:
    """The local optimum, from the path of a like leg."""
    passage = split(leg, guess)
    found = Joined(passage, _ITERATIONS).quickest()
    # Each answer has the planets' places, the mesh and the bounds of the one before.
    with suppress(SolverError), if_time_allows(_IMPROVING_TIME):
        for done in range(_MOST_ROUNDS):
            gain = passage.time - found.time
            if (gain if done else abs(gain)) < _SETTLED:
                break
            passage = split(leg, found.joined())
            found = Joined(passage, _ITERATIONS, is_near=True).quickest()
    return found.joined()


def past_the_moon(passage: Passage) -> Path:
    """An arrival is guessed without the Moon, whose mass is then drawn together by stages."""
    path = passage.joined()
    for softening in _MOON_SOFTENING if passage.arrival and passage.arriving.moon else ():
        guess = split(passage.leg, path)
        path = Joined(guess, _ITERATIONS, softening=softening).quickest().joined()
    return path


def gentlest(leg: Leg, quick: Path, time: float) -> Path:
    """At this time, a little after that path's, with the least and smoothest cone angle."""
    passage = Joined(split(leg, quick), 2 * _ITERATIONS).gentlest(time)

    def again(guess: Passage) -> list[Path]:
        nonlocal passage
        passage = Joined(guess, 2 * _ITERATIONS, is_near=True).gentlest(time)
        return [passage.middle] if passage.middle else []

    with suppress(SolverError):  # each answer is a course, and a finer one only spares feedback
        if middles := again(split(leg, passage.joined(), _FINENESS)):
            motions, drift = [passage.middle_leg.motion], _DRIFT * search.course_drift(quick)
            refine(motions, middles, lambda x: again(replace(passage, middle=x[0])), drift, most=1)
    return passage.joined()
