"""How a design says what it is doing, and learns that its time is up.

Every design bounds its own work, by counts and never by the clock, so that it is repeatable. A
limit of time is the user's choice, and only ends it sooner. A search is written like this:

    for done, start in enumerate(starts):
        report("Searching for the transfer", done, len(starts))
        if found and time_is_up(share=0.8):  # leave a fifth of the time for what follows
            break
        check_time()  # with nothing to give, it raises OutOfTime
        ...

Nobody need listen, and there need be no limit. Both belong to the thread that set them.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field

from ground.errors import InputError, SolverError

Progress = Callable[[str, int, int], None]  # what is going on, how much is done, and the total or 0


class OutOfTime(Exception):
    """It is no SolverError, lest it be taken for a start that failed. `time_limit` makes it one."""


@dataclass
class TimeLimit:
    seconds: float
    began: float  # on the monotonic clock
    share: float = 1.0  # of the seconds, that the work in hand may run to
    stage: str = "starting"
    cuts: list[str] = field(default_factory=list)  # the stage that was running at each

    @property
    def reason(self) -> str:
        """For ending with no design."""
        return (
            f"no design was ready in the {self.seconds:g} s allowed: it was still {self.stage}."
            " Allow more time, or leave the limit out"
        )

    @property
    def warning(self) -> str:
        """Of a design that was cut short."""
        return (
            f"the design was cut short to end in the {self.seconds:g} s allowed, while"
            f" {' and '.join(dict.fromkeys(self.cuts))}. It is the best so far, and is not cached"
        )


_listener: ContextVar[Progress | None] = ContextVar("listener", default=None)
_limit: ContextVar[TimeLimit | None] = ContextVar("limit", default=None)
_wants_advice = ContextVar("wants_advice", default=True)


def report(stage: str, done: int = 0, total: int = 0) -> None:
    """`stage` begins with a verb in -ing, such as "Refining the mesh". It is cheap to repeat."""
    if limit := _limit.get():
        limit.stage = stage[0].lower() + stage[1:]
    if listener := _listener.get():
        listener(stage, done, total)


def time_is_up(share: float = 1.0) -> bool:
    """Whether this share of the time is spent. Ask only if you would stop: a yes marks a cut."""
    limit = _limit.get()
    if not limit or time.monotonic() - limit.began < min(share, limit.share) * limit.seconds:
        return False
    limit.cuts.append(limit.stage)
    return True


def check_time() -> None:
    """Raises OutOfTime if the time is up."""
    if time_is_up():
        raise OutOfTime


def seconds_left() -> float:
    """For a solver that watches the clock itself. Infinite if there is no limit."""
    limit = _limit.get()
    return limit.began + limit.share * limit.seconds - time.monotonic() if limit else math.inf


def count_cuts() -> int:
    """How often work has been cut short so far. Once it has, nothing more is final."""
    limit = _limit.get()
    return len(limit.cuts) if limit else 0


@contextmanager
def if_time_allows(share: float = 1.0, *, is_needed: bool = False) -> Iterator[None]:
    """For work that only improves a result. It is dropped once this share of the time is spent.

    Work that `is_needed`, as there is no result yet, runs as if it were outside the block.
    """
    if is_needed:
        yield
        return
    limit = _limit.get() or TimeLimit(math.inf, 0.0)
    before, limit.share = limit.share, min(share, limit.share)
    try:
        with suppress(OutOfTime):
            yield
    finally:
        limit.share = before


def wants_advice() -> bool:
    """False if nobody will read a design's warnings and budgets. Its table must be the same."""
    return _wants_advice.get()


@contextmanager
def without_advice() -> Iterator[None]:
    token = _wants_advice.set(False)
    try:
        yield
    finally:
        _wants_advice.reset(token)


@contextmanager
def listening(listener: Progress) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def time_limit(
    seconds: float | None, began: float | None = None, share: float = 1.0
) -> Iterator[TimeLimit]:
    """Raises SolverError if its share of the time runs out. None keeps any limit in force."""
    if seconds is None:
        yield _limit.get() or TimeLimit(math.inf, 0.0)
        return
    if not seconds > 0:
        raise InputError(f"the limit of time must be above 0 seconds, and it is {seconds:g}")
    limit = TimeLimit(seconds, time.monotonic() if began is None else began, share)
    token = _limit.set(limit)
    try:
        yield limit
    except OutOfTime:
        raise SolverError(limit.reason) from None
    except SolverError:
        if limit.cuts:  # it may have failed only for want of the work that was dropped
            raise SolverError(limit.reason) from None
        raise
    finally:
        _limit.reset(token)
