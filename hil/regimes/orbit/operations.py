"""The loop through the ground: watch a spiral, and aim its escape for the next phase."""

import math
from collections.abc import Callable
from dataclasses import replace

from gnc.table import FlightTable
from ground.astro.timescales import DAY
from ground.errors import SolverError
from ground.mission.joins import Fix
from ground.mission.orbit import OrbitMission
from ground.regimes.orbit.escape import aim_escape, aiming_energy, is_aimed
from hil.flight.operations import Busy, Operations
from hil.regimes.orbit.judge import OrbitJudge

_LOOKS_AN_ORBIT = 8  # of the one on which it aims


class EscapeStation(Operations):
    """It knows only the board's navigation. The judge is told what it decides."""

    def __init__(
        self, mission: OrbitMission, judge: OrbitJudge, navigation: Callable[[], Fix]
    ) -> None:
        self._mission, self._judge, self._navigation = mission, judge, navigation
        self._energy, self._is_done = aiming_energy(mission), False
        period = math.tau * mission.orbit.body.mu / (-2 * self._energy) ** 1.5
        self.stride = max(round(period / _LOOKS_AN_ORBIT / mission.step), 1)

    def hear(self, step: int, state: bytes, while_busy: Busy) -> dict[int, FlightTable]:
        if self._is_done or (now := self._navigation()).energy < self._energy:
            return {}
        mission, table, first = self._mission, self._judge.design.table, step + 1
        self._is_done, day = True, f"On day {first * mission.step / DAY:,.4g}"
        try:
            with while_busy():
                aim = aim_escape(mission, table, now)
        except SolverError as error:
            self._judge.notes.append(f"{day} the ground could not aim the escape: {error}.")
            return {}
        if not (aim and aim.coast_steps):
            return {}
        gain = f"to save {aim.saving / DAY:.3g} days"
        self._judge.notes.append(
            f"{day} the ground aimed the escape with a coast of"
            f" {aim.coast_steps * mission.step / 3600:,.3g} h,"
            f" {gain if aim.saving < math.inf else 'without which it would have failed'}."
        )
        return {first: aim.coast_table, first + aim.coast_steps: replace(table, keeps_memory=False)}


def operations(
    mission: OrbitMission, judge: OrbitJudge, navigation: Callable[[], Fix]
) -> Operations | None:
    return EscapeStation(mission, judge, navigation) if is_aimed(mission) else None
