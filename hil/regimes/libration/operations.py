"""The loop through the ground among the real bodies: estimate the sail, and design again for it.

On station, only a sail that is evidently not the design's gets a new reference. So an error that
feedback should have removed is never designed away. A join is also designed again if it strays.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gnc.messages.step import Command, State
from gnc.records import Array
from gnc.table import FlightTable
from ground.astro.frames import facing
from ground.astro.timescales import DAY
from ground.design.n_body.course import replan
from ground.design.n_body.estimate import Estimate
from ground.design.n_body.gains import real_trajectory
from ground.designing import tables_along
from ground.errors import SolverError
from ground.laws.own import is_own
from ground.mission.joins import Fix
from ground.mission.three_body import EphemerisMission, ThreeBodyMission
from ground.mission.tolerances import tolerance_km
from ground.regimes.libration.tables import ephemeris_table
from hil.flight.operations import Busy, Operations
from hil.regimes.libration.judge import LibrationJudge

_MOST_REDESIGNS = 100
_MOST_FAILURES = 5  # in a row, with twice as long a wait after each
_LAST_DAYS = 5  # of a join, which are left to feedback
_TRIM_SHARE = 0.8  # of the range of vanes or blades; feedback keeps the rest
_LOST = 0.5  # Hill radii from its reference, where a sail is past the help of a new one
_LEAST_STEPS = 5  # between contacts
# An error in the force moves a station by about itself over this, in canonical units.
_STIFFNESS = 4.0


class GroundStation(Operations):
    """It knows only the states that the board was sent, and its commands. The judge is told."""

    stride = 1

    def __init__(self, mission: EphemerisMission, judge: LibrationJudge) -> None:
        self._mission, self._judge, self._path = mission, judge, judge.design.path
        self._estimate = Estimate(mission, self._path.courses[0])
        self._contact = max(round(mission.operations.contact / mission.step), _LEAST_STEPS)
        self._delay = max(round(mission.operations.delay / mission.step), 1)
        self._limit = mission.operations.limit / mission.system.distance
        self._heard, self._settings = bytearray(), list[tuple[float, float]]()
        self._failures, self._next_design = 0, 0 if mission.operations.redesigns else math.inf

    def record(self, state: bytes, command: bytes | None) -> None:
        if self._settings:  # the first state follows from no command
            self._heard += state[: State.dtype.itemsize]
        if command is None:
            self._settings.append(self._settings[-1] if self._settings else (1.0, 0.0))
        else:
            sent = np.frombuffer(command, Command.dtype, 1)[0]
            self._settings.append((float(sent["lightness"]), float(sent["reflectivity"])))

    def hear(self, step: int, state: bytes, while_busy: Busy) -> dict[int, FlightTable]:
        if not step or step % self._contact:
            return {}
        with while_busy():
            attitude = self._update()
            has_time = step + self._delay < self._mission.steps
            if step >= self._next_design and has_time and self._needs_design(step):
                return self._design_again(step + self._delay, attitude)
        return {}

    def fix(self, steps: int, told: Fix) -> Fix:
        mission, estimate, last = self._mission, self._estimate, State.zeros(1)
        assert told.normal is not None
        last["time"], last["quaternion"] = steps * mission.step, facing(told.normal)
        last["position"], last["velocity"] = told.state.reshape(2, 3)
        if estimate.steps < steps:
            self._heard += last.tobytes()
            self._update()
        state = estimate.state * mission.system.state_units if estimate.is_known else told.state
        return replace(told, state=state, thrust_scale=mission.thrust_scale * self._force_share)

    @property
    def _force_share(self) -> float:
        """The sail's, of that for which the phase was first designed."""
        return self._estimate.film.lightness / self._path.courses[0].problem.film.lightness

    def _update(self) -> Array:
        """Returns the last attitude. A state follows from the command before its own."""
        records, self._heard = np.frombuffer(self._heard, State.dtype), bytearray()
        self._estimate.update(records, np.array(self._settings[: len(records)]), self._path)
        del self._settings[: len(records)]
        return records["quaternion"][-1]

    def _needs_design(self, step: int) -> bool:
        course, estimate = self._path.courses[-1], self._estimate
        now = np.array([step * course.problem.step])
        if now[0] < course.start or not estimate.is_known:
            return False  # the last design has yet to go up
        error = np.linalg.norm((estimate.state - course.states(now)[0])[:3])
        to_go, is_astray = course.arrival - now[0], error > self._limit
        last_span = _LAST_DAYS / self._mission.system.days + self._delay * course.problem.step
        if 0 < to_go < last_span or not error < _LOST * course.problem.reach:
            return False
        if is_astray and to_go > 0:
            return True
        square = np.sum(course.path.resampled(now).controls ** 2)
        change = estimate.evident_change(course.problem.bare_film, (1 - square) / (1 + square))
        return bool(change > 0 and (is_astray or change > _STIFFNESS * self._limit))

    def _design_again(self, upload: int, attitude: Array) -> dict[int, FlightTable]:
        mission, old = self._mission.part_at(upload), self._path.courses[-1]
        table, time = ephemeris_table(mission, self._path), upload * old.problem.step
        if (state := self._estimate.predict(table, self._path, attitude, self._delay)) is None:
            return {}
        planned = old.states(np.array([time]))[0]
        tolerance = 1e3 * tolerance_km(self._mission, upload) / mission.system.distance
        if time >= old.arrival and not np.linalg.norm((state - planned)[:3]) < tolerance:
            state = planned  # a sail that is off station must come back to it
        try:
            course = replan(old, time, state, self._estimate.film, self._trim(upload))
        except SolverError as error:
            self._note_failure(upload, error)
            return {}
        self._path, self._failures = self._path.followed_by(real_trajectory(mission, course)), 0
        self._judge.follow(self._path)
        if len(self._path.courses) > _MOST_REDESIGNS:
            self._give_up(f"The ground stopped at its limit of {_MOST_REDESIGNS} new designs.")
        return tables_along(self._mission, self._path, upload)

    def _trim(self, step: int) -> float:
        """Of the lightness, which brings the sail back towards that of the first design.

        It must suit every law that is still to fly, and a user's own is not told of it.
        """
        parts = [self._mission.part_at(x) for x in (step, *self._mission.upload_steps) if x >= step]
        swing = min((x.actuators.lightness[1] - 1) * (not is_own(x.guidance.law)) for x in parts)
        most = _TRIM_SHARE * swing
        return min(max(1 / self._force_share, 1 - most), 1 + most)

    def _note_failure(self, step: int, error: SolverError) -> None:
        self._next_design = step + self._contact * (2**self._failures - 1)
        self._failures += 1
        if self._failures == _MOST_FAILURES:
            share = self._force_share
            self._give_up(
                f"By day {step * self._mission.step / DAY:,.0f} the ground had failed"
                f" {_MOST_FAILURES} times to find a path for a sail with {100 * share:.1f} % of the"
                f" force planned, and it stopped ({error})."
            )

    def _give_up(self, note: str) -> None:
        self._judge.notes.append(note)
        self._next_design = math.inf


def operations(
    mission: ThreeBodyMission, judge: LibrationJudge, navigation: Callable[[], Fix]
) -> Operations | None:
    """Without new designs, it still estimates the sail for a phase that follows."""
    if not isinstance(mission, EphemerisMission):
        return None
    hands_over = mission.joins and not mission.joins.is_last
    return GroundStation(mission, judge) if mission.operations.redesigns or hands_over else None
