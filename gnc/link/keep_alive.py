"""Showing the other end of the link that this one is busy, and not dead."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from gnc.link.serial_port import LinkError


@contextmanager
def keeping_alive(send: Callable[[], object], interval: float) -> Iterator[None]:
    """Call `send` every so many seconds, until the block ends."""
    done = threading.Event()

    def repeat() -> None:
        with suppress(LinkError):  # the link's next use meets it too
            while not done.wait(interval):
                send()

    (thread := threading.Thread(target=repeat, daemon=True)).start()
    try:
        yield
    finally:
        done.set()
        thread.join()
