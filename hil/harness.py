"""Fly a mission on a board against the truth model, and check every command."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np

from gnc.core import FlightCore
from gnc.line import DEFAULT_BAUD
from ground.console import Progress
from ground.scenario.mission import Mission
from ground.tables.build import design_mission
from hil.actuator_checks import actuator_checks
from hil.board_pair import BoardPair
from hil.checks import Check, command_checks, outcome_check
from hil.faults.line import FaultyLine
from hil.flight import Flight, LinkRecord
from hil.link import BoardLink
from hil.loop import FlightLoop
from hil.recording import Recorder
from hil.report.folder import choose_folder, open_recording, write_results
from hil.tally import Tally
from hil.targets import Target
from hil.view_checks import view_checks
from hil.worlds.build import build_world


def fly(
    mission: Mission,
    out: Path | None = None,
    *,
    target: Target | None = None,
    force: bool = False,
    progress: Progress = lambda *_: None,
    warn: Callable[[str], None] = lambda _: None,
) -> Flight:
    """Design, upload, fly and report. A failed check is a result, not an error.

    Raises InputError, SolverError or LinkError. A run that the link cuts short is kept.
    """
    folder = choose_folder(mission, out, force)
    target = target or Target()
    with closing(target.open(mission.bench.patience)) as line:
        progress("Greeting the board", 0, 0)
        faulty = FaultyLine(line, mission)
        link = BoardLink(
            faulty if faulty.schedule.faults else line,
            mission.bench.patience,
            target.baud or DEFAULT_BAUD,
        )
        board = link.greet()
        progress("Designing (slow only the first time)", 0, 0)
        designs = {step: design_mission(part) for step, part in ((0, mission), *mission.uploads)}
        for warning in dict.fromkeys(w for design in designs.values() for w in design.warnings):
            warn(warning)
        progress("Compiling and uploading (slow only the first time)", 0, 0)
        design = designs.pop(0)
        tables = {step: later.table for step, later in designs.items()}
        for table in tables.values():
            FlightCore(table)  # so that nothing compiles on the host in flight
        with ThreadPoolExecutor(1) as pool:  # the truth model compiles while the board does
            building = pool.submit(build_world, mission, design)
            pair = BoardPair(link, design.table)
            world = building.result()
        link.retries = 0
        loop = FlightLoop(mission, world, pair, line, faulty)

        checks = command_checks(mission, link.runs_our_core) + actuator_checks(mission)
        tally = Tally(mission.steps)
        checks += view_checks(mission, design)
        with open_recording(folder) as file:
            header = {
                "scenario": mission.text,
                "board": board,
                "agreement": mission.bench.agreement,
            }
            recorder = Recorder(file, header, design.table.to_bytes())
            for steps in loop.blocks(tables, recorder.add_table):
                recorder.add_steps(steps)
                tally.add(steps)
                for check in checks:
                    check.update(steps)
                progress("Flying", tally.steps, mission.steps)

    if not tally.steps:
        raise loop.link_error or KeyboardInterrupt
    progress("Writing the report", 0, 0)
    history = world.history(np.append(tally.samples["truth"], world.crafts))
    missing = mission.steps - tally.steps
    checks.append(Check("completed", "steps short", 0, worst=missing, failures=int(missing > 0)))
    checks += [
        outcome_check(e, history.outcomes.get(e.key, math.nan)) for e in mission.expectations
    ]
    link_record = LinkRecord(board, link.retries, pair.restarts, tally.late, dict(loop.faults))
    flight = Flight(
        mission, design, folder, link_record, checks, tally, history, loop.ending if missing else ""
    )
    write_results(flight)
    if loop.link_error:
        raise type(loop.link_error)(f"{loop.link_error}. The run so far is in {folder}")
    return flight
