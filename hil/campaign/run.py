"""Run a scenario's campaign, and write its folder."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from pathlib import Path

from ground.console import Progress, brief
from ground.files import write_atomically
from ground.html import Page
from ground.scenario.load import ScenarioSource
from hil.campaign.comparison import attraction_study, comparison_study
from hil.campaign.study import Findings, Job, Study, Worker
from hil.campaign.sweep import sweep_study
from hil.campaign.tuning import tuning_study
from hil.report.folder import choose_folder

STUDIES: dict[str, Study] = {
    "attraction": attraction_study,
    "comparison": comparison_study,
    "tuning": tuning_study,
    "sweep": sweep_study,
}


def run_campaign(
    source: ScenarioSource,
    out: Path | None = None,
    *,
    force: bool = False,
    progress: Progress = lambda *_: None,
) -> Findings:
    mission, kind = source.mission(), source.scenario().campaign.kind or "attraction"
    folder = choose_folder(mission, out, force)

    def mapper(worker: Worker, jobs: Iterable[Job], count: int) -> Iterator[Job]:
        for done, job in enumerate(jobs):
            progress("Flying", done, count)
            yield worker(source, job)

    findings = STUDIES[kind](source, mapper)
    findings.report = folder / "report.html"
    write_atomically(folder / "summary.json", json.dumps(findings.summary(), indent=2) + "\n")
    write_atomically(folder / "results.csv", _as_csv(findings.rows))
    write_atomically(findings.report, _as_html(mission.name, source, findings))
    return findings


def _as_csv(rows: list[Job]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    # A spreadsheet would run text that starts like a formula.
    for row in [list(rows[0]), *(list(row.values()) for row in rows)]:
        writer.writerow(
            f"'{x}" if isinstance(x, str) and x[:1] in tuple("=+-@\t\r") else x for x in row
        )
    return text.getvalue()


def _as_html(name: str, source: ScenarioSource, findings: Findings) -> str:
    page = Page(name)
    page.paragraph(f"Campaign: {findings.kind}. Flown in process, on the board's compiled step.")
    for key, value in findings.headline.items():
        if isinstance(value, list) and isinstance(value[0], dict):
            page.table(
                key.replace("_", " ").capitalize(),
                list(value[0]),
                (list(row.values()) for row in value),
            )
        else:
            page.paragraph(f"{key}: {brief(value, 6)}")
    for title, draw in findings.figures.items():
        page.figure(title, draw())
    page.table("Results", list(findings.rows[0]), (list(row.values()) for row in findings.rows))
    page.listing("Scenario", source.text)
    return page.html()
