"""The flight table: all that a board is told about a mission, and its bytes."""

import json
import struct
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gnc.attitude.records import LoopSettings
from gnc.avionics import ON_THE_WIRE, section_module
from gnc.guidance.registry import LAWS, find_law
from gnc.messages.layout import Layout, require_channels
from gnc.records import Array, Record
from gnc.stage import OwnSection
from gnc.vehicle import Vehicle

# Format 3 has no named sections, 2 no own section, and 1 no attitude section. The least is written.
FORMAT_VERSION = 4
MAX_TABLE_BYTES = 64 << 20

_MAGIC = b"SAILTABL"
_HEADER = struct.Struct("<8sI16sIIII")  # magic, version, law, two section sizes, grid shape
_CRC = _SIZE = struct.Struct("<I")
_NAMED = struct.Struct("<24sI")  # a section's name and size
_FIRST_ATTITUDE_SIZE = LoopSettings.dtype.fields["calibration_steps"][1]  # as released


@dataclass(frozen=True, eq=False)
class FlightTable:
    law: str
    vehicle: Vehicle
    settings: Record  # laid out as the law's `settings`
    grid: Array = field(default_factory=lambda: np.zeros((0, 0)))  # the law's bulk data
    attitude: LoopSettings | None = None  # if the sail has to be turned
    # The own section:
    parts: Mapping[str, OwnSection] = field(default_factory=dict)  # of the user's, by their kinds
    channels: tuple[str, ...] = ()  # the whole mission's, so that its commands have one layout
    keeps_memory: bool = False  # whether it only changes the settings of the table that is flying
    sections: Mapping[str, Record] = field(default_factory=dict)  # those of `gnc.avionics`
    is_stand_in: bool = False  # it is never flown, and only gives firmware its law. No bytes say so

    @property
    def has_avionics(self) -> bool:
        return not ON_THE_WIRE.isdisjoint(self.sections)

    @property
    def messages(self) -> Layout:
        return Layout.needed_by(self)

    def to_bytes(self) -> bytes:
        settings = self.settings.tobytes()
        ends = _settings_sizes(self.law, self.settings.dtype)
        sections = [
            self.vehicle.tobytes(),
            next(settings[:n] for n in ends if not any(settings[n:])),
        ]
        sizes = *map(len, sections), *self.grid.shape
        attitude = b"" if self.attitude is None else self.attitude.tobytes()
        if not any(attitude[_FIRST_ATTITUDE_SIZE:]):
            attitude = attitude[:_FIRST_ATTITUDE_SIZE]
        version, end = 2 if attitude else 1, attitude
        if self.parts or self.channels or self.keeps_memory or self.sections:
            parts = {kind: section._asdict() for kind, section in self.parts.items()}
            own = {"parts": parts, "channels": self.channels, "keeps_memory": self.keeps_memory}
            version, end = 3, _sized(attitude)
            if self.sections:
                version, end = 4, end + _sized(_named_bytes(self.sections))
            end += json.dumps(own).encode()
        header = _HEADER.pack(_MAGIC, version, self.law.encode(), *sizes)
        body = b"".join([header, *sections, self.grid.astype("<f8").tobytes(), end])
        return body + _CRC.pack(zlib.crc32(body))

    @classmethod
    def from_bytes(cls, data: bytes) -> "FlightTable":
        """Raises ValueError, with the reason, for anything but a whole and sound table."""
        law = find_law(law_name(data))
        _, version, _, vehicle_size, settings_size, rows, columns = _HEADER.unpack_from(data)
        grid_start = _HEADER.size + vehicle_size + settings_size
        grid_end = grid_start + 8 * rows * columns
        attitude, named, own = data[grid_end : -_CRC.size], b"", b""
        if version >= 3:
            attitude, own = _split_sized(attitude)
        if version >= 4:
            named, own = _split_sized(own)
        whole = _FIRST_ATTITUDE_SIZE, LoopSettings.dtype.itemsize
        sizes = _settings_sizes(law.name, law.settings)
        if (
            vehicle_size != Vehicle.dtype.itemsize
            or grid_end > len(data) - _CRC.size
            or len(attitude) not in {1: (0,), 2: whole}.get(version, (0, *whole))
            or settings_size not in sizes
        ):
            raise ValueError(f"the table's sections are not the sizes that {law.name!r} needs")
        settings = data[grid_start - settings_size : grid_start].ljust(sizes[-1], b"\0")
        loop = attitude.ljust(LoopSettings.dtype.itemsize, b"\0")
        table = cls(
            law.name,
            np.frombuffer(data, Vehicle.dtype, 1, _HEADER.size).copy()[0],
            np.frombuffer(settings, law.settings, 1).copy()[0],
            np.frombuffer(data, "<f8", rows * columns, grid_start).reshape(rows, columns).copy(),
            np.frombuffer(loop, LoopSettings.dtype, 1).copy()[0] if attitude else None,
            **(_own_section(own) if version >= 3 else {}),
            sections=_named_sections(named),
        )
        for part in ("vehicle", "settings", "grid", *["attitude"] * bool(attitude)):
            _require_finite(np.asarray(getattr(table, part)), part)
        for name, section in table.sections.items():
            _require_finite(np.asarray(section), name)
        return table


