"""Fly a recording again on the host, as far as one step, and look inside the core there."""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gnc.core import FlightCore
from gnc.events import Mode
from gnc.messages.step import Command, State
from gnc.own_law import Guide, OwnCore, load_own_law
from gnc.records import Array, Record, Records
from gnc.table import FlightTable
from ground.errors import InputError
from ground.progress import Progress
from hil.board.twin import MakeCore, Twin
from hil.explain.actuators import actuator_limits
from hil.explain.constraints import pointing_stage
from hil.explain.estimate import estimate_of
from hil.explain.explanation import Explanation
from hil.explain.limit import LEAST_DEG, Limit, normal_of, tilt_deg, turned_by
from hil.explain.pointing import mode_limits, pointing_limits
from hil.explain.rerun import CaughtStep
from hil.flight.recorded import (
    Difference,
    first_difference,
    flew_plain_python,
    follow_quietly,
    laws_and_tables,
)
from hil.recording import PhaseStart, Recording, Step

_ROUNDING = 1e-5  # rad; another processor or libm stays well within this
_WITHOUT_HOST = "so the estimate and the memory are not known"


class _Block(NamedTuple):
    steps: Records[Step]
    phase: PhaseStart
    is_asked: bool = False  # for, and so the last. It then has that step alone

    @property
    def first(self) -> int:
        return self.phase.step + int(self.steps["state"]["step"][0])


class _Run(NamedTuple):
    """A recording, as far as the step that is asked for. Its number is the whole mission's."""

    recording: Recording
    tables: list[FlightTable]
    number: int
    progress: Progress

    def parts(self) -> Iterator[FlightTable | _Block]:
        tables, last = iter(self.tables), -1
        for phase, part in self.recording.placed_parts():
            if isinstance(part, bytes):
                yield next(tables)
                continue
            numbers = phase.step + part["state"]["step"]
            if len(earlier := part[numbers < self.number]):
                yield _Block(earlier, phase)
            if self.number in numbers.tolist():
                yield _Block(part[numbers == self.number][:1], phase, is_asked=True)
                return
            last = max(numbers.tolist(), default=last)
        if last < 0:
            raise InputError(f"{self.recording.path}: the recording ends before its first step.")
        raise InputError(f"--step: this run has steps 0 to {last}, and no step {self.number}.")

    def compare(self, block: _Block, commands: np.ndarray) -> Difference | None:
        tolerance = max(self.recording.header["agreement"], _ROUNDING)
        return first_difference(block.steps, commands, tolerance, block.phase.step)


def explain_step(
    run: str | Path, step: int, *, guidance: str | None = None, progress: Progress = lambda *_: None
) -> Explanation:
    """`guidance` names the user's own parts, as for `replay_run`. Raises InputError or LawError."""
    recording = Recording(run)
    compiled, tables = laws_and_tables(recording, guidance)
    flown = _Run(recording, tables, step, progress)
    table, block, last_guided = _find(flown)
    row = block.steps[0]
    is_plain = flew_plain_python(recording)
    caught, notes = None, []
    if is_plain and (compiled or not guidance):
        notes.append(
            f"A law in plain Python flew this run, {_WITHOUT_HOST}. With --guidance MODULE:NAME,"
            " that law is run again."
        )
    else:
        if guidance and not (compiled or is_plain):
            _plain_core(guidance)  # which says why, if it is a compiled law that cannot be loaded
            raise InputError(f"--guidance: this run was not flown by {guidance}.")
        caught, found = _follow(flown, _plain_core(str(guidance)) if is_plain else FlightCore)
        if found:
            notes.append(
                f"The host does not reproduce this board, {_WITHOUT_HOST}. At step {found.step}"
                f" the board's {found.field} is {found.recorded}, and the host's {found.replayed}."
            )
    if caught and is_plain:
        notes.append("A law in plain Python keeps its memory in Python, where it has no names.")
    limited = caught or _relay(flown)
    limits = _limits(limited, row, last_guided)
    if limited is None:
        notes.append("The command does not follow from the wanted normal by the table's limits.")
    else:
        notes += _at_the_cone(limited)
    if row["late"]:
        notes.append("This command came too late, and was not applied.")
    stages = caught.core.stages if caught else []
    if "controller" in table.parts:
        notes.append("Your controller sets the torques, so any limit on those is its own.")
    has_memory = caught is not None and not is_plain
    return Explanation(
        row=row,
        messages=table.messages,
        header=recording.header,
        law="plain Python" if is_plain else table.law,
        reproduced=caught is not None,
        estimated=estimate_of(caught, row["truth"]) if caught else None,
        law_memory=caught.after.core.memory if caught and has_memory else None,
        part_memories={x.part: x.memory[0] for x in stages if x.memory is not None},
        telemetry_names=caught.core.law.telemetry if caught else (),
        limits=limits,
        notes=notes,
        phase=block.phase,
    )


