"""The program of `witness`. It starts with every flight, so it imports as little as it can."""

import fcntl
import os
import select
import struct
import sys
import termios
from time import monotonic

_INTERVAL = 0.005  # s between looks
_KEPT = 1000  # sights; one that stays the same counts once
_TIMES = struct.Struct("dd")


def _look(port: int, counts: int, status: int) -> tuple[int, int, bool]:
    """The bytes that have reached the host's thread, those it has written, and whether it is
    stopped. A read in between makes the first too few, which is the safe side."""
    was_stopped = _is_stopped(status)
    _, read, _, written, *_ = os.pread(counts, 512, 0).split()
    (waiting,) = struct.unpack("i", fcntl.ioctl(port, termios.FIONREAD, bytes(4)))
    return int(read) + waiting, int(written), was_stopped and _is_stopped(status)


def _is_stopped(status: int) -> bool:
    """A thread that only waits for a processor may be half way through a write."""
    return os.pread(status, 512, 0).rpartition(b") ")[2][:1] in (b"T", b"t")


def _main(port: int, counts: int, status: int, channel: int) -> None:
    # For each sight: a time by which it was true, and one after which it still was.
    sights: list[tuple[tuple[int, int, bool], float, float]] = []
    while True:
        is_asked = select.select([channel], [], [], _INTERVAL)[0]
        before, sight = monotonic(), _look(port, counts, status)
        first = sights.pop()[1] if sights and sights[-1][0] == sight else monotonic()
        sights.append((sight, first, before))
        del sights[:-_KEPT]
        if is_asked:
            began, ended = _TIMES.unpack(os.read(channel, _TIMES.size))  # raises if the host died
            _, read, _, written, *_ = os.pread(counts, 512, 0).split()
            unsent = [last for (_, n, stopped), _, last in sights if stopped and n < int(written)]
            there = [first for (n, _, _), first, _ in sights if n >= int(read) and first > began]
            os.write(channel, _TIMES.pack(max([began, *unsent]), min([ended, *there])))


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
