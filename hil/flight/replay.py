"""Send a recorded run to a board again, and compare the commands."""

import hashlib
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from gnc.core import FlightCore
from gnc.events import Event
from gnc.link.serial_port import LinkError
from gnc.table import FlightTable
from ground.errors import InputError
from ground.progress import Progress
from hil.board.exported import agreement_of
from hil.board.link import BoardLink
from hil.board.pair import BoardPair
from hil.board.targets import Target
from hil.flight.recorded import Difference, first_difference, laws_and_tables, table_of
from hil.recording import Recording

_PATIENCE = 30.0  # s, enough for an emulator on a busy machine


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

    laws, recorded = laws_and_tables(recording, target.guidance)
    with closing(target.open(_PATIENCE, tables, laws)) as serial_port:
        progress("Uploading the flight table", 0, 0)
        messages = recorded[0].messages
        link = BoardLink(serial_port, _PATIENCE, target.baud_rate, messages=messages)
        link.starting_patience = target.starting_patience
        link.greet()
        if tolerance is None:
            tolerance = max(recording.header["agreement"], agreement_of(serial_port, link))
        for table in recorded[1:]:
            FlightCore(table)  # so that the board never waits for the host to compile
        pair = BoardPair(link, recorded[0])
        for start, part in islice(recording.placed_parts(), 1, None):
            if isinstance(part, bytes):
                pair.replace_table(table_of(recording, part))
                continue
            silences = part["command"]["events"] & int(Event.LINK_SILENT)
            asking = partial(_command_for, pair, start.step)
            replies = b"".join(map(asking, part["state"], silences))
            pair.expected_commands()  # only to keep the twin ready for a restart
            digest.update(replies)
            done += len(part)
            identical &= replies == part["command"].tobytes()
            progress("Replaying", done, total)
            commands = np.frombuffer(replies, messages.command)
            if difference := first_difference(part, commands, tolerance, start.step):
                break
    return Replay("fail" if difference else "pass", done, digest.hexdigest(), identical, difference)


def _command_for(pair: BoardPair, first: int, state: np.void, was_silent: int) -> bytes:
    try:
        return pair.exchange(state.tobytes(), bool(was_silent)).command
    except LinkError as error:
        raise type(error)(f"at step {first + state['step']}, {error}") from error
