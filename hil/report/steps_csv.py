"""Every step of a recording as CSV. It holds numbers only."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from gnc.guidance.registry import find_law
from gnc.messages.attitude import MAX_WHEELS
from gnc.records import Array, Records
from gnc.table import FlightTable
from ground.files import replacing
from hil.board.estimates import Estimated, EstimateLog
from hil.checks.attitude import cone_deg, true_cone_deg
from hil.checks.check import Check
from hil.recording import Recording, Step
from hil.report.avionics import from_each


def write_csv(
    recording: Recording, estimates: EstimateLog, path: Path, checks: Sequence[Check] = ()
) -> None:
    """`checks` are the user's own, which have seen no step. Each one's measure is a column."""
    telemetry = find_law(FlightTable.from_bytes(recording.table).law).telemetry
    channels = {"command": recording.messages.channels, "truth": recording.true_channels}
    with (
        replacing(path) as scratch,
        scratch.open("w", newline="", encoding="utf-8") as file,
        np.errstate(all="ignore"),
    ):
        no_steps: Any = np.zeros(0, recording.layout)
        names = list(_columns(no_steps, Estimated.zeros(0), telemetry))
        added = [*chain(*channels.values()), *(f"check_{check.name}" for check in checks)]
        names += _column_names(added, names)
        file.write(",".join(names) + "\n")
        line = ",".join(["%.13g"] * len(names)) + "\n"
        for steps in recording.steps():
            estimated = estimates.rows(int(steps["state"]["step"][0]), len(steps))
            columns = list(_columns(steps, estimated, telemetry).values())
            columns += [steps[record][name] for record, named in channels.items() for name in named]
            table = np.column_stack(columns + [x.measure(steps) for x in checks if x.measure])
            file.write((line * len(table)) % tuple(table.ravel().tolist()))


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
