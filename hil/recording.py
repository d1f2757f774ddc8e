"""A run's recording: a header, the flight table, then blocks of steps, written as the run goes.

In a mission of [[phases]], a block says where each begins. The tables and steps that follow it are
that phase's, on its own clock and from its own centre.
"""

import json
import math
import struct
import zlib
from collections.abc import Iterator
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, cast

import numpy as np

from gnc.messages.layout import (
    ATTITUDE,
    AVIONICS,
    BASE,
    CHANNELS,
    LAST_VERSION,
    Layout,
    require_channels,
    with_channels,
)
from gnc.messages.step import Command, State
from gnc.records import Records, Struct, scalar
from ground.errors import InputError
from hil.truth.spacecraft import Equipped, RigidBody, Spacecraft, TrueAvionics

FILE_NAME = "recording.sail"


class Step(Struct):
    """One row of a recording. Its state and its command have the blocks of its flight."""

    state: State
    command: Command
    truth: Any
    latency: float = scalar("From sending the state to having the command", "s")
    compute_time: float = scalar("By the board's clock", "s")
    disagreement: float = scalar("Between the command and the host's", "rad")
    late: int = scalar("1 if, in real time, the command came too late to apply", dtype="<u8")


class _PointWithAvionics(Spacecraft, TrueAvionics):
    pass


# By whether the flight has the attitude's block, and the avionics'.
_TRUTHS: dict[tuple[bool, bool], type[Spacecraft]] = {
    (False, False): Spacecraft,
    (True, False): RigidBody,
    (False, True): _PointWithAvionics,
    (True, True): Equipped,
}


def step_layout(messages: Layout, true_channels: tuple[str, ...] = ()) -> np.dtype:
    truth = with_channels(
        _TRUTHS[ATTITUDE in messages.blocks, AVIONICS in messages.blocks], true_channels
    )
    return Step.completed(state=messages.state, command=messages.command, truth=truth.dtype)


STEP = step_layout(BASE)
TIMING = struct.Struct("<dd8xQ")  # the end of a STEP, before the host has had its say

_START = struct.Struct("<8sI")
_MAGIC = b"SAILRECD"
_BLOCK = struct.Struct("<4sII")  # tag, size, CRC-32
_HEADER = b"HEAD"
_TABLE = b"TABL"
_STEPS = b"STEP"
_PHASE = b"PHAS"
_PHASED = 0x100  # added to the format of one that has such blocks
_MAX_BLOCK_BYTES = 128 << 20


class _Block(NamedTuple):
    tag: bytes
    data: bytes
    place: int  # in the file


class PhaseStart(NamedTuple):
    """Its time and step are the whole mission's."""

    name: str = ""
    time_s: float = 0.0
    step: int = 0
    step_s: float = 0.0  # its own
    centre: str = ""


class Recorder:
    def __init__(
        self,
        file: BinaryIO,
        header: dict[str, Any],
        table: bytes,
        messages: Layout = BASE,
        true_channels: tuple[str, ...] = (),
    ) -> None:
        """The format is the version of the protocol, but the truth's own telemetry counts too.

        So do any "phases", which the header names.
        """
        self._file, blocks = file, messages.blocks
        if messages.channels or true_channels:
            header = header | {"channels": messages.channels, "true_channels": true_channels}
            blocks = tuple({*blocks, CHANNELS})
        file.write(_START.pack(_MAGIC, Layout(blocks).version + _PHASED * ("phases" in header)))
        self._write(_HEADER, json.dumps(header | messages.coordinates, default=str).encode())
        self._write(_TABLE, table)

    def add_phase(self, start: PhaseStart) -> None:
        """Its table comes next, unless it is the first."""
        self._write(_PHASE, json.dumps(start._asdict()).encode())

    def add_table(self, table: bytes) -> None:
        """One that takes over from the next step."""
        self._write(_TABLE, table)

    def add_steps(self, steps: np.ndarray) -> None:
        self._write(_STEPS, steps.tobytes())

    def _write(self, tag: bytes, data: bytes) -> None:
        self._file.write(_BLOCK.pack(tag, len(data), zlib.crc32(data)) + data)
        self._file.flush()


