"""Watch for arrival at a target orbit without finding the mean elements at every step."""

import math

import numpy as np

from ground.design.orbit.tolerance import mission_aims
from ground.mission.orbit import OrbitMission
from hil.regimes.orbit.judge.elements import Series, errors_of

_LOOKS_IN_AN_ORBIT = 16  # at least, during the first
_SAFETY = 3.0  # times the fastest approach seen so far


class Arrival:
    """The target is that of the last upload, and counts from that upload's step."""

    def __init__(self, mission: OrbitMission) -> None:
        last = mission.parts[-1]
        self._first_step = last.first_step
        self._aims = [aim for aim in mission_aims(last) if not aim.is_held]
        self._longest = math.ceil(mission.orbit.period / mission.step / _LOOKS_IN_AN_ORBIT)
        self._fastest = np.zeros(len(self._aims))  # in tolerances a step
        self._last: tuple[int, np.ndarray] | None = None

    def steps_at_least(self, now: Series, steps: int) -> int:
        """How long to wait before looking again; zero if the sail is on its target."""
        if steps <= self._first_step:
            return self._first_step + 1 - steps
        errors = np.array([errors_of(aim, now)[0] / aim.tolerance for aim in self._aims])
        if (errors <= 1).all():
            return 0
        if self._last:
            rates = np.abs(errors - self._last[1]) / (steps - self._last[0])
            self._fastest = np.fmax(self._fastest, rates)
        self._last = steps, errors
        wait = np.nan_to_num((errors - 1) / (_SAFETY * self._fastest + 1e-300), nan=1).max()
        # The waits grow no faster than the flight, whose first orbit shows how fast the sail is.
        has_seen_an_orbit = steps - self._first_step > _LOOKS_IN_AN_ORBIT * self._longest
        most = (steps - self._first_step) // 4 if has_seen_an_orbit else self._longest
        return int(max(min(wait, most, steps - self._first_step), 1))
