"""A flight's trajectory as a CCSDS OEM, and its attitudes as an AEM.

A recording has the state before each step. The flight's history has the one after the last.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from gnc.records import Array
from ground.astro.timescales import utc_dates
from ground.files import replacing
from ground.mission.common import Mission
from hil.judge.judge import History
from hil.recording import Recording


def write_oem(mission: Mission, recording: Recording, history: History, path: Path) -> None:
    def states(block: np.ndarray) -> Array:
        return np.hstack([block["position"], block["velocity"]]) / 1e3

    header = _header(mission, "OEM", history.times[-1], "REF_FRAME = EME2000\n", "")
    blocks = _true_states(recording, history)
    _write(mission, blocks, path, header, " %.9f %.9f %.9f %.12f %.12f %.12f", states, "")


def write_aem(mission: Mission, recording: Recording, history: History, path: Path) -> None:
    """The attitude that the sail has at each state. The standard puts the scalar last."""

    def quaternions(block: np.ndarray) -> Array:
        return np.roll(block["quaternion"], -1, axis=1)

    frames = "REF_FRAME_A = EME2000\nREF_FRAME_B = SC_BODY_1\n"
    form = "ATTITUDE_TYPE = QUATERNION\n"
    if mission.aem_version == "1.0":  # which must state what 2.0 fixes
        frames += "ATTITUDE_DIR = A2B\n"
        form += "QUATERNION_TYPE = LAST\n"
    header = _header(mission, "AEM", history.times[-1], frames, form) + "DATA_START\n"
    blocks = _true_states(recording, history)
    _write(mission, blocks, path, header, " %.12f" * 4, quaternions, "DATA_STOP\n")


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


def _write(
    mission: Mission,
    blocks: Iterator[np.ndarray],
    path: Path,
    header: str,
    numbers: str,
    values: Callable[[np.ndarray], Array],
    footer: str,
) -> None:
    line = f"%s{numbers}\n"
    with replacing(path) as scratch, scratch.open("w", newline="") as file:
        file.write(header)
        for block in blocks:
            dates = utc_dates(mission.epoch, block["time"])
            rows = zip(dates, values(block).tolist(), strict=True)
            file.writelines(line % (date, *row) for date, row in rows)
        file.write(footer)


def _plain(text: str) -> str:
    """A value is one line of ASCII in one letter case, in which = and brackets mean something."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[^ -~]|[=\[\]]", "?", "".join(letters).upper())[:200].strip() or "UNKNOWN"
