"""A flight's trajectory as a CCSDS OEM, and its attitudes as an AEM.

A recording has the state before each step. The flight's history has the one after the last.
"""

import re
import unicodedata
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from gnc.records import Array
from ground.astro.timescales import utc_dates
from ground.files import replacing
from ground.mission.common import Mission
from hil.judge.judge import History
from hil.judge.samples import state_vectors
from hil.recording import Recording


def write_oem(mission: Mission, recording: Recording, history: History, path: Path) -> None:
    with replacing(path) as scratch, scratch.open("w", newline="") as file:
        file.write(_header(mission, "OEM", history.times[-1], "REF_FRAME = EME2000\n", ""))
        for block in _true_states(recording, history):
            rows = state_vectors(block) / 1e3
            file.writelines(_lines(mission, block["time"], " %.9f" * 3 + " %.12f" * 3, rows))


def write_aem(mission: Mission, recording: Recording, history: History, path: Path) -> None:
    """The attitude that the sail has at each state. The standard puts the scalar last."""
    frames = "REF_FRAME_A = EME2000\nREF_FRAME_B = SC_BODY_1\n"
    form = "ATTITUDE_TYPE = QUATERNION\n"
    if mission.aem_version == "1.0":  # which must state what 2.0 fixes
        frames += "ATTITUDE_DIR = A2B\n"
        form += "QUATERNION_TYPE = LAST\n"
    with replacing(path) as scratch, scratch.open("w", newline="") as file:
        file.write(_header(mission, "AEM", history.times[-1], frames, form) + "DATA_START\n")
        for block in _true_states(recording, history):
            rows = np.roll(block["quaternion"], -1, axis=1)
            file.writelines(_lines(mission, block["time"], " %.12f" * 4, rows))
        file.write("DATA_STOP\n")


def _true_states(recording: Recording, history: History) -> Iterator[np.ndarray]:
    for steps in recording.steps():
        yield (block := steps["truth"])
    last = history.last_state
    if last is not None and last["time"][0] > block["time"][-1]:  # unless it never left the floor
        yield last


def _header(mission: Mission, kind: str, end: float, frames: str, last: str) -> str:
    start, stop = utc_dates(mission.epoch, [0, end])
    version = mission.oem_version if kind == "OEM" else mission.aem_version
    centre = _plain(mission.centre.removeprefix("the "))
    return (
        f"CCSDS_{kind}_VERS = {version}\n"
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}\n"
        f"ORIGINATOR = sailgnc\nMETA_START\nOBJECT_NAME = {_plain(mission.name)}\n"
        f"OBJECT_ID = UNKNOWN\nCENTER_NAME = {centre}\n{frames}TIME_SYSTEM = UTC\n"
        f"START_TIME = {start}\nSTOP_TIME = {stop}\n{last}META_STOP\n"
    )


def _lines(mission: Mission, times: Array, numbers: str, rows: Array) -> Iterator[str]:
    line, dates = f"%s{numbers}\n", utc_dates(mission.epoch, times)
    return (line % (date, *row) for date, row in zip(dates, rows.tolist(), strict=True))


def _plain(text: str) -> str:
    """A value is one line of ASCII in one letter case, in which = and brackets mean something."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[^ -~]|[=\[\]]", "?", "".join(letters).upper())[:200].strip() or "UNKNOWN"