def law_name(data: bytes) -> str:
    """That of a table's bytes, whether or not the law is loaded. Raises ValueError."""
    if len(data) < _HEADER.size + _CRC.size or not data.startswith(_MAGIC):
        raise ValueError("this is not a flight table")
    if len(data) > MAX_TABLE_BYTES:
        raise ValueError(f"the table is over the limit of {MAX_TABLE_BYTES >> 20} MiB")
    _, version, name, *_ = _HEADER.unpack_from(data)
    if not 1 <= version <= FORMAT_VERSION:
        raise ValueError(
            f"the table has format {version}; this reads up to format {FORMAT_VERSION}"
        )
    if _CRC.pack(zlib.crc32(data[: -_CRC.size])) != data[-_CRC.size :]:
        raise ValueError("the table is damaged: its CRC-32 does not match")
    return str(name.rstrip(b"\0").decode(errors="replace"))


def _sized(section: bytes) -> bytes:
    return _SIZE.pack(len(section)) + section


def _split_sized(data: bytes) -> tuple[bytes, bytes]:
    end = _SIZE.size + int.from_bytes(data[: _SIZE.size], "little")
    return data[_SIZE.size : end], data[end:]


def _named_bytes(sections: Mapping[str, Record]) -> bytes:
    """Each leaves off the zeros at its end, so a later release can add fields there."""
    contents = {name: section.tobytes().rstrip(b"\0") for name, section in sections.items()}
    return b"".join(_NAMED.pack(name.encode(), len(x)) + x for name, x in contents.items())


def _named_sections(data: bytes) -> dict[str, Record]:
    sections = {}
    while data:
        padded, size = _NAMED.unpack(data[: _NAMED.size].ljust(_NAMED.size, b"\0"))
        name, end = padded.rstrip(b"\0").decode(errors="replace"), _NAMED.size + size
        layout = section_module(name).SETTINGS.dtype
        if name in sections or size > layout.itemsize or end > len(data):
            raise ValueError(f"the table's {name} section is not the size that it should be")
        content, data = data[_NAMED.size : end].ljust(layout.itemsize, b"\0"), data[end:]
        sections[name] = np.frombuffer(content, layout, 1).copy()[0]
    return sections


def _own_section(text: bytes) -> dict[str, Any]:
    try:
        own = json.loads(text, parse_constant=int)  # which refuses NaN
        parts = {
            kind: OwnSection(str(part["name"]), dict(part["settings"]), dict(part["constants"]))
            for kind, part in own["parts"].items()
        }
        channels, keeps_memory = require_channels(own["channels"]), bool(own["keeps_memory"])
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise ValueError("the table's own section cannot be read") from None
    return {"parts": parts, "channels": channels, "keeps_memory": keeps_memory}


def _settings_sizes(law: str, settings: np.dtype) -> list[int]:
    """Where the law's settings may end: as first released, or after any field added since."""
    added = find_law(law).first_added if law in LAWS else ""
    starts = {name: field[1] for name, field in (settings.fields or {}).items()}
    first = starts.get(added, settings.itemsize)
    return [*(start for start in starts.values() if start >= first), settings.itemsize]


def _require_finite(values: np.ndarray, name: str) -> None:
    for part in values.dtype.names or ():
        _require_finite(values[part], f"{name}.{part}")
    if values.dtype.names is None and not np.isfinite(values).all():
        raise ValueError(f"the table's {name} is not finite")
