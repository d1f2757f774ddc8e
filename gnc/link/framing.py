"""COBS frames. A zero byte ends a frame and appears nowhere else, so any damage stays local."""

from gnc.jit import kernel

MAX_FRAME_BYTES = 2048


def encode_frame(data: bytes) -> bytes:
    """The frame, with a zero at both ends: the first cuts off any noise that came before."""
    frame = bytearray(len(data) + len(data) // 254 + 3)
    return bytes(frame[: _stuff(data, frame)])


def decode_frame(frame: bytes) -> bytes | None:
    """The data in a frame that has been stripped of its zeros, or None if it is not valid COBS."""
    data = bytearray(len(frame))
    size = _unstuff(frame, data)
    return None if size < 0 else bytes(data[:size])


@kernel
def _stuff(data: bytes, frame: bytearray) -> int:
    """Each run of up to 254 other bytes gets a leading code: its length plus one."""
    code, end = 1, 2
    for i in range(len(data)):
        if data[i] != 0:
            frame[end] = data[i]
            end += 1
        if data[i] == 0 or end - code == 0xFF:
            frame[code] = end - code
            code, end = end, end + 1
    frame[code] = end - code
    return end + 1


@kernel
def _unstuff(frame: bytes, data: bytearray) -> int:
    """`data` starts as zeros. Returns its size, or −1."""
    size, code, next_code = 0, 0xFF, 0
    for i in range(len(frame)):
        if frame[i] == 0:
            return -1
        if i < next_code:
            data[size] = frame[i]
            size += 1
        else:
            size += code != 0xFF  # a full run stands for no zero
            code, next_code = frame[i], i + frame[i]
    return size if next_code == len(frame) else -1


class FrameReader:
    """Splits a byte stream into frames, holding at most MAX_FRAME_BYTES."""

    def __init__(self) -> None:
        self._partial = b""

    def feed(self, data: bytes) -> list[bytes]:
        """The frames that `data` completes, still encoded."""
        *frames, partial = (self._partial + data).split(b"\0")
        self._partial = partial[: MAX_FRAME_BYTES + 1]
        return [frame for frame in frames if 0 < len(frame) <= MAX_FRAME_BYTES]
