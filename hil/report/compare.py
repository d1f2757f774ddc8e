"""Flights side by side: their outcomes, their curves and the scenario keys that differ."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ground.earlier_runs import CASE_LOG, clear_earlier_run
from ground.errors import InputError
from ground.files import refuse_to_overwrite, write_atomically
from ground.output.charts import Chart, Curve, Panel
from ground.output.colours import SERIES
from ground.output.console import brief, in_columns
from ground.output.decimation import simplified
from ground.output.html import Page
from ground.output.interactive import chart_figure
from ground.scenario.stated_keys import differing_keys, merged_keys
from hil.recording import FILE_NAME
from hil.report.claim import claim_folder
from hil.report.stored_run import StoredRun, read_run

MOST_RUNS = 20
_POINTS_IN_A_PANEL = 9_000
_MOST_KEYS, _LONGEST_CELL = 300, 300  # in the page, whose size is bounded; the JSON has them all
_COLUMN = 28  # characters, in a terminal
# Timings always differ, and these elements repeat what others say.
_MINOR = (
    *("latency_s.", "compute_time_s.", "host_paused_s", "goal.text", "commands_sha256"),
    *(f"change.{name}" for name in ("gamma", "ex", "ey", "ix", "iy")),
)
_MISSING = {
    "summary.json": "its outcomes are left out",
    "history.csv": "its elements and errors are not drawn",
}


@dataclass(frozen=True)
class Comparison:
    """Each list of values is in the order of `runs`, with None where a run has no such key."""

    runs: list[str]
    outcomes: dict[str, list[Any]]
    differing_keys: dict[str, list[Any]]
    warnings: list[str]
    report: Path
    chart: Chart = field(repr=False)

    def summary(self) -> dict[str, Any]:
        """What `compare --json` prints."""
        names = "runs", "outcomes", "differing_keys", "warnings"
        return {name: getattr(self, name) for name in names} | {"report": str(self.report)}

    def describe(self) -> list[str]:
        """Lines for a terminal: the verdicts, and whatever differs."""
        keys = self.differing_keys or {"no scenario key differs": []}
        tables = [
            {"outcome": self.runs} | _chief(self.outcomes),
            {"scenario key": self.runs} | keys,
        ]
        cells = [[[k, *(_cut(x, _COLUMN) for x in row)] for k, row in t.items()] for t in tables]
        lines = in_columns([*cells[0], [], *cells[1][not self.differing_keys :], []])
        hashes = set(self.outcomes.get("commands_sha256", [None]))
        if len(hashes) == 1 and None not in hashes:
            lines.append("commands the same in every flight, bit for bit")
        return [*lines, f"report   {self.report}"]


def compare_runs(
    runs: Sequence[str | Path], out: str | Path | None = None, *, force: bool = False
) -> Comparison:
    """`out` is an .html file or a folder; by default a new folder under ./runs."""
    if isinstance(runs, str | Path) or not 2 <= len(runs) <= MOST_RUNS:
        raise InputError(f"give from 2 to {MOST_RUNS} runs' folders to compare.")
    if out is not None:
        _refuse_a_runs_own(Path(out), force)
    paths = [Path(run) for run in runs]
    stored = dict(zip(_labels(paths), map(read_run, paths), strict=True))
    if out is not None and Path(out).suffix.lower() == ".html":
        return _write(stored, Path(out))
    with claim_folder("comparison", out, force) as folder:
        clear_earlier_run(folder)
        found = _write(stored, folder / "report.html")
        write_atomically(folder / "summary.json", json.dumps(found.summary(), indent=2) + "\n")
    return found


def _refuse_a_runs_own(out: Path, force: bool) -> None:
    folder = out.parent if out.name == "report.html" else out
    if any(os.path.lexists(folder / name) for name in (FILE_NAME, "results.csv", "journal.jsonl")):
        raise InputError(f"{folder} holds a run, whose report would be lost. Choose another --out.")
    if any(folder.glob(f"*/{CASE_LOG}")):
        raise InputError(f"{folder} holds a suite, whose runs would be lost. Choose another --out.")
    refuse_to_overwrite(out, force)


def _labels(paths: list[Path]) -> list[str]:
    """The shortest ends of the paths that tell them apart, or else their places in the list."""
    parts = [Path(os.path.abspath(path)).parts for path in paths]  # noqa: PTH100
    for depth in range(1, max(map(len, parts)) + 1):
        labels = [str(Path(*part[-depth:])) for part in parts]
        if len(set(labels)) == len(labels):
            return labels
    return [f"{part[-1]} ({number})" for number, part in enumerate(parts, 1)]


def _write(runs: dict[str, StoredRun], report: Path) -> Comparison:
    names = merged_keys(run.outcomes for run in runs.values())
    outcomes = {key: [run.outcomes.get(key) for run in runs.values()] for key in names}
    outcomes = {key: row for key, row in outcomes.items() if any(x is not None for x in row)}
    warnings = [
        f"{label} has no {name}, so {_MISSING[name]}"
        for label, run in runs.items()
        for name in run.lacks
    ]
    keys = differing_keys([run.keys for run in runs.values()])
    found = Comparison(list(runs), outcomes, keys, warnings, report, _overlaid(runs))
    write_atomically(report, _as_html(found, [run.name for run in runs.values()]))
    return found


def _overlaid(runs: dict[str, StoredRun]) -> Chart:
    panels = []
    fullest = sorted(runs.values(), key=lambda run: -len(run.curves))
    for quantity in dict.fromkeys(label for run in fullest for label in run.curves):
        is_log = quantity.startswith(("latency", "distance from the reference"))
        curves = [
            _shortened(run.curves[quantity], _POINTS_IN_A_PANEL // len(runs), is_log)._replace(
                name=_cut(label, 40),
                colour=SERIES[number % len(SERIES)],
                style="line" if number < len(SERIES) else "dashes",
            )
            for number, (label, run) in enumerate(runs.items())
            if quantity in run.curves
        ]
        panels.append(Panel(quantity, curves, scale="log" if is_log else "linear"))
    return Chart("Against the time since each flight's start", panels)


def _shortened(curve: Curve, most: int, is_log: bool) -> Curve:
    if not is_log:
        return simplified(curve, most)
    decades = simplified(curve._replace(y=np.log10(np.maximum(curve.y, 1e-4))), most)
    return decades._replace(y=10**decades.y)


def _as_html(found: Comparison, names: list[str]) -> str:
    page = Page(f"{len(found.runs)} flights compared")
    goals = found.outcomes.get("goal.text", [None] * len(names))
    page.statements(
        (_cut(label, 40), ". ".join(filter(None, [name, goal])))
        for label, name, goal in zip(found.runs, names, goals, strict=True)
    )
    for warning in found.warnings:
        page.paragraph(f"Warning: {warning}.")
    outcomes = {key: row for key, row in found.outcomes.items() if key != "goal.text"}
    chief = _chief(found.outcomes)
    _add_table(page, "Outcomes that differ", found.runs, chief)
    if found.differing_keys:
        _add_table(page, "Scenario keys that differ", found.runs, found.differing_keys)
    else:
        page.paragraph("No scenario key differs.")
    duration = max(curve.x[-1] for panel in found.chart.panels for curve in panel.curves)
    page.chart(found.chart.title, chart_figure(found.chart, float(duration)))
    if rest := {key: row for key, row in outcomes.items() if key not in chief}:
        _add_table(page, "The other outcomes", found.runs, rest)
    return page.html()


def _add_table(page: Page, title: str, columns: list[str], rows: dict[str, list[Any]]) -> None:
    width = _LONGEST_CELL // max(len(columns) // 3, 1)
    cells = [[_cut(key, 100), *(_cut(x, width) for x in row)] for key, row in rows.items()]
    page.table(title, ["", *columns], cells[:_MOST_KEYS])
    if len(cells) > _MOST_KEYS:
        page.paragraph(f"--json prints {len(cells) - _MOST_KEYS:,} more.")


def _chief(outcomes: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """The verdicts, and whatever else differs."""
    return {
        key: row
        for key, row in outcomes.items()
        if key in ("verdict", "goal.status")
        or (any(value != row[0] for value in row) and not key.startswith(_MINOR))
    }


def _cut(value: Any, width: int) -> str:
    """The middle goes, since the names of runs differ at their ends."""
    text = "–" if value is None else brief(value, 6)
    text = text.lower() if isinstance(value, bool) else text
    half = width // 2
    return text if len(text) <= width else f"{text[: half - 1]}…{text[-half:]}"
