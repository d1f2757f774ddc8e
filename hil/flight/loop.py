"""The bench's one loop: sense the state, take the board's command, and advance the plant."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace

from gnc.core import FlightCore
from gnc.table import FlightTable
from ground.laws.tables.design import Design
from ground.mission.common import Fault, Mission
from ground.mission.joins import Fix
from hil.faults.spacecraft import SpacecraftFaults
from hil.flight.navigation import FilterLog, navigation_fix, with_filter
from hil.flight.operations import ground_station
from hil.flight.plant_account import with_plant
from hil.flight.trace import Trace
from hil.judge.judge import History, build_judge
from hil.plant.plant import Plant
from hil.plant.simulator import Simulator


class Loop(ABC):
    """A subclass says where the board is, and gives each step to `trace` and `filter_log`."""

    plant: Plant
    steps: int

    def __init__(
        self,
        mission: Mission,
        design: Design,
        uploads: Mapping[int, FlightTable],
        plant: Plant,
        after: "Loop | None" = None,
    ) -> None:
        """`uploads` has the later tables, by the step that each flies from.

        One of a scenario's [[phases]] goes on from where the loop that it comes `after` has ended.
        """
        if after:
            assert isinstance(plant, Simulator) and isinstance(after.plant, Simulator)
            plant.carry_on(after.plant, after.steps)
        self.mission, self.plant, self.judge = mission, plant, build_judge(mission, design)
        self.trace, self.filter_log = Trace(mission, self.judge.shortest_period), FilterLog(mission)
        self.steps, self.is_stopped, self.has_arrived = 0, False, False
        self._uploads = dict(uploads)
        self._faults = SpacecraftFaults(mission, plant.true_states)
        if after:
            self._faults.carry_on(after._faults, after.steps, after.mission.step)
        self._station = ground_station(mission, self.judge, self._navigation)
        self._table = design.table

    @property
    def flying(self) -> bool:
        return self.steps < self.mission.steps and not (self.is_stopped or self.has_arrived)

    def fly_step(self) -> None:
        step = self.steps
        self._upload_if_due()
        state, faults = self._faults.spoil(self.plant.sense(step), step)
        command = self._exchange(state, faults)
        self._advanced(step + 1, self.plant.advance(self._faults.apply(command, faults), step))
        if self._station and step % self._station.stride == 0:
            self._station.record(state, command)
            if self.flying:
                self._uploads |= self._station.hear(step, state, self.while_busy)

    def history(self) -> History:
        """The judge's, of the flight so far."""
        trajectory = self.trace.ending_at(self.plant.true_states)
        trajectory = replace(trajectory, is_stopped=self.is_stopped, has_arrived=self.has_arrived)
        history = with_plant(self.judge.history(trajectory), self.plant)
        if self.mission.power:
            least = {"min_charge": float(self.plant.avionics[0].least_charge)}
            history = replace(history, outcomes=history.outcomes | least)
        return with_filter(history, self.mission, self.filter_log.history())

    def fix(self) -> Fix:
        """The ground's estimate of the sail now, from which it designs the next phase."""
        told = self._navigation()
        return self._station.fix(self.steps, told) if self._station else told

    def _navigation(self) -> Fix:
        assert isinstance(self.plant, Simulator)  # no other can change its centre
        return navigation_fix(self.mission, self.plant.peek(self.steps), self._table, self._twin())

    @abstractmethod
    def _twin(self) -> FlightCore | None:
        """The host's copy of the board's core, after every step so far."""

    @abstractmethod
    def _upload(self, table: FlightTable) -> None: ...

    @abstractmethod
    def _exchange(self, state: bytes, faults: list[Fault]) -> bytes | None:
        """The board's command, or None if it came too late. `faults` strike in this step."""

    def while_busy(self) -> AbstractContextManager[object]:
        """The ground works inside this."""
        return nullcontext()

    def _upload_if_due(self) -> None:
        if table := self._uploads.pop(self.steps, None):
            self._upload(table)
            self._table = table

    def _advanced(self, steps: int, can_go_on: bool) -> None:
        self.steps, self.is_stopped = steps, not can_go_on
        if can_go_on and steps >= self.judge.next_look:
            self.has_arrived = self.judge.has_arrived(self.plant.true_states, steps)
