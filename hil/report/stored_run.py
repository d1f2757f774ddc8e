"""A flight as its folder holds it, whichever release wrote that."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gnc.records import Array, Records
from gnc.table import law_name
from ground.errors import InputError
from ground.formats.text import read_text
from ground.output.charts import Curve
from ground.output.decimation import joined
from ground.scenario.stated_keys import ScenarioKeys, scenario_keys
from hil.checks.attitude import body_rate_deg_s, true_cone_deg, turn_deg
from hil.checks.check import Measure
from hil.recording import FILE_NAME, Recording, Step
from hil.report import history_csv
from hil.report.step_curves import Logarithmic, shown_series, step_curves

_MOST_SUMMARY_BYTES = 16 << 20
_NOT_OUTCOMES = ("name", "report", "remarks", "warnings", "checks", "events", "hold_cost", "phases")
_OF_A_PHASE = ("start_days", "elapsed_days", "law", "verdict")
_LABELS = {
    "a_km": "a (km)",
    "a_au": "a (au)",
    "e": "eccentricity",
    "i_deg": "inclination (deg)",
    "raan_deg": "node (deg)",
    "periapsis_km": "periapsis (km)",
    "target_error": "distance from the target (Δa/a, Δe, rad of tilt)",
    "distance_au": "distance from the Sun (au)",
    "error_km": "distance from the reference or course (km)",
}


@dataclass(frozen=True)
class StoredRun:
    name: str  # the scenario's
    outcomes: dict[str, Any]  # by dotted key of summary.json
    keys: ScenarioKeys
    curves: dict[str, Curve]  # by label
    lacks: list[str]  # the files that it does not have


def read_run(path: Path) -> StoredRun:
    """From a flight's folder, or from its recording alone."""
    if (path / "results.csv").is_file() and not (path / FILE_NAME).exists():
        raise InputError(f"{path} is a campaign. Its results.csv compares its runs; give flights.")
    recording = Recording(path)
    is_whole = recording.path.name == FILE_NAME  # or the files beside it may be another run's
    summary, history = (
        recording.path.with_name(n) for n in ("summary.json", history_csv.FILE_NAME)
    )
    lacks = [file.name for file in (summary, history) if not (is_whole and file.is_file())]
    try:
        law = ", then ".join(law_name(phase.table) for phase in recording.phases)
    except ValueError as error:
        raise InputError(f"{recording.path}: {error}") from None
    header = recording.header
    keys = scenario_keys(header["scenario"], header.get("changes", {}), recording.path)
    steps, curves = _recorded_curves(recording)
    outcomes = {"law": law, "board": header["board"], "steps": steps}
    if summary.name not in lacks:
        outcomes = _outcomes(summary) | outcomes
    if history.name not in lacks:
        series = shown_series(history_csv.read_history(history))
        found = {text: series[key] for key, text in _LABELS.items() if key in series}
        curves = {text: Curve(series["time_s"], y) for text, y in found.items()} | curves
    return StoredRun(str(keys.stated.get("name", "")), outcomes, keys, curves, lacks)


def _outcomes(path: Path) -> dict[str, Any]:
    try:
        summary = json.loads(read_text(path, _MOST_SUMMARY_BYTES), parse_constant=lambda _: None)
        failed = [name for name, check in summary["checks"].items() if not check["passed"]]
        counts = {f"events.{name}": seen["count"] for name, seen in summary["events"].items()}
        for phase in summary.get("phases", ()):
            found = {key: phase.get(key) for key in _OF_A_PHASE} | {"goal": phase["goal"]["status"]}
            counts |= {f"phases.{phase['name']}.{key}": value for key, value in found.items()}
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{path}: this is not the summary of a flight.") from None
    outcomes = {"verdict": summary.get("verdict"), "failed_checks": ", ".join(failed) or None}
    for key, value in summary.items():
        if key not in _NOT_OUTCOMES:
            parts = value.items() if isinstance(value, dict) else [("", value)]
            outcomes |= {f"{key}.{name}".rstrip("."): part for name, part in parts}
    outcomes.pop("goal.findings", None)  # `goal.text` says them
    return outcomes | counts


def _recorded_curves(recording: Recording) -> tuple[int, dict[str, Curve]]:
    """Through any [[phases]], on the mission's clock."""
    steps, parts = 0, dict[str, list[Curve]]()
    for phase in recording.phases or [recording]:
        count, curves = _phase_curves(phase)
        steps += count
        for label, curve in curves.items():
            parts.setdefault(label, []).append(curve._replace(x=phase.start.time_s + curve.x))
    return steps, {label: joined(curves) for label, curves in parts.items()}


@np.errstate(all="ignore")
def _phase_curves(recording: Recording) -> tuple[int, dict[str, Curve]]:
    steps, end = 0, 0.0
    for block in recording.steps():
        steps, end = steps + len(block), float(block["truth"]["time"][-1])
    if not steps:
        raise InputError(f"{recording.path}: the recording ends before its first step.")
    step = end / (steps - 1) if steps > 1 else np.nan
    measures: dict[str, Measure] = {"cone angle (deg)": true_cone_deg}
    if "rate" in (recording.layout["truth"].names or ()):
        measures["slew rate (deg/s)"] = body_rate_deg_s
        measures["the fullest wheel's momentum (N m s)"] = _fullest_wheel
    else:
        measures["slew rate (deg/s)"] = lambda block: turn_deg(block) / step
    measures["latency (ms)"] = Logarithmic(lambda block: 1e3 * block["latency"])
    curves = step_curves(recording, measures, step if steps > 1 else 1.0, steps)
    return steps, {label: curve for label, (curve,) in curves.items()}


def _fullest_wheel(steps: Records[Step]) -> Array:
    return np.abs(steps["truth"]["wheel_momenta"]).max(axis=1)
