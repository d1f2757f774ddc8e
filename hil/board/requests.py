"""Requests to the board: retries, their adaptive timer, and errors for no answer or a refusal."""

import re
import secrets
from time import monotonic

from gnc.law_errors import LawError
from gnc.link import packets
from gnc.link.packets import PacketReader
from gnc.link.serial_port import LinkError, SerialPort
from gnc.messages.protocol import Kind
from hil.board.witness import Witness

LONGEST_WORK = 1800.0  # s on one request; a small board compiles for minutes the first time

_LAW_AT_FAULT = re.compile(
    r"\byour (law|controller|estimator)\b|^the law raised"
)  # by Python, or by firmware
_LATEST_RETRY = 2.0
_SLICE = 0.01  # s of one read
_OVERRUN = 0.005  # s past its time, after which a read or write was held up by this machine


class BoardRestarted(LinkError):
    """The board has lost what it was told."""


class NoAnswer(LinkError):
    """The board has said nothing useful for too long."""


class Refused(LinkError):
    """The board has given a reason not to do it."""


class LawRefused(Refused, LawError):
    """The link works, and the law on the board has failed."""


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
    def __init__(self, serial_port: SerialPort, baud: int, witness: Witness | None = None) -> None:
        self._serial_port, self._witness = serial_port, witness
        self._reader = PacketReader()
        self._number = secrets.randbits(14)
        self.byte_time = 10 / baud
        self.retries = 0
        self.latency = 0.0  # s, of the last answer: never less than the board and the wire took
        self.paused = 0.0  # s left out of latencies, because this machine was seen to be at fault

    def ask(self, kind: Kind, payload: bytes, patience: float, wait: float) -> bytes:
        """The answer's payload. `patience` runs from the board's last sign of life."""
        self._number = (self._number + 1) % packets.COUNT_MODULUS
        frame = packets.pack(kind, self._number, payload)
        began, retries = monotonic(), self.retries
        # This clock leaves out what may be this machine's pauses, so it does not time the board.
        now = self._send(frame)
        heard, retry = 0.0, now + wait
        while now < min(heard + patience, LONGEST_WORK):
            if now >= retry:
                now += self._send(frame)
                self.retries += 1
                wait = max(min(1.2 * wait, _LATEST_RETRY), wait)
                retry = now + wait
            start = monotonic()
            data = self._serial_port.read(min(_SLICE, retry - now))
            replies = self._reader.feed(data)
            ended = monotonic()
            now += min(ended - start, _SLICE + _OVERRUN + len(data) * self.byte_time)
            for packet in replies:
                if packet.number != self._number:
                    continue
                if packet.kind == kind.reply:
                    self.latency = ended - began
                    if self.latency > now + _OVERRUN:
                        size = len(frame) + len(packets.pack(*packet))
                        self._excuse_pause(began, ended, size, self.retries > retries)
                    return packet.payload
                if packet.kind == Kind.WORKING:
                    heard, retry = now, now + _LATEST_RETRY
                elif packet.kind == Kind.RESTARTED:
                    raise BoardRestarted(f"the board restarted before {kind.name}")
                elif packet.kind == Kind.REFUSED:
                    reason = packet.payload.decode(errors="replace")
                    if _LAW_AT_FAULT.search(reason):
                        raise LawRefused(reason)
                    raise Refused(f"the board refused {kind.name}: {reason}")
        raise NoAnswer(
            f"the board did not answer {kind.name} in {now:.3g} s. Check that sailgnc-board is"
            " running; `sailgnc doctor --port PORT` tests the serial port, and bench.patience_s"
            " gives a slow board longer"
        )

    def _send(self, frame: bytes) -> float:
        """Returns the time that it took, up to what the wire can account for."""
        start = monotonic()
        self._serial_port.write(frame)
        return min(monotonic() - start, _OVERRUN + len(frame) * self.byte_time)

    def _excuse_pause(self, began: float, ended: float, size: int, was_repeated: bool) -> None:
        """The wire's time is added, because the witness does not see an imitated baud rate."""
        if self._witness:
            sent, arrived = self._witness.narrowed(began, ended)
            longest = max(arrived - (began if was_repeated else sent), 0) + size * self.byte_time
            excused = max(self.latency - longest, 0)
            self.latency -= excused
            self.paused += excused
