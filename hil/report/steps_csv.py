"""Every step of a recording as CSV. It holds numbers only."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from gnc.guidance.registry import find_law
from gnc.messages.attitude import MAX_WHEELS
from gnc.records import Array, Records
from ground.files import replacing
from hil.board.estimates import Estimated, EstimateLog
from hil.checks.attitude import cone_deg, true_cone_deg
from hil.checks.check import Setup
from hil.checks.own import own_checks
from hil.flight.result import Flight
from hil.judge.phases import phase_columns
from hil.recording import Step
from hil.report.avionics import from_each


def write_csv(flight: Flight, estimates: EstimateLog, path: Path) -> None:
    """Steps and times are the whole mission's. A column is NaN in a phase that does not have it."""
    with (
        replacing(path) as scratch,
        scratch.open("w", newline="", encoding="utf-8") as file,
        np.errstate(all="ignore"),
    ):
        tables = [_Table(phase, estimates) for phase in flight.parts]
        names = list(dict.fromkeys(name for table in tables for name in table.names))
        file.write(",".join(names) + "\n")
        line = ",".join(["%.13g"] * len(names)) + "\n"
        for columns in chain(*tables):
            absent = np.full(len(columns["step"]), np.nan)
            rows = np.column_stack([columns.get(name, absent) for name in names])
            file.write((line * len(rows)) % tuple(rows.ravel().tolist()))


class _Table:
    """Of one phase. The measure of each of the user's own checks is a column too."""

    def __init__(self, phase: Flight, estimates: EstimateLog) -> None:
        self._mission, self._recording, self._estimates = phase.mission, phase.recording, estimates
        self._telemetry = find_law(phase.design.table.law).telemetry
        self._checks = own_checks(Setup(phase.mission, phase.design, has_twin=False))
        recording = phase.recording
        self._channels = {"command": recording.messages.channels, "truth": recording.true_channels}
        no_steps: Any = np.zeros(0, recording.layout)
        usual = list(self._usual_columns(no_steps, Estimated.zeros(0)))
        added = [*chain(*self._channels.values()), *(f"check_{x.name}" for x in self._checks)]
        self.names = usual + _column_names(added, usual)

    def __iter__(self) -> Iterator[dict[str, Array]]:
        """Blocks of rows, by column."""
        for steps in self._recording.steps():
            first = self._mission.steps_before + int(steps["state"]["step"][0])
            columns = [
                *self._usual_columns(steps, self._estimates.rows(first, len(steps))).values()
            ]
            columns += [steps[part][name] for part, x in self._channels.items() for name in x]
            columns += [check.measure(steps) for check in self._checks if check.measure]
            yield dict(zip(self.names, columns, strict=True))

    def _usual_columns(
        self, steps: Records[Step], estimated: Records[Estimated]
    ) -> dict[str, Array]:
        mission, columns = self._mission, _columns(steps, estimated, self._telemetry)
        columns["step"] = columns["step"] + mission.steps_before
        columns["time_s"] = columns["time_s"] + mission.time_before
        return columns | phase_columns(mission, len(steps))


def _column_names(channels: list[str], taken: list[str]) -> list[str]:
    """Each is the user's own name for it, unless another column has that. Its kind then leads."""
    plain, names = [channel.partition("_")[2] for channel in channels], list[str]()
    for channel, name in zip(channels, plain, strict=True):
        if channel.startswith("check_") or name in taken or plain.count(name) > 1:
            name = re.sub(r"\W+", "_", channel)
        while name in (*taken, *names):
            name += "_"
        names.append(name)
    return names


def _columns(
    steps: Records[Step], estimated: Records[Estimated], telemetry: tuple[str, ...]
) -> dict[str, Array]:
    truth, command = steps["truth"], steps["command"]
    is_rigid = "rate" in (truth.dtype.names or ())
    first = {
        "step": steps["state"]["step"],
        "time_s": truth["time"],
        **_parts("{}_km", "xyz", truth["position"] / 1e3),
        **_parts("v{}_km_s", "xyz", truth["velocity"] / 1e3),
        **_parts("q{}", "wxyz", command["quaternion"]),
        "cone_deg": cone_deg(steps),
        "lightness": command["lightness"],
        "reflectivity": command["reflectivity"],
        "light": truth["light"],
        "mode": command["mode"],
        "events": command["events"],
    }
    last = {
        "latency_us": np.round(1e6 * steps["latency"], 1),
        "compute_us": np.round(1e6 * steps["compute_time"], 1),
        # Last, so that the columns of release 0.1.0 keep their places.
        **_parts("true_q{}", "wxyz", truth["quaternion"]),
        **(_rigid_body_columns(truth, command) if is_rigid else {}),
        **_parts("wanted_n{}", "xyz", command["wanted_normal"]),
        "true_cone_deg": true_cone_deg(steps),
        **_parts("estimate_{}_km", "xyz", estimated["position"] / 1e3),
        **_parts("estimate_v{}_km_s", "xyz", estimated["velocity"] / 1e3),
        **(_parts("estimate_q{}", "wxyz", estimated["quaternion"]) if is_rigid else {}),
    }
    for columns in from_each("columns", steps) if "charge" in truth.dtype.names else ():
        last |= columns
    own: dict[str, Array] = {}
    for index, name in enumerate(telemetry):
        column = name
        while column in first | last | own or (column != name and column in telemetry):
            column = f"law_{column}"
        own[column] = command["telemetry"][:, index]
    return first | own | last


def _rigid_body_columns(truth: np.ndarray, command: np.ndarray) -> dict[str, Array]:
    wheels = range(1, MAX_WHEELS + 1)
    return {
        **_parts("rate_{}_deg_s", "xyz", np.degrees(truth["rate"])),
        **_parts("wheel_{}_n_m_s", wheels, truth["wheel_momenta"]),
        **_parts("wheel_{}_n_m", wheels, command["wheel_torques"]),
        **_parts("dipole_{}_a_m2", "xyz", command["dipole"]),
        **_parts("translator_{}_m", "xy", truth["translator"]),
    }


def _parts(name: str, parts: Iterable[object], values: Array) -> dict[str, Array]:
    return {name.format(part): values[:, i] for i, part in enumerate(parts)}
