"""COBS frames. A zero byte ends a frame and appears nowhere else, so any damage stays local."""

MAX_FRAME_BYTES = 2048

_RUN = 254  # the most bytes that one code byte can lead
_CODES = [bytes([length + 1]) for length in range(_RUN + 1)]


def encode_frame(data: bytes) -> bytes:
    """The frame, with a zero at both ends: the first cuts off any noise that came before."""
    parts = [b"\0"]
    for run in data.split(b"\0"):
        while len(run) >= _RUN:
            parts += (b"\xff", run[:_RUN])
            run = run[_RUN:]
        parts += (_CODES[len(run)], run)
    parts.append(b"\0")
    return b"".join(parts)


def decode_frame(frame: bytes) -> bytes | None:
    """The data in a frame that has been stripped of its zeros, or None if it is not valid COBS."""
    data, size, place = bytearray(frame), len(frame), 0
    surplus = []
    while place < size:
        code = data[place]
        if code == 0:
            return None
        data[place] = 0
        place += code
        if code == 0xFF:
            surplus.append(place)
    if place != size:
        return None
    for place in reversed(surplus):  # a full run stands for no zero
        del data[place : place + 1]
    return bytes(data[1:])


class FrameReader:
    """Splits a byte stream into frames, holding at most MAX_FRAME_BYTES."""

    def __init__(self) -> None:
        self._partial = b""

    def feed(self, data: bytes) -> list[bytes]:
        """The frames that `data` completes, still encoded."""
        *frames, partial = (self._partial + data).split(b"\0")
        self._partial = partial[: MAX_FRAME_BYTES + 1]
        return [frame for frame in frames if 0 < len(frame) <= MAX_FRAME_BYTES]
