"""Timing that is fair on a noisy machine, and the table it is printed in."""

import statistics
from collections.abc import Callable
from time import perf_counter


def seconds(action: Callable[[], object]) -> float:
    start = perf_counter()
    action()
    return perf_counter() - start


def medians(*actions: Callable[[], object], rounds: int = 7) -> list[float]:
    """The median time of each, taken in turn so that a slow spell touches all alike."""
    for action in actions:
        action()
    times = [[seconds(action) for action in actions] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def readable(duration: float) -> str:
    size, unit = next(x for x in ((1, "s"), (1e-3, "ms"), (0, "µs")) if duration >= x[0])
    return f"{duration / (size or 1e-6):.3g} {unit}"


def compare(name: str, ours: float, peer: str, theirs: float) -> None:
    ratio = f"{theirs / ours:,.3g}× faster" if ours < theirs else f"{ours / theirs:.2f}× as long"
    ratio = f"{theirs / ours:,.0f}× faster" if theirs > 100 * ours else ratio
    print(
        f"{name:<44}{readable(ours):>10}   {peer:<26}{readable(theirs):>10}   {ratio}", flush=True
    )


def note(name: str, text: str) -> None:
    print(f"{name:<44}{text}", flush=True)
