"""Find out why a board does not answer."""

import re
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from gnc.link.serial_port import DEFAULT_BAUD, LinkError, SerialPort
from hil.board.link import CHUNK_SIZES, BoardLink, VersionMismatch
from hil.board.requests import BoardRestarted, NoAnswer
from hil.board.targets import open_port

_USUAL_BAUDS = (
    115_200, 9600, 57_600, 38_400, 19_200, 230_400, 460_800, 921_600, 500_000, 1_000_000,
    2_000_000, 4800,
)  # fmt: skip
_PATIENCE = 3.0
_OTHER_PATIENCE = 0.6


@dataclass(frozen=True)
class Diagnosis:
    # cannot-open, console, echo, wrong-baud, wrong-version, small-buffer or silent
    trouble: str | None
    message: str


class _Board(NamedTuple):
    about: str
    longest_chunk: int


def diagnose(port: str, baud: int = DEFAULT_BAUD) -> Diagnosis:
    try:
        board, heard, sent = _try(port, baud, _PATIENCE)
    except VersionMismatch as error:
        return Diagnosis("wrong-version", str(error))
    except LinkError as error:
        return Diagnosis("cannot-open", str(error))
    if board is not None:
        return _sized_up(board, f"{board.about} answers on {port} at {baud} baud")
    if re.search(rb"(?i)login|password|\^@|[$#] $", heard) or _is_console(port):
        return Diagnosis(
            "console",
            "a login console is on this port. Turn it off: on a Raspberry Pi, run raspi-config,"
            " and under Interface Options and Serial Port say no to the login shell",
        )
    if heard and sent.startswith(heard):
        return Diagnosis("echo", "the port echoes what is sent. Check for a wire from TX to RX")
    for other in _USUAL_BAUDS:
        with suppress(LinkError):
            if other != baud and _try(port, other, _OTHER_PATIENCE)[0] is not None:
                return Diagnosis(
                    "wrong-baud", f"the board answers at {other} baud. Use --baud {other}"
                )
    if heard:
        return Diagnosis(
            "wrong-baud", "bytes come back but no packets. Give both ends the same --baud"
        )
    return Diagnosis(
        "silent",
        "nothing answers. Check that sailgnc-board is running on the board's end, that TX goes to"
        " RX both ways, and that the grounds are joined",
    )


class _Listener:
    """Wraps a serial port, and keeps the bytes that pass each way."""

    def __init__(self, serial_port: SerialPort) -> None:
        self._serial_port, self.heard, self.sent = serial_port, b"", b""

    def read(self, timeout: float) -> bytes:
        data = self._serial_port.read(timeout)
        self.heard = (self.heard + data)[:4096]
        return data

    def write(self, data: bytes) -> None:
        data += b"\r"  # a board ignores it, and a console prompts
        self.sent += data
        self._serial_port.write(data)

    def close(self) -> None:
        self._serial_port.close()


def _try(port: str, baud: int, patience: float) -> tuple[_Board | None, bytes, bytes]:
    with closing(_Listener(open_port(port, baud))) as serial_port:
        link = BoardLink(serial_port, baud=baud)
        try:
            about = link.greet(patience)
        except NoAnswer:
            return None, serial_port.heard, serial_port.sent
        return _Board(about, _longest_chunk(link)), serial_port.heard, serial_port.sent


def _longest_chunk(link: BoardLink) -> int:
    """That the board answers. It keeps none of them, because of their offset."""
    for size in CHUNK_SIZES:
        try:
            if link.send_chunk(0xFFFFFFFF, bytes(size)) is not None:
                return size
        except BoardRestarted:  # it has no upload under way, but it heard
            return size
    return 0


def _sized_up(board: _Board, greeting: str) -> Diagnosis:
    if not board.longest_chunk:
        return Diagnosis(
            "small-buffer",
            f"{greeting}, but not to a frame as long as a state. Give it a receive buffer of at"
            " least 128 bytes",
        )
    if board.longest_chunk < CHUNK_SIZES[0]:
        greeting += f". Its receive buffer takes only {board.longest_chunk} bytes of upload at once"
    return Diagnosis(None, greeting)


def _is_console(port: str) -> bool:
    """Whether this machine's own kernel has its console there."""
    with suppress(OSError, ValueError):
        return (
            Path(port).resolve().name in Path("/sys/class/tty/console/active").read_text().split()
        )
    return False
