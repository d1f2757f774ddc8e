"""Every step of a recording as CSV. It holds numbers only."""

from pathlib import Path
from typing import Any

import numpy as np

from gnc.guidance.registry import find_law
from gnc.messages.attitude import MAX_WHEELS
from gnc.records import Array, Records
from gnc.table import FlightTable
from ground.files import replacing
from hil.checks.attitude import cone_deg
from hil.recording import Recording, Step


def write_csv(recording: Recording, path: Path) -> None:
    telemetry = find_law(FlightTable.from_bytes(recording.table).law).telemetry
    with (
        replacing(path) as scratch,
        scratch.open("w", newline="") as file,
        np.errstate(all="ignore"),
    ):
        no_steps: Any = np.zeros(0, recording.layout)
        names = list(_columns(no_steps, telemetry))
        file.write(",".join(names) + "\n")
        line = ",".join(["%.13g"] * len(names)) + "\n"
        for steps in recording.steps():
            table = np.column_stack(list(_columns(steps, telemetry).values()))
            file.write((line * len(table)) % tuple(table.ravel().tolist()))


def _columns(steps: Records[Step], telemetry: tuple[str, ...]) -> dict[str, Array]:
    truth, command = steps["truth"], steps["command"]
    first = {
        "step": steps["state"]["step"],
        "time_s": truth["time"],
        **{f"{axis}_km": truth["position"][:, i] / 1e3 for i, axis in enumerate("xyz")},
        **{f"v{axis}_km_s": truth["velocity"][:, i] / 1e3 for i, axis in enumerate("xyz")},
        **{f"q{part}": command["quaternion"][:, i] for i, part in enumerate("wxyz")},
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
        **{f"true_q{part}": truth["quaternion"][:, i] for i, part in enumerate("wxyz")},
        **(_rigid_body_columns(truth, command) if "rate" in (truth.dtype.names or ()) else {}),
    }
    own: dict[str, Array] = {}
    for index, name in enumerate(telemetry):
        column = name
        while column in first | last | own or (column != name and column in telemetry):
            column = f"law_{column}"
        own[column] = command["telemetry"][:, index]
    return first | own | last


def _rigid_body_columns(truth: np.ndarray, command: np.ndarray) -> dict[str, Array]:
    wheels = range(1, MAX_WHEELS + 1)
    groups = (
        ("rate_{}_deg_s", "xyz", np.degrees(truth["rate"])),
        ("wheel_{}_n_m_s", wheels, truth["wheel_momenta"]),
        ("wheel_{}_n_m", wheels, command["wheel_torques"]),
        ("dipole_{}_a_m2", "xyz", command["dipole"]),
        ("translator_{}_m", "xy", truth["translator"]),
    )
    return {
        name.format(part): values[:, i]
        for name, parts, values in groups
        for i, part in enumerate(parts)
    }
