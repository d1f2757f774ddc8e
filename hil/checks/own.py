"""The user's own checks: functions from a `Setup` to its `Check`s, as the built-in ones are."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from gnc.law_errors import LawError, account
from gnc.own.part import PlainCheck, decorator_of
from gnc.records import Array, Records
from ground.errors import InputError
from ground.mission.own import OwnChoice
from hil.checks.check import Check, Measure, Setup
from hil.recording import Step

_OF_THE_WHOLE = ("completed", "goal", "stack", "expect ")  # the bench's own, after the flight


def own_check(function: Any = None, *, settings: Mapping[str, Any] | None = None) -> Any:
    """Decorates `checks(setup)`, to give it settings with these defaults in `setup.settings`."""
    return decorator_of(PlainCheck)(function, settings=settings)


def own_checks(setup: Setup, taken: Iterable[str] = ()) -> list[Check]:
    """New ones, which have seen no step. Raises InputError for any that could not fail."""
    checks, names = [], set(taken)
    for part in setup.mission.own_of("check"):
        with _blaming(part, InputError):
            made = part.compiled.function(setup._replace(settings=dict(part.settings)))
            made = list(made) if isinstance(made, Iterable) else [made]
        if not made or not all(isinstance(check, Check) for check in made):
            problem = f"must return a hil.Check or a list of them, not {made!r:.60}"
            raise InputError(f"bench.checks: {part.name} {problem}.")
        for check in made:
            if problem := _problem_with(check, names):
                raise InputError(
                    f"bench.checks: the check {check.name!r} of {part.name} {problem}."
                )
            names.add(check.name)
            assert check.measure
            fresh = Check(check.name, str(check.unit), float(check.high), low=float(check.low))
            checks.append(replace(fresh, measure=_guarded(part, check.measure)))
    return checks


def _problem_with(check: Check, names: set[str]) -> str:
    if not (isinstance(check.name, str) and check.name.isprintable() and check.name):
        return "needs a name, in plain text"
    if check.name in names or check.name in _OF_THE_WHOLE or check.name.startswith("expect "):
        return "has the name of another. Rename it"
    if not callable(check.measure):
        return "needs a `measure`: a function from a block of steps to a number for each"
    bounds = check.low, check.high
    if (
        not all(isinstance(x, int | float | np.number) for x in bounds)
        or not bounds[0] <= bounds[1]
    ):
        return "needs numbers for its bounds, with `low` no more than `high`"
    return "" if any(map(math.isfinite, bounds)) else "cannot fail. Give it a `low` or a `high`"


def _guarded(part: OwnChoice, measure: Measure) -> Measure:
    def guarded(steps: Records[Step]) -> Array:
        with _blaming(part, LawError):
            values = np.asarray(measure(steps.copy()), float)
        if values.shape != steps.shape:
            raise LawError(
                f"your check {part.compiled.name} must give one number for each of its"
                f" {len(steps)} steps, not an array of shape {values.shape}"
            )
        return values

    return guarded


@contextmanager
def _blaming(part: OwnChoice, kind: Callable[[str], Exception]) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        where = account(error, part.compiled.function.__module__)
        raise kind(f"your check {part.compiled.name} raised {where}") from error
