"""What a flight core steered by, in its last step and in every step of a flight."""

import weakref
from tempfile import SpooledTemporaryFile

import numpy as np

from gnc.core import FlightCore
from gnc.guidance.tracking.records import TrackingMemory
from gnc.records import Array, Records, Struct, array

_MOST_BYTES_IN_MEMORY = 16 << 20


class Estimated(Struct):
    position: Array = array(3)
    velocity: Array = array(3)
    quaternion: Array = array(4)  # the attitude filter's; NaN where there is none


class EstimateReader:
    """Views of one core's memory, made once because they are read at every step."""

    def __init__(self, core: FlightCore) -> None:
        self.core = core
        block, self._state = core.block[0], core.block[0].state
        self._motion = self._state.position.data, self._state.velocity.data
        self._observer = block.memory if core.law.memory == TrackingMemory.dtype else None
        if self._observer is not None:
            self._length = block.settings["length_unit"]
            self._speed = self._length / block.settings["time_unit"]
        self._attitude = core.attitude.block[0].memory.estimate if core.attitude else None
        self._no_attitude = np.full(4, np.nan).tobytes()

    @property
    def has_observed(self) -> bool:
        """Whether a tracking law's observer took in the last state."""
        observer = self._observer
        return observer is not None and bool(
            observer["started"] and observer["time"] == self._state["time"]
        )

    def read(self) -> bytes:
        """An `Estimated`. The core's working state holds the orbit filter's, if that is fit."""
        position, velocity = self._motion
        if self._observer is not None and self.has_observed:
            position = (self._length * self._observer["position"]).data
            velocity = (self._speed * self._observer["velocity"]).data
        attitude = self._no_attitude
        if self._attitude is not None and self._attitude["started"]:
            attitude = self._attitude["attitude"].tobytes()
        return b"".join((position, velocity, attitude))


class EstimateLog:
    """A long flight's goes to a temporary file, so that memory does not grow with the flight."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._reader: EstimateReader | None = None

    def add(self, core: FlightCore) -> None:
        """After each step, from the first."""
        if self._reader is None or self._reader.core is not core:
            self._reader = EstimateReader(core)
        self._file.write(self._reader.read())

    def rows(self, first: int, count: int) -> Records[Estimated]:
        """Once the flight is over. Steps that were never added are NaN."""
        size = Estimated.dtype.itemsize
        self._file.seek(first * size)
        known = self._file.read(count * size)
        return Estimated.over(known + np.full((count * size - len(known)) // 8, np.nan).tobytes())
