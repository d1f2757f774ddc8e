"""Natural-parameter continuation: from a solved problem to a wanted one, by steps that adapt."""

from collections.abc import Callable
from typing import TypeVar

from ground.errors import SolverError
from ground.progress import report

Solution = TypeVar("Solution")

_FIRST_STEP, _LEAST_STEP = 0.25, 0.005


def continue_from(
    solution: Solution, solve: Callable[[float, Solution], Solution]
) -> tuple[Solution, float]:
    """The furthest solution, and its share of the way, which is 1 unless the steps stalled.

    `solve` is given a share and the last solution. Its SolverError shortens the step.
    """
    done, step = 0.0, _FIRST_STEP
    while done < 1:
        report("Continuing from an easier case", round(100 * done), 100)
        share = min(done + step, 1)
        try:
            solution = solve(share, solution)
            done, step = share, 1.5 * step
        except SolverError:
            if (step := step / 3) < _LEAST_STEP:
                break
    return solution, done
