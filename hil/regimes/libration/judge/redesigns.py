"""What the ground changed of a reference in flight. In the circular problem that is nothing."""

from collections.abc import Iterator

import numpy as np

from ground.design.n_body.gains import RealTrajectory
from ground.design.three_body.trajectory import Trajectory
from ground.digits import format_number


class Redesigns:
    def __init__(self, path: Trajectory, end: float) -> None:
        """Only those that went up before this canonical time count."""
        courses = path.courses if isinstance(path, RealTrajectory) else ()
        self._path, self._end = path, end
        self._courses = [*courses[:1], *(each for each in courses[1:] if each.start < end)]

    def outcomes(self) -> dict[str, float]:
        return {"redesigns": len(self._courses) - 1} if self._courses else {}

    def paths(self) -> tuple[tuple[float, Trajectory], ...]:
        """By their starts in seconds. Each is the whole reference that was followed."""
        later = self._courses[1:]
        return tuple((x.start * x.problem.sky.system.time_unit, self._path) for x in later)

    def remarks(self) -> Iterator[str]:
        if len(self._courses) < 2:
            return
        first, last = self._courses[0], self._courses[-1]
        system, count = first.problem.sky.system, len(self._courses) - 1
        share = last.problem.bare_film.lightness / first.problem.film.lightness
        yield (
            f"The ground designed the reference again {'once' if count == 1 else f'{count} times'},"
            f" last on day {last.start * system.days:,.0f}, for a sail with {100 * share:.2f} % of"
            " the force first planned."
        )
        if last.arrival < self._end < first.path.times[-1] and not first.arrival:
            times = np.linspace(last.start, self._end, 200)
            moved = np.linalg.norm((last.states(times) - first.states(times))[:, :3], axis=1).max()
            yield f"That moved it by up to {format_number(moved * system.distance / 1e3)} km."
