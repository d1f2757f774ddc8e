"""The start of `sailgnc`. It imports little, so that Ctrl-C is looked after from the first."""

import signal
import sys
import time


def main() -> None:
    began = time.monotonic()
    try:
        from ground.interrupts import uninterrupted

        with uninterrupted():
            from ground.output.deadline import own_process
            from hil.cli.commands import app
            from hil.flight.garbage import collect_less

        collect_less()
        own_process(began)
        try:
            app(prog_name="sailgnc")
        finally:
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # only Python's own clearing up is left
    except KeyboardInterrupt:
        print("sailgnc: interrupted.", file=sys.stderr)
        sys.exit(130)
