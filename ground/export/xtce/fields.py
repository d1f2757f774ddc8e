"""Records and structs as flat lists of scalars, since ground systems disagree about arrays."""

import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Literal

import numpy as np

from gnc.guidance.law import Law
from gnc.guidance.registry import OWN
from ground.export.xtce.meanings import FIELDS, TELEMETRY, Meaning, meaning_of

Encoding = Literal["unsigned", "float", "text", "bytes"]
_ENCODINGS: dict[str, Encoding] = {"u": "unsigned", "f": "float"}


@dataclass(frozen=True)
class Field:
    name: str
    text: str
    bits: int  # 0 for all that is left of the payload
    encoding: Encoding = "unsigned"
    unit: str = ""
    is_little_endian: bool = False
    labels: Mapping[int, str] = field(default_factory=dict)


def record_fields(group: str, layout: np.dtype, law: Law | None = None) -> list[Field]:
    """`law` names the entries of `telemetry`."""
    names = layout.names or ()
    if sum(layout[name].itemsize for name in names) != layout.itemsize:
        raise ValueError(f"the record {group!r} has padding, which XTCE is not told of")
    fields = []
    for name in names:
        scalars = list(_scalars(f"{group}_{name}", layout[name], meaning_of(name, FIELDS[group])))
        fields += _named_by(law, scalars) if law and name == "telemetry" else scalars
    return fields


def struct_fields(group: str, layout: struct.Struct) -> list[Field]:
    order, codes = layout.format[0], layout.format[1:]
    types = [f"{order}{np.dtype(code).kind}{struct.calcsize(order + code)}" for code in codes]
    if len(types) != len(FIELDS[group]):
        raise LookupError(f"give each value of {group!r} a unit and a meaning in meanings.py")
    return record_fields(group, np.dtype(list(zip(FIELDS[group], types, strict=True))))


def _scalars(name: str, layout: np.dtype, meaning: Meaning) -> Iterator[Field]:
    bits, is_little = 8 * layout.base.itemsize, layout.base.str[0] == "<"
    encoding = _ENCODINGS[layout.base.kind]
    whole = Field(name, meaning.text, bits, encoding, meaning.unit, is_little, meaning.labels)
    if meaning.flags:
        yield from _flags(whole, meaning.flags)
    elif layout.shape:
        (count,) = layout.shape
        for _, part in zip(range(count), meaning.parts or range(1, count + 1), strict=True):
            yield replace(whole, name=f"{name}_{part}", text=f"{meaning.text} ({part})")
    else:
        yield whole


def _flags(word: Field, flags: Mapping[int, tuple[str, str]]) -> Iterator[Field]:
    """A little-endian word's bits as they come: its lowest byte first, from that byte's top."""
    places = [byte + bit for byte in range(0, word.bits, 8) for bit in reversed(range(8))]
    for flag, run in groupby(places, lambda place: flags.get(1 << place)):
        if flag:
            yield Field(f"{word.name}_{flag[0]}", flag[1], 1, labels={0: "CLEAR", 1: "SET"})
        else:
            spare = list(run)
            yield Field(f"{word.name}_spare_{min(spare)}", "Unused bits", len(spare))


def _named_by(law: Law, entries: list[Field]) -> list[Field]:
    named = []
    for entry, name in zip(entries, law.telemetry, strict=False):
        is_own = law.name.startswith(OWN)
        meaning = Meaning("", f"{name}, of {law.name}") if is_own else meaning_of(name, TELEMETRY)
        stem = entry.name.rpartition("_")[0]
        named.append(replace(entry, name=f"{stem}_{name}", text=meaning.text, unit=meaning.unit))
    return named + entries[len(named) :]
