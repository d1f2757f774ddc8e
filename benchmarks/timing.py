"""Timing that is fair on a noisy machine, and the table it is printed in."""

from collections.abc import Callable
from time import perf_counter, process_time

Clock = Callable[[], float]


def seconds(action: Callable[[], object], clock: Clock = perf_counter) -> float:
    start = clock()
    action()
    return clock() - start


def fastest(
    *actions: Callable[[], object], rounds: int = 7, clock: Clock = process_time
) -> list[float]:
    """The best time of each, taken in turn so that a slow spell touches all alike.

    The default clock is this process's CPU time. Work in other processes needs the wall's.
    """
    for action in actions:
        action()
    times = [[seconds(action, clock) for action in actions] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def readable(duration: float) -> str:
    size, unit = next(x for x in ((1, "s"), (1e-3, "ms"), (0, "µs")) if duration >= x[0])
    return f"{duration / (size or 1e-6):.3g} {unit}"


def compare(name: str, ours: float, peer: str, theirs: float) -> None:
    ratio = f"{theirs / ours:,.3g}× faster" if ours < theirs else f"{ours / theirs:.2f}× as long"
    ratio = f"{theirs / ours:,.0f}× faster" if theirs > 100 * ours else ratio
    print(
        f"{name:<43} {readable(ours):>10}   {peer:<26}{readable(theirs):>10}   {ratio}", flush=True
    )


def note(name: str, text: str) -> None:
    print(f"{name:<43} {text}", flush=True)
