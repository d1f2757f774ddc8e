"""A flight's trajectory as a CCSDS OEM, and its attitudes as an AEM, with a segment for each phase.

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
from hil.flight.result import Flight
from hil.judge.samples import state_vectors

_TURNING = 1e-3  # s, in which a sail that is not a rigid body is said to take its next attitude


def write_oem(flight: Flight, path: Path) -> None:
    with replacing(path) as scratch, scratch.open("w", newline="") as file:
        file.write(_header("OEM", flight.mission.oem_version))
        for phase in flight.parts:
            file.write(_metadata(flight.mission, phase, "REF_FRAME = EME2000\n", ""))
            for block in _true_states(phase):
                times, rows = phase.mission.time_before + block["time"], state_vectors(block) / 1e3
                file.writelines(_lines(flight.mission, times, " %.9f" * 3 + " %.12f" * 3, rows))


def write_aem(flight: Flight, path: Path) -> None:
    """The attitude that the sail has at each state. The standard puts the scalar last."""
    mission = flight.mission
    frames = "REF_FRAME_A = EME2000\nREF_FRAME_B = SC_BODY_1\n"
    form = "ATTITUDE_TYPE = QUATERNION\n"
    if mission.aem_version == "1.0":  # which must state what 2.0 fixes
        frames += "ATTITUDE_DIR = A2B\n"
        form += "QUATERNION_TYPE = LAST\n"
    if mission.restates_attitudes:
        form += "INTERPOLATION_METHOD = LINEAR\nINTERPOLATION_DEGREE = 1\n"
    with replacing(path) as scratch, scratch.open("w", newline="") as file:
        file.write(_header("AEM", mission.aem_version))
        for phase in flight.parts:
            file.write(_metadata(mission, phase, frames, form) + "DATA_START\n")
            for times, quaternions in _attitudes(phase):
                rows = np.roll(quaternions, -1, axis=1)
                file.writelines(
                    _lines(mission, phase.mission.time_before + times, " %.12f" * 4, rows)
                )
            file.write("DATA_STOP\n")


def _true_states(phase: Flight) -> Iterator[np.ndarray]:
    for steps in phase.recording.steps():
        yield (block := steps["truth"])
    last = phase.history.last_state
    if last is not None and last["time"][0] > block["time"][-1]:  # unless it never left the floor
        yield last


def _attitudes(phase: Flight) -> Iterator[tuple[Array, Array]]:
    """One that is held through a step may be given at its start too, as readers interpolate."""
    before, is_held = np.inf, phase.mission.restates_attitudes and not phase.mission.attitude
    for block in _true_states(phase):
        ends = block["time"]
        starts, before = np.append(before, ends[:-1]) + _TURNING, ends[-1]
        is_given = np.column_stack([is_held & (starts + _TURNING < ends), np.ones(len(ends), bool)])
        quaternions = np.repeat(block["quaternion"], is_given.sum(axis=1), axis=0)
        yield np.column_stack([starts, ends])[is_given], quaternions


def _header(kind: str, version: str) -> str:
    return (
        f"CCSDS_{kind}_VERS = {version}\n"
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}\nORIGINATOR = sailgnc\n"
    )


def _metadata(whole: Mission, phase: Flight, frames: str, last: str) -> str:
    mission = phase.mission
    start, stop = utc_dates(
        whole.epoch, mission.time_before + np.array([0, phase.history.times[-1]])
    )
    centre = _plain(mission.centre.removeprefix("the "))
    comment = f"COMMENT {_plain(mission.joins.name)}\n" if mission.joins else ""
    return (
        f"META_START\n{comment}OBJECT_NAME = {_plain(whole.name)}\n"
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
