"""Fly a mission on a board, in lockstep with the truth model, and check every command."""

import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from time import perf_counter

import numpy as np

from gnc.core import FlightCore
from gnc.line import DEFAULT_BAUD
from gnc.records import COMMAND
from ground.scenario.mission import Mission
from ground.tables.build import design_mission
from ground.tables.design import Design
from hil import recording
from hil.actuator_checks import actuator_checks
from hil.checks import Check, command_checks, disagreement, outcome_check
from hil.flight import Flight
from hil.link import BoardLink
from hil.report.folder import choose_folder, open_recording, write_results
from hil.tally import Tally
from hil.targets import BOARD_COMMAND, connect
from hil.worlds.build import build_world
from hil.worlds.world import World

Progress = Callable[[str, int, int], None]  # what is going on, how much is done, out of how much

_BLOCK_STEPS = 512


def fly(
    mission: Mission,
    out: Path | None = None,
    *,
    port: str | None = None,
    baud: int = DEFAULT_BAUD,
    force: bool = False,
    design: Design | None = None,
    board_command: Sequence[str] = BOARD_COMMAND,
    progress: Progress = lambda *_: None,
    warn: Callable[[str], None] = lambda _: None,
) -> Flight:
    """Design, upload, fly and report. Raises InputError or LinkError, not for a failed check."""
    folder = choose_folder(mission, out, force)
    with connect(port, baud, board_command) as line:
        progress("Greeting the board", 0, 0)
        link = BoardLink(line, patience=max(5.0, 3 * mission.bench.deadline))
        board = link.greet()
        progress("Designing (slow only the first time)", 0, 0)
        design = design or design_mission(mission)
        for warning in design.warnings:
            warn(warning)
        progress("Compiling (slow only the first time)", 0, 0)
        table = design.table
        twin, world = FlightCore(table), build_world(mission, design)
        progress("Uploading the flight table", 0, 0)
        link.upload(table.to_bytes())

        checks, tally = command_checks(mission) + actuator_checks(mission), Tally(mission.steps)
        with open_recording(folder) as file:
            header = {"scenario": mission.text, "board": board}
            recorder = recording.Recorder(file, header, table.to_bytes())
            for steps in _lockstep(mission, world, link):
                steps["disagreement"] = disagreement(steps["command"], _commands_of(twin, steps))
                recorder.add_steps(steps)
                tally.add(steps)
                for check in checks:
                    check.update(steps)
                progress("Flying", tally.steps, mission.steps)

    progress("Writing the report", 0, 0)
    history = world.history(np.append(tally.samples["truth"], world.crafts))
    missing = mission.steps - tally.steps
    checks.append(Check("completed", "steps short", 0, worst=missing, failures=int(missing > 0)))
    checks += [
        outcome_check(e, history.outcomes.get(e.key, math.nan)) for e in mission.expectations
    ]
    flight = Flight(
        mission, design, folder, board, checks, tally, history, world.ending if missing else ""
    )
    write_results(flight)
    return flight


def _lockstep(mission: Mission, world: World, link: BoardLink) -> Iterator[np.ndarray]:
    """Blocks of recorded steps."""
    block = bytearray()
    for step in range(mission.steps):
        state, sent = world.sense(step), perf_counter()
        command, compute_time = link.exchange(state)
        timing = recording.TIMING.pack(perf_counter() - sent, compute_time)
        block += b"".join((state, command, world.crafts.tobytes(), timing))
        flying = world.advance(np.frombuffer(bytearray(command), COMMAND), step)
        if not flying or step == mission.steps - 1 or (step + 1) % _BLOCK_STEPS == 0:
            yield np.frombuffer(block, recording.STEP)
            block = bytearray()
        if not flying:
            return


def _commands_of(core: FlightCore, steps: np.ndarray) -> np.ndarray:
    replies = [core.exchange(state.tobytes()) for state in steps["state"]]
    return np.frombuffer(b"".join(replies), COMMAND)
