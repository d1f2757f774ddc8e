"""The tables of docs/protocol.md. `python -m tests.support.protocol_page` writes them again."""

import re
from pathlib import Path

import numpy as np

from gnc.messages.layout import AVIONICS, BASE, BLOCKS
from gnc.messages.protocol import BOARD_FLAGS, BYTES, TEXT, BoardFlag, Kind
from gnc.messages.step import Command, State
from gnc.vehicle import Actuators, Vehicle

PAGE = Path(__file__).parents[2] / "docs" / "protocol.md"


def rewritten(text):
    """With the first table under each of these headings made from the declarations."""
    tables = {"Messages": _kinds(), "Payload fields": _payload_fields()}
    tables |= {record.__name__: _record(record) for record in (State, Command, Vehicle, Actuators)}
    for block in (block for block in BLOCKS if block.state):
        starts = (0, 0) if block is AVIONICS else (BASE.state.itemsize, BASE.command.itemsize)
        for record, start in zip((block.state, block.command), starts, strict=True):
            tables[record.__name__] = _record(record, start)
    for title, table in tables.items():
        found = re.search(rf"^#+ {title}\n(?:[^|#\n].*\n|\n)*?((?:\|.*\n)+)", text, re.M)
        assert found, f"{PAGE.name} needs a heading '{title}' with a table under it"
        text = text[: found.start(1)] + table + text[found.end(1) :]
    return text


def _kinds():
    rows = [
        (f"0x{kind:02X} {kind.name}", kind.text, ", ".join(map(_part, kind.parts)), _reply(kind))
        for kind in Kind
    ]
    return _table(("Kind", "Purpose", "Payload", "Reply"), rows)


def _reply(kind):
    return kind.reply.name if kind.is_request else ""


def _part(part):
    if isinstance(part, dict):
        return ", ".join(f"`{name}`" for name in part)
    return f"A [{part.__name__.lower()}](#{part.__name__.lower()})"


def _payload_fields():
    parts = [part for kind in Kind for part in kind.parts if isinstance(part, dict)]
    fields = {name: field for part in parts for name, field in part.items()}
    return _table(("Field", "Type", "Unit", "Meaning"), [_row(*one) for one in fields.items()])


def _record(record, start=0):
    places = record.dtype.fields
    rows = [(start + places[name][1], *_row(name, field)) for name, field in record.fields.items()]
    return _table(("Offset", "Field", "Type", "Unit", "Meaning"), rows)


def _row(name, field):
    text = BASE.describe(field)
    if field.values:
        text += ": " + ", ".join(f"{value.value} {value.name}" for value in field.values)
    if field.bits is BoardFlag:
        text += "".join(f". Bit {bit.bit_length() - 1}: {BOARD_FLAGS[bit]}" for bit in BoardFlag)
    return f"`{name}`", _type(field), field.unit, text


def _type(field):
    kind = np.dtype(field.dtype)
    if kind.names:
        return f"{kind.itemsize} bytes"
    name = {TEXT: "UTF-8", BYTES: "bytes"}.get(kind.kind, f"{kind.kind}{8 * kind.itemsize}")
    return " × ".join([name, *map(str, field.shape)])


def _table(headings, rows):
    first, *others = ("| " + " | ".join(map(str, row)) + " |\n" for row in (headings, *rows))
    return "".join([first, "|---" * len(headings) + "|\n", *others])


if __name__ == "__main__":
    PAGE.write_text(rewritten(PAGE.read_text("utf-8")), "utf-8")
