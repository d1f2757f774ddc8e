"""`sailgnc-board`: the flight program. It learns everything through its serial port."""

import argparse
import gc
import math
import os
import re
import sys
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, NoReturn

from gnc.link.keep_alive import keeping_alive
from gnc.link.serial_port import (
    DEFAULT_BAUD,
    LinkError,
    ReopeningPort,
    SerialPort,
    open_serial_port,
)

if TYPE_CHECKING:
    from gnc.core import FlightCore
    from gnc.link.responder import Responder


def serve(serial_port: SerialPort, responder: "Responder") -> NoReturn:
    """Answer every packet until the serial port fails."""
    from gnc.link.packets import PacketReader, pack
    from gnc.messages.protocol import Kind

    reader, heard = PacketReader(), monotonic()
    while True:
        packets = reader.feed(serial_port.read(0.1))
        for packet in packets:
            if packet.kind == Kind.IMAGE_USE:
                working = pack(Kind.WORKING, packet.number, b"")  # as compiling can take minutes
                with keeping_alive(partial(serial_port.write, working), 0.5):
                    reply = responder.answer(packet)
            else:
                reply = responder.answer(packet)
            serial_port.write(reply)
        if packets:
            heard = monotonic()
        elif 0 < responder.silence < monotonic() - heard:
            heard = monotonic()
            with suppress(LinkError):  # nobody may be reading
                serial_port.write(responder.fall_silent())


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="sailgnc-board", description="The sailgnc flight program."
    )
    parser.add_argument("--port", required=True, help="a serial device or a pyserial URL")
    parser.add_argument("--baud", type=int, default=DEFAULT_BAUD, help="default: %(default)s")
    parser.add_argument(
        "--own",
        "--guidance",
        dest="guidance",
        metavar="MODULE:NAME",
        help="your own law, controller or estimator; or several, with commas between",
    )
    parser.add_argument(
        "--own-dir",
        "--guidance-dir",
        dest="guidance_dir",
        metavar="DIR",
        type=Path,
        help="where to look first for those",
    )
    parser.add_argument("--state-dir", type=Path, help="where to keep the active table")
    reopening = parser.add_mutually_exclusive_group()
    reopening.add_argument(
        "--once", action="store_true", help="stop if the port closes; do not reopen it"
    )
    reopening.add_argument("--wait", action="store_true", help="wait for a port that appears late")
    options = parser.parse_args()
    gc.set_threshold(100_000)  # scanning numba's objects as they appear takes a third of the start
    try:
        opener = partial(open_serial_port, options.port, options.baud)
        serial_port = (
            opener() if options.once else ReopeningPort(opener, math.inf, lazy=options.wait)
        )
        with closing(serial_port):
            serve(serial_port, _responder(options))
    except (LinkError, ValueError) as error:
        print(f"sailgnc-board: {error}", file=sys.stderr)
        return 3 if isinstance(error, LinkError) else 2
    except KeyboardInterrupt:
        return 0


def _responder(options: argparse.Namespace) -> "Responder":
    # numba is slow to import, so these wait until the port is known to be good.
    from gnc.jit.cache import cache_folder
    from gnc.link.responder import Responder

    make_core = _core_maker(options.guidance, options.guidance_dir)
    if (folder := options.state_dir or cache_folder()) is None:
        return Responder(make_core)
    path = folder / f"board-{re.sub(r'[^A-Za-z0-9]+', '-', options.port)[-80:]}.table"
    stored = b""
    with suppress(OSError):
        stored = path.read_bytes()
    return Responder(make_core, stored, partial(_store, path))


def _core_maker(guidance: str | None, folder: Path | None) -> Callable[..., "FlightCore"]:
    """A compiled part flies the tables that name it. A law in plain Python flies every table."""
    from gnc.core import FlightCore

    if not guidance:
        return FlightCore
    from gnc.own.part import find_flight_part
    from gnc.own_law import OwnCore, load_own_law

    folders, plain = [folder] if folder else [], []
    for name in guidance.split(","):
        if part := find_flight_part(name, folders):
            part.register()
        else:
            plain.append(load_own_law(name))
    if len(plain) > 1:
        raise ValueError("--guidance takes only one law in plain Python")
    return partial(OwnCore, law=plain[0]) if plain else FlightCore


def _store(path: Path, table: bytes) -> None:
    """So that a power cut leaves the old table or the new one, never half of each."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.with_suffix(".new").open("wb") as file:
            file.write(table)
            file.flush()
            os.fsync(file.fileno())
        path.with_suffix(".new").replace(path)
    except OSError as error:
        print(f"sailgnc-board: the table will not survive a restart: {error}", file=sys.stderr)


if __name__ == "__main__":
    sys.exit(main())
