"""All that one board flies on one link: a mission, or each of its [[phases]] in turn."""

import signal
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from gnc.core import FlightCore
from gnc.link.serial_port import LinkError
from gnc.table import FlightTable
from ground.designing import design_phase
from ground.interrupts import handling_signals, interruptible
from ground.laws.tables.design import Design
from ground.mission.common import Bench, Mission
from ground.mission.joins import JoinError
from hil.board.pair import BoardPair
from hil.checks.check import Check, Setup
from hil.checks.outcomes import outcome_checks
from hil.checks.phases import carry_checks_on, whole_checks
from hil.checks.registry import step_checks
from hil.faults.frames import FaultyPort
from hil.flight.forecast import Forecast
from hil.flight.over_link import INTERRUPTED, LinkLoop
from hil.flight.result import Flight, LinkRecord
from hil.flight.statistics import FlightStatistics
from hil.flight.voyage import next_phase
from hil.judge.judge import FlownPhase, History
from hil.judge.phases import whole_history
from hil.plant.plant import Plant, build_plant
from hil.recording import PhaseStart, Recorder


class _Phase:
    """Its loop, and all that is shown its steps. A mission with no [[phases]] has one."""

    def __init__(self, loop: LinkLoop, design: Design, has_twin: bool) -> None:
        self.loop, self.mission, self.design = loop, loop.mission, design
        self.checks = step_checks(Setup(loop.mission, design, has_twin))
        self.statistics = FlightStatistics(loop.layout)
        self.forecast = Forecast(loop.tables if has_twin else {})

    @cached_property
    def history(self) -> History:
        """Once it has ended."""
        return self.loop.history()

    @property
    def missing_steps(self) -> int:
        """A sail that is lost in the very last step has not flown that step to its end."""
        missing = max(self.mission.steps - self.statistics.steps, int(self.loop.is_stopped))
        return 0 if self.history.reached else missing

    def result(self, folder: Path, link: LinkRecord, more: list[Check]) -> Flight:
        history, loop = self.history, self.loop
        expected = () if self.mission.joins else self.mission.expectations  # of the whole
        checks = outcome_checks(self.mission, self.missing_steps, history, expected)
        ending, filtered = loop.interruption or history.ending, loop.filter_log.history()
        flown = self.statistics, history, ending, filtered, self.forecast
        return Flight(self.mission, self.design, folder, link, self.checks + more + checks, *flown)


class Session:
    def __init__(
        self,
        pair: BoardPair,
        faulty: FaultyPort,
        recorder: Recorder,
        bench_for: Callable[[Bench], Bench],
        show: Callable[[str, int, int], None],
        warn: Callable[[str], None],
    ) -> None:
        """`bench_for` fits a phase's bench to the board. `show` is told of the progress."""
        self._pair, self._faulty, self._recorder = pair, faulty, recorder
        self._bench_for, self._show, self._warn = bench_for, show, warn
        self._phases: list[_Phase] = []
        self._whole: FlightStatistics | None = None  # of a mission of [[phases]]
        self._warnings: list[str] = []
        self._failed_join = self._interruption = ""
        self.error: Exception | None = None  # that cut the flight short

    def fly(
        self, mission: Mission, design: Design, uploads: Mapping[int, FlightTable], plant: Plant
    ) -> None:
        """The board has the design's table already. `uploads` has later ones, by step."""
        loop = LinkLoop(mission, design, uploads, plant, self._pair, self._faulty)
        phase: _Phase | None = _Phase(loop, design, self._pair.link.runs_our_core)
        self._warnings += design.warnings
        self._whole = FlightStatistics(loop.layout) if mission.joins else None
        while phase:
            self._fly_phase(phase)
            self.error, self._interruption = phase.loop.error, phase.loop.interruption
            phase = None if self._interruption else self._following(phase)

    @property
    def has_flown(self) -> bool:
        return bool(self._phases)

    @property
    def statistics(self) -> FlightStatistics:
        """Of all the phases."""
        return self._whole or self._phases[0].statistics

    @property
    def is_linked(self) -> bool:
        return not isinstance(self.error, LinkError)

    def result(self, folder: Path, board: str, more: list[Check]) -> Flight:
        """`more` are checks on the board itself."""
        first, last, requests = self._phases[0], self._phases[-1], self._pair.link.requests
        counts = requests.retries, self._pair.restarts, self.statistics.late
        link = LinkRecord(board, *counts, dict(last.loop.fault_counts), requests.paused)
        if not first.mission.joins:
            return first.result(folder, link, more)
        flown = [FlownPhase(phase.mission, phase.history) for phase in self._phases]
        history, mission = whole_history(flown, self._failed_join), first.mission
        checks = whole_checks((phase.mission, phase.checks) for phase in self._phases) + more
        checks += outcome_checks(mission, last.missing_steps, history, mission.expectations)
        design = replace(first.design, warnings=(*self._warnings, *last.loop.unstruck_faults()))
        parts = tuple(phase.result(folder, link, []) for phase in self._phases)
        ending = self._interruption or history.ending
        return Flight(
            mission, design, folder, link, checks, self.statistics, history, ending, phases=parts
        )

    def _fly_phase(self, phase: _Phase) -> None:
        mission, loop, joins = phase.mission, phase.loop, phase.mission.joins
        loop.on_upload = self._recorder.add_table
        if joins:
            start = (
                joins.name,
                mission.time_before,
                mission.steps_before,
                mission.step,
                mission.centre,
            )
            self._recorder.add_phase(PhaseStart(*start))
        for steps in loop.blocks():
            self._recorder.add_steps(steps)
            phase.statistics.add(steps)
            if self._whole:
                self._whole.add(steps, mission.time_before)
            phase.forecast.add_steps(steps)
            for check in phase.checks:
                check.update(steps)
            doing = f'Flying "{joins.name}"' if joins else "Flying"
            self._show(doing, phase.statistics.steps, mission.steps)
        if phase.statistics.steps:
            self._phases.append(phase)

    def _following(self, phase: _Phase) -> _Phase | None:
        if not (joins := phase.mission.joins) or joins.is_last:
            return None
        self._show(f'Designing "{joins.itinerary.names[joins.index + 1]}"', 0, 0)
        try:
            with phase.loop.while_busy(), _terminating_as_interrupt(), interruptible():
                return next_phase(phase.loop, phase.history, design_phase, self._begin)
        except JoinError as error:
            self._failed_join = str(error)
        except KeyboardInterrupt:
            self._interruption = INTERRUPTED
        return None

    def _begin(self, mission: Mission, design: Design) -> _Phase:
        assert mission.joins
        for warning in (x for x in design.warnings if x not in self._warnings):
            self._warnings.append(f'in the phase "{mission.joins.name}", {warning}')
            self._warn(self._warnings[-1])
        if (bench := self._bench_for(mission.bench)) != mission.bench:
            mission = replace(mission, bench=bench)
        FlightCore(design.table)  # so that the host compiles while the link is kept alive
        last, plant = self._phases[-1].loop, build_plant(mission, design)
        loop = LinkLoop(mission, design, {0: design.table}, plant, self._pair, self._faulty, last)
        loop.judge.prepare(plant.true_states)
        phase = _Phase(loop, design, self._pair.link.runs_our_core)
        carry_checks_on(phase.checks, self._phases[-1].checks)
        return phase


def _terminating_as_interrupt() -> AbstractContextManager[None]:
    """So that the phases flown so far get their report, as they do if a flight is stopped."""
    return handling_signals((signal.SIGTERM,), lambda *_: signal.raise_signal(signal.SIGINT))
