"""The loop through the ground: follow a cruise, and design it again when it strays."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gnc.messages.step import State
from gnc.physics.constants import AU
from gnc.records import Array
from gnc.table import FlightTable
from ground.astro.equinoctial import canonical, in_si
from ground.astro.timescales import DAY
from ground.design.cruise.arrival import tolerance_ratio
from ground.design.cruise.course import replan
from ground.design.cruise.estimate import Estimate
from ground.designing import tables_along
from ground.errors import SolverError
from ground.mission.cruise import CruiseMission
from ground.mission.joins import Fix
from ground.regimes.cruise.joins import fix_at
from ground.regimes.cruise.tables import tracking_table
from hil.flight.operations import Busy, Operations
from hil.regimes.cruise.judge import CruiseJudge

_HOUR = 3600.0  # between the states that it keeps of an attitude loop's, which are seconds apart
_MOST_REDESIGNS = 100
_MOST_WITH_ENDS = 25  # each of which is several times the work
_MOST_FAILURES = 3  # in a row
# A course is kept if a new one would end this much later, and feedback will bring the sail to
# within this share of the tolerance.
_COSTLY, _SAFE_SHARE = 10 * DAY, 0.5


class GroundStation(Operations):
    """It knows only the states that the board was sent. The judge is told what it decides.

    Its own step is `stride` of the flight's. It predicts with the built-in law, whichever flies.
    """

    def __init__(self, flown: CruiseMission, judge: CruiseJudge) -> None:
        self.stride = max(int(_HOUR / flown.step), 1) if flown.attitude else 1
        mission = replace(flown, step=flown.step * self.stride, steps=flown.steps // self.stride)
        self._flown, self._mission, self._judge = flown, mission, judge
        self._course = judge.courses[0]
        self._estimate = Estimate(mission, canonical(self._course.states(np.zeros(1))[0]))
        operations = mission.operations
        self._contact, self._delay = (
            max(round(span / mission.step), 1) for span in (operations.contact, operations.delay)
        )
        self._error, self._heard = 0.0, bytearray()
        self._failures, self._is_done = 0, False

    def hear(self, step: int, state: bytes, while_busy: Busy) -> dict[int, FlightTable]:
        step //= self.stride
        if not step or (self._is_done and not self._mission.joins):
            return {}
        self._heard += state[: State.dtype.itemsize]
        if step % self._contact:
            return {}
        with while_busy():
            records, fitted = self._fit()
            is_astray = not self._is_done and self._is_astray(step, fitted)
            if is_astray and step + self._delay < self._mission.steps:
                return self._design_again(step, records["quaternion"][-1])
        return {}

    def fix(self, steps: int, told: Fix) -> Fix:
        """From every state so far. Only the attitude is taken from `told`."""
        if self._heard:
            self._fit()
        if not self._estimate.steps or told.normal is None:
            return told
        time = steps * self._flown.step
        state = in_si(self._estimate.carried(told.normal, time))
        return fix_at(self._mission, time, state, told.normal, self._estimate.thrust_scale)

    def _fit(self) -> tuple[np.ndarray, Array]:
        records, self._heard = np.frombuffer(self._heard, State.dtype), bytearray()
        return records, self._estimate.update(records)

    @property
    def _due(self) -> int:
        return round(self._course.arrival / self._mission.step)

    def _is_astray(self, step: int, fitted: Array) -> bool:
        mission, course = self._mission, self._course
        if (time := step * mission.step) < course.start + mission.step / 2:
            return False  # the last design has yet to go up
        if step < self._due:
            error = in_si(fitted[:, -1]) - course.states(np.array([time]))[0]
            self._error = float(np.linalg.norm(error[:3]))
            return self._error > self._judge.limit
        # A flight that ends on arrival has missed it, if it is still going.
        if not mission.until and (ago := step - self._due) < self._contact:
            self._is_done = self._arrival_ratio(fitted[:, -1 - ago]) <= 1
        return not self._is_done

    def _design_again(self, step: int, attitude: Array) -> dict[int, FlightTable]:
        mission, old, estimate = self._mission, self._course, self._estimate
        upload = step + self._delay
        table = tracking_table(mission.part_at(step * self.stride), old)
        state = estimate.predict(table, attitude, self._delay)[:, -1]
        film = estimate.film(self._delay)
        try:
            course = replan(mission, old, upload * mission.step, state, film, estimate.wear)
        except SolverError:
            course = None
        is_costly = not course or course.arrival > old.arrival + _COSTLY
        if is_costly and self._will_arrive(step, table, attitude):
            self._judge.keep(step * mission.step, self._error)
            return {}
        if not course:
            self._note_failure(step)
            return {}
        self._course, self._failures = course, 0
        self._judge.follow(course, step * self.stride + 1)
        most = _MOST_WITH_ENDS if self._judge.ends else _MOST_REDESIGNS
        if len(self._judge.courses) > most:
            self._give_up(f"The ground stopped at its limit of {most} new designs.")
        return tables_along(self._flown, course, upload * self.stride)

    def _will_arrive(self, step: int, table: FlightTable, attitude: Array) -> bool:
        """On this table, by feedback alone."""
        if step >= self._due:
            return False
        mission = self._mission
        states = self._estimate.predict(table, attitude, self._due - step)
        is_clear = AU * np.linalg.norm(states[:3], axis=0).min() > mission.min_distance
        with np.errstate(all="ignore"):
            return bool(is_clear and self._arrival_ratio(states[:, -1]) < _SAFE_SHARE)

    def _arrival_ratio(self, state: Array) -> float:
        """The error of this state at the course's end, as a share of the tolerance."""
        return tolerance_ratio(self._mission, self._due * self._mission.step, in_si(state))

    def _note_failure(self, step: int) -> None:
        self._failures += 1
        note = f"On day {step * self._mission.step / DAY:,.0f} the ground found no new design."
        if self._failures < _MOST_FAILURES:
            self._judge.notes.append(note)
        else:
            self._give_up(f"{note} It stopped after {_MOST_FAILURES} such failures in a row.")

    def _give_up(self, note: str) -> None:
        self._judge.notes.append(note)
        self._is_done = True


def operations(
    mission: CruiseMission, judge: CruiseJudge, navigation: Callable[[], Fix]
) -> Operations | None:
    return GroundStation(mission, judge) if mission.operations.redesigns else None
