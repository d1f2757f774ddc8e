"""Opening the board under test: one on a serial port, or a local process."""

import os
import re
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from gnc.link.serial_port import (
    DEFAULT_BAUD,
    IN_USE,
    DescriptorPort,
    LinkError,
    ReopeningPort,
    SerialPort,
    open_serial_port,
)
from gnc.own.part import find_flight_part
from gnc.table import FlightTable
from ground.errors import InputError
from ground.export.boards import find_board
from ground.export.tools import require_tools
from ground.mission.own import FLIGHT_KEYS, OwnChoice
from hil.board.exported import ExportedBoard
from hil.board.local_board import LocalBoard
from hil.board.processes import BOARD_COMMAND
from hil.board.witness import Witness


@dataclass(frozen=True)
class Target:
    """With no port, `command` is started on a new pseudo-terminal, which imitates any `baud`."""

    port: str | None = None
    baud: int | None = None
    guidance: str | None = None  # "module:name" of a user's law for the local board
    command: Sequence[str] = BOARD_COMMAND
    board: str | None = None  # one of `ground.export.boards`, to fly the exported core on

    @property
    def baud_rate(self) -> int:
        """In baud. A local board that imitates none is all but instant."""
        return self.baud or (DEFAULT_BAUD if self.port else 100_000_000)

    @property
    def starting_patience(self) -> float:
        """In s. Our own local program is only ever slow to start, as on a busy machine, or dead."""
        return 300.0 * (not self.port and not self.board and self.command == BOARD_COMMAND)

    def open(
        self,
        patience: float,
        tables: Callable[[], Sequence[FlightTable]] = tuple,
        laws: Sequence[OwnChoice] = (),
        witness: Witness | None = None,
        has_more: bool = False,
    ) -> SerialPort:
        """`patience` is how long a port that was unplugged may take to come back.

        An exported core is built for the `tables`, and for the ground's later ones if it
        `has_more`. `laws` are the user's compiled parts that those name. `witness` is shown the
        port, and the caller closes it.
        """
        names = list(dict.fromkeys(law.name for law in laws))
        plain = ",".join(x for x in (self.guidance or "").split(",") if x not in names)
        if plain and (part := find_flight_part(plain)):
            raise InputError(
                f"guidance: {plain} is a compiled {part.kind}, and this mission does not fly it."
                f' Load the mission with {{"{FLIGHT_KEYS[part.kind]}": "{plain}"}}.'
            )
        if self.board is not None:
            board = find_board(self.board)
            if self.port:
                raise InputError(
                    "--board starts a board on this machine. For one on --port, leave it out, and"
                    " give that board the program from `sailgnc export`."
                )
            if plain:
                raise InputError(
                    "--guidance: a law in plain Python cannot fly on --board. Write it as a"
                    " @gnc.compiled_law."
                )
            require_tools(board, to_run=True)
            return ExportedBoard(tables(), board, self.baud, has_more).shown_to(witness)
        if self.port is None:
            names += [plain] if plain else []
            own = ["--guidance", ",".join(names)] if names else []
            own += ["--guidance-dir", str(laws[0].folder)] if laws else []
            return LocalBoard([*self.command, *own], self.baud).shown_to(witness)
        if plain:
            raise InputError("--guidance: with --port, give it to sailgnc-board on the board.")
        return ReopeningPort(partial(open_port, self.port, self.baud_rate, witness), patience)


def open_port(port: str, baud: int, witness: Witness | None = None) -> SerialPort:
    """As `open_serial_port`, but a port over the network is locked too."""
    with ExitStack() as stack:
        _lock_address(port, stack)
        serial_port = stack.enter_context(closing(open_serial_port(port, baud)))
        if witness and isinstance(serial_port, DescriptorPort):
            stack.enter_context(closing(witness)).watch(serial_port.fileno())
        return _HeldPort(serial_port, stack.pop_all())


def _lock_address(port: str, stack: ExitStack) -> None:
    """A port over the network has no device to lock, so a file stands in."""
    scheme, _, address = port.lower().partition("://")
    if scheme not in ("socket", "rfc2217") or os.name != "posix":
        return
    name = re.sub(r"\W+", "-", address.partition("?")[0].replace("localhost", "127.0.0.1"))[:80]
    try:
        path = Path(tempfile.gettempdir(), f"sailgnc-{os.getuid()}-{name}.lock")
        stack.enter_context(FileLock(path, timeout=0, mode=0o600, thread_local=False))
    except Timeout:
        raise LinkError(f"cannot open {port}: {IN_USE}") from None
    except OSError:
        pass  # with nowhere to write, the server must keep callers apart


class _HeldPort:
    def __init__(self, serial_port: SerialPort, held: ExitStack) -> None:
        self.read, self.write, self.close = serial_port.read, serial_port.write, held.close
