"""Find out why a board does not answer."""

import re
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from gnc.line import DEFAULT_BAUD, Line, LinkError, open_line
from hil.link import BoardLink, NoAnswer, VersionMismatch

USUAL_BAUDS = (115_200, 9600, 57_600, 230_400, 460_800, 921_600)
_PATIENCE = 3.0
_OTHER_PATIENCE = 0.6


@dataclass(frozen=True)
class Diagnosis:
    trouble: str | None  # cannot-open, console, echo, wrong-baud, wrong-version or silent
    message: str


def diagnose(port: str, baud: int = DEFAULT_BAUD) -> Diagnosis:
    try:
        board, heard, sent = _try(port, baud, _PATIENCE)
    except VersionMismatch as error:
        return Diagnosis("wrong-version", str(error))
    except LinkError as error:
        return Diagnosis("cannot-open", str(error))
    if board is not None:
        return Diagnosis(None, f"{board} answers on {port} at {baud} baud")
    if re.search(rb"(?i)login|password|\^@|[$#] $", heard) or _is_console(port):
        return Diagnosis(
            "console",
            "a login console is on this port. Turn it off: on a Raspberry Pi, run raspi-config,"
            " and under Interface Options and Serial Port say no to the login shell",
        )
    if heard and sent.startswith(heard):
        return Diagnosis("echo", "the port echoes what is sent. Check for a wire from TX to RX")
    for other in USUAL_BAUDS:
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
    """A Line that keeps what passes."""

    def __init__(self, line: Line) -> None:
        self._line, self.heard, self.sent = line, b"", b""

    def read(self, timeout: float) -> bytes:
        data = self._line.read(timeout)
        self.heard = (self.heard + data)[:4096]
        return data

    def write(self, data: bytes) -> None:
        data += b"\r"  # a board ignores it, and a console prompts
        self.sent += data
        self._line.write(data)

    def close(self) -> None:
        self._line.close()


def _try(port: str, baud: int, patience: float) -> tuple[str | None, bytes, bytes]:
    with closing(_Listener(open_line(port, baud))) as line:
        try:
            return BoardLink(line, baud=baud).greet(patience), line.heard, line.sent
        except NoAnswer:
            return None, line.heard, line.sent


def _is_console(port: str) -> bool:
    """Whether this machine's own kernel has its console there."""
    with suppress(OSError, ValueError):
        return (
            Path(port).resolve().name in Path("/sys/class/tty/console/active").read_text().split()
        )
    return False