def _find(run: _Run) -> tuple[FlightTable, _Block, Record | None]:
    """The table that flew the step, its block, and the last command that the law steered."""
    last_guided = None
    for part in run.parts():
        if isinstance(part, FlightTable):
            table = part
            continue
        block, commands = part, part.steps["command"]
        if len(guided := commands[commands["mode"] == Mode.GUIDANCE]):
            last_guided = guided[-1]
    return table, block, last_guided


def _plain_core(guidance: str) -> MakeCore:
    try:
        return partial(OwnCore, law=load_own_law(guidance))
    except ValueError as error:
        raise InputError(f"{error}.") from None


def _with_twin(run: _Run, make_core: MakeCore) -> Iterator[tuple[Twin, _Block]]:
    run.progress("Compiling (slow only the first time)", 0, 0)
    twin = None
    for part in run.parts():
        if not isinstance(part, FlightTable):
            assert twin
            run.progress("Flying again", part.first, run.number)
            yield twin, part
        elif twin:
            twin.replace_table(part)
        else:
            twin = Twin(part, make_core)


def _follow(run: _Run, make_core: MakeCore) -> tuple[CaughtStep | None, Difference | None]:
    """A memory is the board's only if every command until then was."""
    caught = None
    for twin, block in _with_twin(run, make_core):
        if block.is_asked:
            caught = CaughtStep(twin, block.steps[0])
        commands = caught.commands if caught else follow_quietly(twin, block.steps)
        if found := run.compare(block, commands):
            return None, found
    return caught, None


def _relay(run: _Run) -> CaughtStep | None:
    """Our executive, with the recording in the law's place, if it gives the board's command."""
    recorded: dict[int, Record] = {}

    def guide(state: State, sunlight: Array, command: Command) -> Any:
        wished = recorded[int(state.step)]
        command.lightness, command.reflectivity = wished["lightness"], wished["reflectivity"]
        normal = wished["wanted_normal"]
        return normal if np.isfinite(normal).all() and normal.any() else sunlight

    def law(table: FlightTable) -> Guide:
        return guide

    for twin, block in _with_twin(run, partial(OwnCore, law=law)):
        steps = block.steps
        recorded = dict(zip(steps["state"]["step"].tolist(), steps["command"], strict=True))
        if not block.is_asked:
            follow_quietly(twin, steps)
    caught = CaughtStep(twin, steps[0])
    commands = caught.commands.copy()
    commands["events"] = steps["command"]["events"]  # a law has events of its own
    return None if run.compare(block, commands) else caught


def _limits(caught: CaughtStep | None, row: Step, last_guided: Record | None) -> list[Limit]:
    command = row["command"]
    if caught is None:
        name = {Mode.SAFE: "safe mode", Mode.STANDBY: "standby"}.get(command["mode"], "unknown")
        change = tilt_deg(command["wanted_normal"], normal_of(command["quaternion"]))
        text = "This is the angle between the recorded wanted and commanded normals."
        if name == "unknown":
            return turned_by(name, change, text)
        return [Limit(name, change, "deg", text)]
    pointing = [] if _has_sent_quaternion(caught) else pointing_limits(caught)
    return [*mode_limits(caught, last_guided), *pointing, *actuator_limits(caught)]


def _has_sent_quaternion(caught: CaughtStep) -> bool:
    stage, sent = pointing_stage(caught), caught.after.core.command.quaternion
    limited = caught.guided.core.command.quaternion if stage is None else stage.memory.attitude
    return not (caught.core.attitude or np.array_equal(limited, sent))


def _at_the_cone(caught: CaughtStep) -> list[str]:
    if _has_sent_quaternion(caught):
        return ["The law gave a quaternion, which is sent with no limit. It wanted no normal."]
    core = caught.guided.core
    cone = tilt_deg(core.command.wanted_normal, core.executive.sunlight)
    is_on_rim = abs(cone - math.degrees(core.vehicle.max_cone)) <= LEAST_DEG
    if is_on_rim and core.vehicle.max_cone < math.pi / 2:
        return [f"The law itself keeps to the cone limit of {cone:.6g}°, and is on it here."]
    return []
