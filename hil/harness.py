"""Fly a mission on a board against the truth model, and check every command."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from gnc.core import FlightCore
from gnc.link.serial_port import LinkError, SerialPort
from gnc.table import FlightTable
from ground.designing import design_with_uploads
from ground.errors import InputError
from ground.export.boards import find_board
from ground.export.stand_ins import stand_in_tables
from ground.laws.tables.design import Design
from ground.mission.common import Bench, Mission
from ground.progress import Progress
from hil.board.exported import ExportedBoard, Footprint, agreement_of, bench_for
from hil.board.link import BoardLink
from hil.board.local_board import LocalBoard
from hil.board.pair import BoardPair
from hil.board.precompiling import precompiling
from hil.board.requests import NoAnswer, Refused
from hil.board.targets import Target
from hil.board.witness import Witness
from hil.checks.outcomes import stack_checks
from hil.faults.frames import FaultyPort
from hil.flight.result import Flight
from hil.flight.session import Session
from hil.judge.judge import build_judge
from hil.plant.choice import BUILT_IN, Chosen, PlantChoice, choose_plant
from hil.plant.plant import build_plant, plant_behind
from hil.plant.simulator import Simulator
from hil.recording import Recorder
from hil.report.claim import claim_folder
from hil.report.folder import open_recording, write_results


def fly(
    mission: Mission,
    out: str | Path | None = None,
    *,
    target: Target | None = None,
    force: bool = False,
    plant: PlantChoice = None,
    progress: Progress = lambda *_: None,
    warn: Callable[[str], None] = lambda _: None,
) -> Flight:
    """Design, upload, fly and report. A failed check is a result, not an error.

    `plant` is another simulator to fly against, or its name. Raises InputError, SolverError or
    LinkError. A run that the link or the plant cuts short is kept.
    """
    with claim_folder(mission.name, out, force) as folder:
        chosen = choose_plant(mission, plant)
        return _fly(mission, folder, target or Target(), chosen, progress, warn)


def _fly(
    mission: Mission,
    folder: Path,
    target: Target,
    chosen: Chosen | None,
    progress: Progress,
    warn: Callable[[str], None],
) -> Flight:
    if target.board is not None:
        mission = replace(mission, bench=bench_for(find_board(target.board), mission.bench))
    patience, messages, laws = mission.bench.patience, mission.messages, mission.flight_parts

    @cache
    def designs() -> tuple[Design, dict[int, FlightTable]]:
        progress("Designing (slow only the first time)", 0, 0)
        return design_with_uploads(mission, warn)

    def tables() -> list[FlightTable]:
        first, later = designs()
        progress("Building the board's program (slow only the first time)", 0, 0)
        return [first.table, *later.values(), *stand_in_tables(mission, first.table)]

    def fitted(bench: Bench) -> Bench:
        if link.is_exported and not bench.is_agreement_given:
            bench = replace(bench, agreement=agreement_of(serial_port, link))
        return bench if target.board is None else bench_for(find_board(target.board), bench)

    def show(doing: str, done: int, total: int) -> None:
        if isinstance(serial_port, LocalBoard) and not link.runs_our_core:  # or the twin has
            serial_port.show_output()
        progress(doing, done, total)

    with (
        precompiling(mission) as await_compiler,
        closing(Witness()) as witness,
        closing(
            target.open(patience, tables, laws, witness, mission.is_designed_in_flight)
        ) as serial_port,
    ):
        progress("Greeting the board", 0, 0)
        faulty = FaultyPort(serial_port, mission)
        used = faulty if mission.faults else serial_port
        deadline = mission.bench.deadline
        link = BoardLink(used, patience, target.baud_rate, deadline, messages, witness)
        link.starting_patience = target.starting_patience
        board = link.greet()
        if target.port and any(fault.kind == "restart-board" for fault in mission.faults):
            _try_restart(link)
        design, later_tables = designs()
        if (bench := fitted(mission.bench)) != mission.bench:
            mission = replace(mission, bench=bench)

        progress("Compiling and uploading (slow only the first time)", 0, 0)
        own, pair = _make_ready(mission, design, later_tables, link, await_compiler)
        with open_recording(folder) as file:
            header, table = _header(mission, board, chosen), design.table.to_bytes()
            recorder = Recorder(file, header, table, messages, mission.true_channels)
            session = Session(pair, faulty, recorder, fitted, show, warn)
            session.fly(mission, design, later_tables, plant_behind(chosen, own))
        show("Writing the report", 0, 0)
        if not session.has_flown:
            raise session.error or KeyboardInterrupt
        footprint = _footprint(serial_port, pair, session)

    flight = session.result(folder, board, stack_checks(footprint) if footprint else [])
    flight = replace(flight, footprint=footprint, plant=chosen.name if chosen else BUILT_IN)
    write_results(flight, pair.estimates)
    if error := session.error:
        raise type(error)(f"{error}. The run so far is in {folder}") from error.__cause__
    return flight


def _header(mission: Mission, board: str, chosen: Chosen | None) -> dict[str, object]:
    header = {"scenario": mission.text, "board": board, "agreement": mission.bench.agreement}
    header |= {"changes": mission.changes} if mission.changes else {}
    header |= {"plant": chosen.name} if chosen else {}
    return header | ({"phases": mission.joins.itinerary.names} if mission.joins else {})


def _footprint(serial_port: SerialPort, pair: BoardPair, session: Session) -> Footprint | None:
    if not isinstance(serial_port, ExportedBoard):
        return None
    if session.is_linked:
        with suppress(LinkError):
            pair.note_stack()
    times = session.statistics.compute_time
    return serial_port.footprint(pair.stack_used or None, times.quantile(0.5), times.worst)


def _try_restart(link: BoardLink) -> None:
    try:
        link.restart()
    except (NoAnswer, Refused) as error:
        raise InputError(
            "faults: restart-board needs a board that takes RESTART, and this one"
            f" {'refuses' if isinstance(error, Refused) else 'does not answer'} it."
            " Remove that fault, or add RESTART to the board."
        ) from error
    link.greet()


def _make_ready(
    mission: Mission,
    design: Design,
    later_tables: dict[int, FlightTable],
    link: BoardLink,
    await_compiler: Callable[[], object],
) -> tuple[Simulator, BoardPair]:
    for table in later_tables.values():
        FlightCore(table)  # so that nothing compiles on the host in flight
    with ThreadPoolExecutor(1) as pool:  # the truth and the judge compile while the board does
        building = pool.submit(_judged_plant, mission, design)
        if link.runs_our_core:
            await_compiler()
        pair = BoardPair(link, design.table)
    # Waiting for the compiler is not the serial port's fault.
    link.requests.retries, link.requests.paused = 0, 0.0
    return building.result(), pair


def _judged_plant(mission: Mission, design: Design) -> Simulator:
    plant = build_plant(mission, design)
    build_judge(mission, design).prepare(plant.true_states)
    return plant
