"""From one of a scenario's [[phases]] to the next, over a link or in process."""

from collections.abc import Callable

from ground.errors import InputError, SolverError
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.mission.joins import JoinError
from hil.flight.loop import Loop
from hil.judge.judge import FlownPhase, History
from hil.judge.phases import whole_history


class Voyage:
    def __init__(self) -> None:
        self.flown: list[FlownPhase] = []
        self.failed_join = ""

    def after(
        self, loop: Loop, history: History, design: Callable[[Mission], Design]
    ) -> tuple[Mission, Design] | None:
        """The next phase, from the ground's estimate. None if the mission ends with this one."""
        mission, joins = loop.mission, loop.mission.joins
        assert joins
        self.flown.append(FlownPhase(mission, history))
        is_whole = history.reached or (loop.steps == mission.steps and not loop.is_stopped)
        if joins.is_last or not (is_whole and history.goal.passed):
            return None
        try:
            following = joins.following(loop.fix(), loop.steps * mission.step, loop.steps)
            return following, design(following)
        except JoinError as error:
            self.failed_join = str(error)
        except (SolverError, InputError) as error:
            last, name = joins.itinerary.names[joins.index : joins.index + 2]
            self.failed_join = f'"{name}" could not be designed from the end of "{last}": {error}'
        return None

    def history(self) -> History:
        return whole_history(self.flown, self.failed_join)
