"""Requests to the board: retries, their adaptive timer, and errors for no answer or a refusal."""

import secrets
from time import monotonic

from gnc.link import packets
from gnc.link.packets import Kind, PacketReader
from gnc.link.serial_port import LinkError, SerialPort

LONGEST_WORK = 1800.0  # s on one request; a small board compiles for minutes the first time

_LATEST_RETRY = 2.0
_SLICE = 0.01  # s of one read
_OVERRUN = 0.005  # s past its time, after which a read or write was held up by this machine


class BoardRestarted(LinkError):
    """The board has lost what it was told."""


class NoAnswer(LinkError):
    """The board has said nothing useful for too long."""


class Refused(LinkError):
    """The board has given a reason not to do it."""


class RetryTimer:
    """How long to wait for a command before sending the state again.

    On a serial port that loses nothing, a slow reply is only the scheduler or a plan, so the least
    wait starts long. It shortens as frames are lost, and grows back while none are.
    """

    _LONGEST, _SHORTEST = 0.5, 0.003

    def __init__(self, deadline: float) -> None:
        self._floor = self._ceiling = max(min(self._LONGEST, deadline / 4), self._SHORTEST)
        self._round_trip = 0.1
        self.wait = 4 * self._round_trip

    def note(self, taken: float, was_repeated: bool) -> None:
        if was_repeated:  # which says only that the round trip may have grown
            taken = min(taken, 2 * self._round_trip)
            self._floor = max(self._floor / 2, self._SHORTEST)
        else:
            self._floor = min(self._floor * 1.002, self._ceiling)
        self._round_trip += 0.1 * (taken - self._round_trip)
        self.wait = max(4 * self._round_trip, self._floor)


class Requester:
    def __init__(self, serial_port: SerialPort, baud: int) -> None:
        self._serial_port = serial_port
        self._reader = PacketReader()
        self._number = secrets.randbits(14)
        self.byte_time = 10 / baud
        self.retries = 0
        self.latency = 0.0  # s, of the last answer
        self.paused = 0.0  # s for which this machine did not run while a reply was awaited

    def ask(self, kind: Kind, payload: bytes, answer: Kind, patience: float, wait: float) -> bytes:
        """The answer's payload. `patience` runs from the board's last sign of life."""
        self._number = (self._number + 1) % packets.COUNT_MODULUS
        frame = packets.pack(kind, self._number, payload)
        now = self._send(frame)  # every time here leaves out this machine's pauses
        heard, retry, doubtful = 0.0, now + wait, 0.0
        while now < min(heard + patience, LONGEST_WORK):
            if now >= retry:
                now += self._send(frame)
                self.retries += 1
                wait = max(min(1.2 * wait, _LATEST_RETRY), wait)
                retry = now + wait
            start = monotonic()
            data = self._serial_port.read(min(_SLICE, retry - now))
            replies = self._reader.feed(data)
            taken = monotonic() - start
            # An overrun is the board's time after all, unless the answer is there on waking.
            earlier, overran = doubtful, taken > _SLICE + _OVERRUN + len(data) * self.byte_time
            now, doubtful = (now, taken) if overran else (now + taken, 0.0)
            for packet in replies:
                if packet.number != self._number:
                    continue
                if packet.kind == answer:
                    self.latency = now
                    self.paused += earlier + doubtful
                    return packet.payload
                if packet.kind == Kind.WORKING:
                    heard, retry = now, now + _LATEST_RETRY
                elif packet.kind == Kind.RESTARTED:
                    raise BoardRestarted(f"the board restarted before {kind.name}")
                elif packet.kind == Kind.REFUSED:
                    reason = packet.payload.decode(errors="replace")
                    raise Refused(f"the board refused {kind.name}: {reason}")
            now += earlier
        raise NoAnswer(
            f"the board did not answer {kind.name} in {now:.3g} s. Check that sailgnc-board is"
            " running; `sailgnc doctor --port PORT` tests the serial port, and bench.patience_s"
            " gives a slow board longer"
        )

    def _send(self, frame: bytes) -> float:
        """Returns the time that it took, unless that was this machine's doing."""
        start = monotonic()
        self._serial_port.write(frame)
        taken = monotonic() - start
        fair = min(taken, _OVERRUN + len(frame) * self.byte_time)
        self.paused += taken - fair
        return fair
