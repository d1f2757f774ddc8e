"""The exported `native` board beside the Python one: its start, its memory and an exchange."""

from contextlib import closing
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import psutil

from benchmarks.timing import compare, note
from gnc.core import FlightCore
from gnc.messages.layout import BASE
from gnc.messages.protocol import GREETING, Kind
from gnc.table import FlightTable
from ground.designing import design_mission
from ground.export.activated import activated_table
from ground.export.boards import BOARDS
from ground.export.image import build_image
from ground.scenario.load import load_mission
from hil.board.link import BoardLink
from hil.board.local_board import LocalBoard
from hil.board.processes import BOARD_COMMAND
from hil.flight.in_process import Simulation

_ROUNDS, _STEPS = 5, 2000


def _measure(command: list[str], table: FlightTable, states: list[bytes]) -> tuple[float, ...]:
    """The seconds from starting it to its first command, those of an exchange, and its bytes."""
    activated, start = activated_table(FlightCore(table)), perf_counter()
    with closing(LocalBoard(command)) as board:
        link = BoardLink(board)
        hello = GREETING.pack(*BASE.greeting, 0)
        link.requests.ask(Kind.HELLO, hello, 60, 0.002)  # a port drops early bytes
        link.greet()
        link.upload(activated if link.is_exported else table.to_bytes())
        link.exchange(states[0])
        ready = perf_counter() - start
        exchange = median(link.exchange(state).latency for state in states[1:])
        return ready, exchange, psutil.Process(board.process.pid).memory_info().rss


def main() -> None:
    mission = load_mission("acs3-full-world")
    design = design_mission(mission)
    flight, states = Simulation(mission, design), []
    for _ in range(_STEPS):
        flight.fly_step()
        states.append(flight.core.state.tobytes())
    with TemporaryDirectory() as folder:
        program = build_image([design.table], BOARDS["native"], Path(folder)).program
        commands = [str(program)], list(BOARD_COMMAND)
        rounds = [[_measure(c, design.table, states) for c in commands] for _ in range(_ROUNDS)]
    ours, python = ([*map(min, zip(*runs, strict=True))] for runs in zip(*rounds, strict=True))
    compare("The native board, to its first command", ours[0], "the Python board", python[0])
    compare("  an exchange", ours[1], "the same", python[1])
    note("  its memory", f"{ours[2] / 1e6:.1f} MB, against {python[2] / 1e6:.0f} MB")
