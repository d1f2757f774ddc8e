"""Any orbit file as a run of parts, each of one object."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import TypeVar

from ground.formats.entries import Entry, identity_of, is_state, read_entries
from ground.formats.fields import Field, read_fields
from ground.formats.horizons import Table, read_tables
from ground.formats.objects import Identity, identify
from ground.formats.recognise import recognise
from ground.formats.segments import Segment
from ground.formats.small_bodies import Record
from ground.formats.small_body_layouts import flat_records
from ground.formats.text import split_lines
from ground.formats.tle import Tle, read_tles

States = TypeVar("States", bound=Segment)


def read_parts(
    text: Iterator[str], path: Path, new_segment: Callable[[Entry, Entry], States]
) -> Iterator[tuple[Identity, Table | Record | Tle | Entry | States]]:
    """`new_segment` takes metadata and a first state. An `Entry` is an OMM's, with its metadata."""
    chunks = chain([head := next(text)], text)
    if (syntax := recognise(head, path)) == "horizons":
        yield from ((table.header.identity, table) for table in read_tables("".join(chunks), path))
    elif syntax == "small bodies":
        records = (Record(*flat) for flat in flat_records("".join(chunks), path))
        yield from ((record.identity, record) for record in records)
    elif syntax == "tle":
        for tle in read_tles(split_lines(chunks), path):
            # The number alone tells TLEs apart: pieces of one launch often trade designators.
            number, designator, name, alias = identify(tle.first[2:7], tle.first[9:17], tle.name)
            yield Identity(number, "", name, designator or alias), tle
    else:
        yield from _in_messages(read_fields(chunks, syntax, path), new_segment)


def _in_messages(
    fields: Iterable[Field], new_segment: Callable[[Entry, Entry], States]
) -> Iterator[tuple[Identity, Entry | States]]:
    segment = None
    for metadata, entry in read_entries(fields):
        if not is_state(entry):
            yield identity_of(metadata | entry), metadata | entry
        elif segment and segment.metadata is metadata:
            segment.add(entry)
        else:
            if segment:
                yield identity_of(segment.metadata | segment.last.entry), segment
            segment = new_segment(metadata, entry)
    if segment:
        yield identity_of(segment.metadata | segment.last.entry), segment
