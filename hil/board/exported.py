"""A local board that runs the exported core, under QEMU if it is for another processor."""

import platform
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace

from gnc.link.serial_port import SerialPort
from gnc.table import FlightTable
from ground.export.boards import Board
from ground.export.image import build_image
from ground.mission.common import Bench
from ground.scratch import naming_failed_writes, scratch_folder
from hil.board.link import BoardLink
from hil.board.local_board import LocalBoard

_EMULATOR_DEADLINE = 30.0  # s


@dataclass(frozen=True)
class Footprint:
    """What an exported core took of its board in one flight."""

    code_bytes: int
    ram_bytes: int
    stack_bytes: int  # the static bound
    stack_used_bytes: int | None  # the high-water mark, if the board lasted to say it
    instructions_per_step: dict[str, int] | None  # where the emulator counts them

    def describe(self) -> str:
        used = f", of which {self.stack_used_bytes:,} were used" if self.stack_used_bytes else ""
        text = (
            f"{self.code_bytes / 1e3:,.0f} kB of code, {self.ram_bytes / 1e3:,.0f} kB of RAM, and"
            f" at most {self.stack_bytes:,} bytes of stack{used}"
        )
        if counts := self.instructions_per_step:
            text += (
                f"; instructions in a step: median {counts['median']:,}, worst {counts['worst']:,}"
            )
        return text


class ExportedBoard(LocalBoard):
    def __init__(
        self, tables: Sequence[FlightTable], board: Board, baud: int | None, has_more: bool = False
    ) -> None:
        loading = ("-kernel",) * board.is_bare_metal
        emulator = (*board.emulator, *loading) if is_emulated(board) else ()
        with ExitStack() as stack:
            folder = stack.enter_context(scratch_folder())
            with naming_failed_writes(folder):
                self.image = build_image(tables, board, folder, has_more=has_more)
            super().__init__([*emulator, str(self.image.program)], baud)
            self._build = stack.pop_all()

    def footprint(self, stack_used: int | None, median: float, worst: float) -> Footprint:
        """The last two are a step's seconds by the board's clock."""
        image = self.image
        counts = {"median": round(1e9 * median), "worst": round(1e9 * worst)}
        sizes = image.code_bytes, image.ram_bytes, image.stack_bytes
        return Footprint(*sizes, stack_used, counts if "-icount" in image.board.emulator else None)

    def close(self) -> None:
        super().close()
        self._build.close()

    def _with_port(self, command: Sequence[str], port: str) -> list[str]:
        """QEMU takes the port as its terminal, so it is hung up on if the harness dies."""
        if not self.image.board.is_bare_metal:
            return super()._with_port(command, port)
        # A multiplexer, with no escape byte, buffers for the UART, which holds only one.
        device = f"serial,id=uart,mux=on,path={port}"
        return [*command, "-chardev", device, "-echr", "256", "-serial", "chardev:uart"]


def is_emulated(board: Board) -> bool:
    runs_here = board.triple.startswith(f"{platform.machine()}-") and not board.is_bare_metal
    return bool(board.emulator) and not runs_here


def bench_for(board: Board, bench: Bench) -> Bench:
    """An emulator's latency is this machine's, and says nothing of the board's."""
    if bench.is_timing_given or not is_emulated(board):
        return bench
    return replace(bench, deadline=_EMULATOR_DEADLINE, patience=_EMULATOR_DEADLINE)


def agreement_of(serial_port: SerialPort, link: BoardLink) -> float:
    """How far an exported core's attitude may be from the host's, in radians; 0 for any other."""
    if isinstance(serial_port, ExportedBoard):
        return serial_port.image.board.agreement
    return Board.agreement * link.is_exported