class Recording:
    """A recording, from its file or its run folder. One that was cut short reads up to the cut.

    It has all of any [[phases]], each with its own clock and centre. `phases` tells them apart.
    """

    start = PhaseStart()
    _span = 0, math.inf  # the bytes of the file that it has

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path, FILE_NAME) if Path(path).is_dir() else Path(path)
        self._version = BASE.version
        blocks = self._blocks()
        try:
            self.header: dict[str, Any] = json.loads(next(blocks).data)
            self.table = next(blocks).data
        except StopIteration:
            raise InputError(f"{self.path}: the recording ends before its first step.") from None
        try:
            channels, self.true_channels = (
                require_channels(self.header.get(key, [])) for key in ("channels", "true_channels")
            )
        except ValueError as error:
            raise InputError(f"{self.path}: {error}.") from None
        blocks_flown = Layout.of_version(self._version).blocks
        kept = tuple(block for block in blocks_flown if block is not CHANNELS or channels)
        self.messages = Layout(kept, channels=channels)
        self.layout = step_layout(self.messages, self.true_channels)  # of its steps

    @cached_property
    def phases(self) -> "list[Recording]":
        """A recording of each that flew a step, with its `start`. With no [[phases]], itself."""
        if "phases" not in self.header or self.start.name:
            return [self]
        found: list[Recording] = []
        for tag, data, place in self._blocks():
            if tag == _PHASE:
                phase = self._phase_from(data, place if found else 0)
                if found:
                    found[-1]._span = found[-1]._span[0], place
            elif tag == _TABLE and found and phase is not found[-1]:
                phase.table = data
            elif tag == _STEPS and not (found and phase is found[-1]):
                found.append(phase)
        return found

    def steps(self) -> Iterator[Records[Step]]:
        """Blocks of steps, in order."""
        return (part for part in self.parts() if not isinstance(part, bytes))

    def parts(self) -> Iterator[bytes | Records[Step]]:
        """Flight tables and blocks of steps, in order."""
        return (part for _, part in self.placed_parts())

    def placed_parts(self) -> Iterator[tuple[PhaseStart, bytes | Records[Step]]]:
        """The same, each with the start of its phase."""
        start = self.start
        for tag, data, _ in self._blocks():
            if tag == _PHASE:
                start = self._phase_from(data, 0).start
            elif tag in (_TABLE, _STEPS):
                yield start, data if tag == _TABLE else cast(Any, np.frombuffer(data, self.layout))

    def _phase_from(self, data: bytes, place: int) -> "Recording":
        phase = copy(self)
        try:
            phase.start = PhaseStart(**json.loads(data))
        except (ValueError, TypeError):
            raise InputError(f"{self.path}: the start of a phase cannot be read.") from None
        phase.header, phase._span = self.header | {"centre": phase.start.centre}, (place, math.inf)
        return phase

    def _blocks(self) -> Iterator[_Block]:
        try:
            file = self.path.open("rb")
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}. Give a run's folder.") from error
        with file:
            magic, version = _START.unpack(file.read(_START.size).ljust(_START.size))
            if magic != _MAGIC:
                raise InputError(f"{self.path}: this is not a sailgnc recording.")
            if not 1 <= version & ~_PHASED <= LAST_VERSION:
                raise InputError(f"{self.path}: format {version} needs a newer sailgnc.")
            self._version, (first, end) = version & ~_PHASED, self._span
            file.seek(max(first, _START.size))
            while (place := file.tell()) < end and len(
                head := file.read(_BLOCK.size)
            ) == _BLOCK.size:
                tag, size, crc = _BLOCK.unpack(head)
                data = file.read(min(size, _MAX_BLOCK_BYTES))
                if len(data) < size or tag == bytes(4):  # a power cut can leave zeros
                    return
                if zlib.crc32(data) != crc:
                    raise InputError(f"{self.path}: damaged before byte {file.tell()}.")
                yield _Block(tag, data, place)
