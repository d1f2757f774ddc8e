"""`sailgnc-board`: the flight program. It learns everything through its serial port."""

import argparse
import sys
from collections.abc import Callable
from contextlib import closing
from typing import NoReturn

from gnc.line import DEFAULT_BAUD, Line, LinkError, open_line
from gnc.link.packets import Packet, PacketReader


def serve(line: Line, answer: Callable[[Packet], bytes]) -> NoReturn:
    """Answer every packet until the line fails."""
    reader = PacketReader()
    while True:
        for packet in reader.feed(line.read(1.0)):
            line.write(answer(packet))


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="sailgnc-board", description="The sailgnc flight program."
    )
    parser.add_argument("--port", required=True, help="a serial device or a pyserial URL")
    parser.add_argument("--baud", type=int, default=DEFAULT_BAUD, help="default: %(default)s")
    options = parser.parse_args()
    try:
        with closing(open_line(options.port, options.baud)) as line:
            from gnc.link.responder import Responder  # slow, so after the port is known good

            serve(line, Responder().answer)
    except LinkError as error:
        print(f"sailgnc-board: {error}", file=sys.stderr)
        return 3
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main())
