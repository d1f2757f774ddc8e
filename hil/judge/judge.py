"""The interface of a judge, what it is shown, and what it finds."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from gnc.records import Array, Records
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from hil.judge.allowance import command_findings
from hil.judge.board import board_findings, guidance_share
from hil.judge.verdict import Goal
from hil.judge.wheels import attitude_outcomes, judge_wheels
from hil.judge.words import NO_GOAL, goal_of
from hil.regime_parts import regime_part
from hil.truth.spacecraft import Spacecraft

M = TypeVar("M", bound=Mission)


@dataclass(frozen=True)
class Trajectory:
    """All that a judge is shown of a flight."""

    states: Records[Spacecraft]  # samples of the truth, the first and the last among them
    log: np.ndarray  # the board's modes and events, at the same times
    last: Records[Any]  # the whole of the last true state, any `RigidBody` included, of length 1
    is_stopped: bool = False  # whether the plant could go no further
    has_arrived: bool = False  # whether `Judge.has_arrived` ended the flight


@dataclass(frozen=True)
class History:
    """What became of the mission."""

    times: Array
    series: dict[str, Array]  # each name carries its unit
    outcomes: dict[str, float]
    remarks: tuple[str, ...] = ()
    goal: Goal = NO_GOAL
    ending: str = ""  # what ended the flight, unless its time ran out
    reached: bool = False  # whether that is what `until` names
    new_paths: tuple[tuple[float, Any], ...] = ()  # that the ground sent in flight, by start time
    change_keys: tuple[str, ...] = ()  # of the outcomes that tell how the orbit changed
    planned_keys: tuple[str, ...] = ()  # of the design's facts that say when it was to arrive
    guidance_share: float = 1.0  # of the steps, in the guidance mode
    last_state: Records[Spacecraft] | None = field(default=None, compare=False)  # true, of length 1
    checks: tuple[Any, ...] = field(default=(), compare=False)  # of each step, in a simulation
    phases: tuple["FlownPhase", ...] = field(default=(), compare=False)  # those that began
    failed_join: str = ""  # why the next of them could not


class FlownPhase(NamedTuple):
    """One of a scenario's [[phases]]. Its history is on its own clock."""

    mission: Mission
    history: History

    @property
    def name(self) -> str:
        assert self.mission.joins
        return self.mission.joins.name

    @property
    def start(self) -> float:
        return self.mission.time_before

    @property
    def duration(self) -> float:
        assert self.history.last_state is not None
        return float(self.history.last_state["time"][0])

    @property
    def steps(self) -> int:
        return max(math.ceil(self.duration / self.mission.step - 1e-6), 1)


class Judge(ABC, Generic[M]):
    """It reads the mission, the path that was designed for it, and the trajectory."""

    next_look = math.inf  # the count of steps after which the loop next asks `has_arrived`
    shortest_period = math.inf  # s; it is shown samples all round an orbit of this period

    def __init__(self, mission: M, design: Design) -> None:
        self.mission, self.design = mission, design

    def prepare(self, true_state: Records[Spacecraft]) -> None:
        """Compile what the verdict will need, while there is a processor to spare."""

    @abstractmethod
    def has_arrived(self, true_state: Records[Spacecraft], steps: int) -> bool:
        """Whether the flight ends here, with its goal met. It must move `next_look` on."""

    @abstractmethod
    def path_history(self, trajectory: Trajectory) -> History:
        """Of the centre of mass alone. Its `ending` is for a plant that stopped."""

    def history(self, trajectory: Trajectory) -> History:
        """That of the path, with what the wheels and the board's modes add to it."""
        history, log = self.path_history(trajectory), trajectory.log
        outcomes, remarks = history.outcomes, history.remarks
        of_flight = board_findings(self.mission, log, history.goal.status != "none")
        of_flight += command_findings(self.mission, float(log["time"][-1]))
        if attitude := self.mission.attitude:
            has_rods = attitude.steers_by_rods
            of_wheels, said = judge_wheels(trajectory.last[0], attitude.wheels.axes, has_rods)
            of_flight, remarks = of_wheels + of_flight, remarks + said
            outcomes = outcomes | attitude_outcomes(trajectory.last[0])
        found = history.goal.findings + [replace(each, goal_from_day=None) for each in of_flight]
        ending = history.ending if trajectory.is_stopped else ""
        return replace(
            history,
            outcomes=outcomes,
            remarks=remarks,
            goal=goal_of(found),
            ending="the sail arrived" if trajectory.has_arrived else ending,
            reached=history.reached or trajectory.has_arrived,
            guidance_share=guidance_share(log),
            last_state=trajectory.states[-1:],
        )


def build_judge(mission: Mission, design: Design) -> Judge[Mission]:
    return regime_part(mission, "judge").JUDGE(mission, design)
