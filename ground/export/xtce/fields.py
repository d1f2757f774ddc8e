"""Payloads as flat lists of scalars, since ground systems disagree about arrays."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from itertools import groupby
from typing import Literal

import numpy as np

from gnc.events import MEANINGS, Event
from gnc.guidance.law import Law
from gnc.guidance.registry import OWN
from gnc.messages.layout import Layout
from gnc.messages.protocol import BOARD_FLAGS, BoardFlag, Payload
from gnc.messages.telemetry import TELEMETRY
from gnc.records import Field

Encoding = Literal["unsigned", "signed", "float", "text", "bytes"]
_ENCODINGS: dict[str, Encoding] = {
    "u": "unsigned", "i": "signed", "f": "float", "U": "text", "S": "bytes",
}  # fmt: skip


@dataclass(frozen=True)
class Scalar:
    name: str
    text: str
    bits: int  # 0 for all that is left of the payload
    encoding: Encoding = "unsigned"
    unit: str = ""
    is_little_endian: bool = False
    labels: Mapping[int, str] = field(default_factory=dict)


def flattened(payload: Payload, layout: Layout, law: Law | None = None) -> list[Scalar]:
    """`layout` names the frame and the centre, and `law` the entries of the telemetry."""
    scalars = []
    for name, declared in payload.items():
        if not declared.text:
            raise LookupError(f"give {name!r} a unit and a meaning where it is declared")
        found = list(_scalars(name, declared, layout.describe(declared)))
        scalars += _named_by(law, found) if law and name == "command_telemetry" else found
    return scalars


def _scalars(name: str, declared: Field, text: str) -> Iterator[Scalar]:
    kind = np.dtype(declared.dtype)
    bits, is_little = 8 * kind.itemsize, kind.itemsize > 0 and kind.str[0] == "<"
    labels = {value.value: value.name for value in declared.values or ()}
    whole = Scalar(name, text, bits, _ENCODINGS[kind.kind], declared.unit, is_little, labels)
    if declared.bits:
        yield from _flags(whole, declared.bits)
    elif declared.shape:
        (count,) = declared.shape
        for _, part in zip(range(count), declared.parts or range(1, count + 1), strict=True):
            yield replace(whole, name=f"{name}_{part}", text=f"{text} ({part})")
    else:
        yield whole


def _flags(word: Scalar, bits: type[IntEnum]) -> Iterator[Scalar]:
    """A little-endian word's bits as they come: its lowest byte first, from that byte's top."""
    flags = {flag.value: flag for flag in bits}
    places = [byte + bit for byte in range(0, word.bits, 8) for bit in reversed(range(8))]
    for flag, run in groupby(places, lambda place: flags.get(1 << place)):
        if flag:
            name = f"{word.name}_{flag.name.lower()}"
            yield Scalar(name, _meaning(flag, word), 1, labels={0: "CLEAR", 1: "SET"})
        else:
            spare = list(run)
            yield Scalar(f"{word.name}_spare_{min(spare)}", "Unused bits", len(spare))


def _meaning(flag: IntEnum, word: Scalar) -> str:
    if isinstance(flag, Event):
        return ": ".join(MEANINGS[flag])
    if isinstance(flag, BoardFlag):
        return BOARD_FLAGS[flag]
    return f"{word.text}: {flag.name.lower().replace('_', ' ')}"


def _named_by(law: Law, entries: list[Scalar]) -> list[Scalar]:
    named = []
    for entry, name in zip(entries, law.telemetry, strict=False):
        meaning = Field(f"{name}, of {law.name}") if law.name.startswith(OWN) else TELEMETRY[name]
        stem = entry.name.rpartition("_")[0]
        named.append(replace(entry, name=f"{stem}_{name}", text=meaning.text, unit=meaning.unit))
    return named + entries[len(named) :]
