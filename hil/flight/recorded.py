"""Flying a recording again: its tables and laws, a twin that follows it, and the comparison."""

import io
from collections.abc import Callable
from contextlib import redirect_stderr
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gnc.core import FlightCore
from gnc.guidance.registry import OWN
from gnc.messages.attitude import Actuation
from gnc.messages.step import Command
from gnc.own.part import find_flight_part, load_part
from gnc.records import Records
from gnc.table import FlightTable
from ground.errors import InputError
from ground.mission.own import OwnChoice
from hil.board.twin import Twin
from hil.recording import Recording, Step

_OWN_GUIDANCE = ", own guidance"  # ends the greeting of a board with a law in plain Python
_COMPARED = {*Command.fields, *Actuation.fields} - {"telemetry"}


@dataclass(frozen=True)
class Difference:
    step: int
    field: str
    recorded: str
    replayed: str


def flew_plain_python(recording: Recording) -> bool:
    return str(recording.header.get("board")).endswith(_OWN_GUIDANCE)


def laws_and_tables(
    recording: Recording, guidance: str | None
) -> tuple[list[OwnChoice], list[FlightTable]]:
    """The compiled parts that `guidance` names, and every table of the run."""
    laws = _compiled_laws(guidance)
    tables = [table_of(recording, part) for part in recording.parts() if isinstance(part, bytes)]
    if laws and len(laws) < len(str(guidance).split(",")):
        raise InputError("--guidance: in a list, every law must be a compiled one.")
    for law in laws:
        if all(_name_in(table, law.kind) != law.compiled.table_name for table in tables):
            raise InputError(f"--guidance: this run was not flown by {law.name}.")
    return laws, tables


def follow_quietly(
    twin: Twin, steps: Records[Step], after_step: Callable[[FlightCore], None] = lambda _: None
) -> np.ndarray:
    """The twin's commands for these steps. What a law prints was shown when they were flown."""
    commands = []
    with redirect_stderr(io.StringIO()):
        for state, events in zip(steps["state"], steps["command"]["events"].tolist(), strict=True):
            commands.append(twin.follow(state.tobytes(), events))
            after_step(twin.core)
    return np.frombuffer(b"".join(commands), steps.dtype["command"])


def _compiled_laws(guidance: str | None) -> list[OwnChoice]:
    """Those among "module:name,module:name". A recording never has any loaded by itself."""
    try:
        found = {name: find_flight_part(name) for name in (guidance.split(",") if guidance else ())}
        parts = {name: load_part(name, part.kind) for name, part in found.items() if part}
        return [OwnChoice(name, Path.cwd(), part, {}) for name, part in parts.items()]
    except ValueError as error:
        raise InputError(f"--guidance: {error}.") from None


def _name_in(table: FlightTable, kind: str) -> str:
    return table.parts[kind].name if kind in table.parts else table.law * (kind == "law")


def table_of(recording: Recording, part: bytes | np.ndarray) -> FlightTable:
    try:
        table = FlightTable.from_bytes(bytes(part))
        if table.law.startswith(OWN) or table.parts:
            FlightCore(table)  # a part's settings may have changed since
        return table
    except ValueError as error:
        raise InputError(f"{recording.path}: {error}.") from error


def first_difference(
    steps: Records[Step], replayed: np.ndarray, tolerance: float, first: int = 0
) -> Difference | None:
    """`first` is the mission's step from which their phase counts its own."""
    recorded, differences = steps["command"], []
    for field in (name for name in replayed.dtype.names or () if name in _COMPARED):
        same = recorded[field] == replayed[field]
        if replayed.dtype[field].base.kind == "f":
            # A rounding error can carry a number to the next one of single precision.
            spacing = 2.4e-7 * (tolerance > 0 and field in Actuation.fields)
            same = np.isclose(
                recorded[field], replayed[field], rtol=spacing, atol=tolerance, equal_nan=True
            )
        for row in np.flatnonzero(~same.reshape(len(steps), -1).all(axis=1))[:1]:
            values = (str(commands[field][row].tolist()) for commands in (recorded, replayed))
            differences.append(Difference(first + int(steps["state"]["step"][row]), field, *values))
    return min(differences, key=lambda difference: difference.step, default=None)
