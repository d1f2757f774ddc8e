"""Send a recorded run to a board again, and compare the commands."""

import hashlib
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from gnc.core import FlightCore
from gnc.events import Event
from gnc.guidance.registry import OWN
from gnc.link.serial_port import LinkError
from gnc.messages.attitude import Actuation
from gnc.own.law import is_compiled_law, load_compiled_law
from gnc.records import Records
from gnc.table import FlightTable
from ground.errors import InputError
from ground.laws.own import OwnChoice
from ground.progress import Progress
from hil.board.exported import agreement_of
from hil.board.link import BoardLink
from hil.board.pair import BoardPair
from hil.board.targets import Target
from hil.recording import Recording, Step

_PATIENCE = 30.0  # s, enough for an emulator on a busy machine


@dataclass(frozen=True)
class Difference:
    step: int
    field: str
    recorded: str
    replayed: str


@dataclass(frozen=True)
class Replay:
    verdict: str
    steps: int  # that were compared
    commands_sha256: str
    identical: bool  # bit for bit, telemetry too
    first_difference: Difference | None

    def describe(self) -> list[str]:
        if (found := self.first_difference) is None:
            how = "are the same, bit for bit" if self.identical else "agree within the tolerance"
            return [f"PASS  {self.steps:,} commands {how}"]
        return [
            f"FAIL  step {found.step} differs in {found.field}",
            f"recorded  {found.recorded}",
            f"replayed  {found.replayed}",
        ]


def replay_run(
    run: str | Path,
    *,
    target: Target | None = None,
    tolerance: float | None = None,
    progress: Progress = lambda *_: None,
) -> Replay:
    """`tolerance` is by default the run's `agreement_rad`, or an exported core's own if that is
    more. Telemetry may differ."""
    recording = Recording(run)
    target = target or Target()
    total = sum(map(len, recording.steps()))
    if not total:
        raise InputError(f"{recording.path}: the recording ends before its first step.")
    digest = hashlib.sha256()
    done = 0
    identical = True
    difference = None

    def tables() -> list[FlightTable]:
        progress("Building the board's program (slow only the first time)", 0, 0)
        return recorded

    laws = _compiled_laws(target.guidance)
    recorded = [_table_of(recording, part) for part in recording.parts() if isinstance(part, bytes)]
    if laws and len(laws) < len(str(target.guidance).split(",")):
        raise InputError("--guidance: in a list, every law must be a compiled one.")
    for law in laws:
        if all(table.law != law.compiled.name for table in recorded):
            raise InputError(f"--guidance: this run was not flown by {law.name}.")

    with closing(target.open(_PATIENCE, tables, laws)) as serial_port:
        progress("Uploading the flight table", 0, 0)
        messages = _table_of(recording, recording.table).messages
        link = BoardLink(serial_port, _PATIENCE, target.baud_rate, messages=messages)
        link.starting_patience = target.starting_patience
        link.greet()
        if tolerance is None:
            tolerance = max(recording.header["agreement"], agreement_of(serial_port, link))
        parts = recording.parts()
        pair = BoardPair(link, _table_of(recording, next(parts)))
        for part in parts:
            if isinstance(part, bytes):
                pair.replace_table(_table_of(recording, part))
                continue
            silences = part["command"]["events"] & int(Event.LINK_SILENT)
            replies = b"".join(map(partial(_command_for, pair), part["state"], silences))
            pair.expected_commands()  # only to keep the twin ready for a restart
            digest.update(replies)
            done += len(part)
            identical &= replies == part["command"].tobytes()
            progress("Replaying", done, total)
            if difference := _first_difference(
                part, np.frombuffer(replies, messages.command), tolerance
            ):
                break
    return Replay("fail" if difference else "pass", done, digest.hexdigest(), identical, difference)


def _command_for(pair: BoardPair, state: np.void, was_silent: int) -> bytes:
    try:
        return pair.exchange(state.tobytes(), bool(was_silent)).command
    except LinkError as error:
        raise type(error)(f"at step {state['step']}, {error}") from error


def _compiled_laws(guidance: str | None) -> list[OwnChoice]:
    """Those among "module:name,module:name". A recording never has any loaded by itself."""
    try:
        names = filter(is_compiled_law, guidance.split(",") if guidance else ())
        return [OwnChoice(name, Path.cwd(), load_compiled_law(name), {}) for name in names]
    except ValueError as error:
        raise InputError(f"--guidance: {error}.") from None


def _table_of(recording: Recording, part: bytes | np.ndarray) -> FlightTable:
    try:
        table = FlightTable.from_bytes(bytes(part))
        if table.law.startswith(OWN):
            FlightCore(table)  # the law's settings may have changed since
        return table
    except ValueError as error:
        raise InputError(f"{recording.path}: {error}.") from error


def _first_difference(
    steps: Records[Step], replayed: np.ndarray, tolerance: float
) -> Difference | None:
    recorded, differences = steps["command"], []
    for field in (name for name in replayed.dtype.names or () if name != "telemetry"):
        same = recorded[field] == replayed[field]
        if replayed.dtype[field].base.kind == "f":
            # A rounding error can carry a number to the next one of single precision.
            spacing = 2.4e-7 * (tolerance > 0 and field in Actuation.fields)
            same = np.isclose(
                recorded[field], replayed[field], rtol=spacing, atol=tolerance, equal_nan=True
            )
        for row in np.flatnonzero(~same.reshape(len(steps), -1).all(axis=1))[:1]:
            values = (str(commands[field][row].tolist()) for commands in (recorded, replayed))
            differences.append(Difference(int(steps["state"]["step"][row]), field, *values))
    return min(differences, key=lambda difference: difference.step, default=None)
