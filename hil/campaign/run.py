"""Run a scenario's campaign, and write its folder."""

import csv
import io
import json
import math
from collections.abc import Callable, Sized
from pathlib import Path

from ground.errors import InputError
from ground.files import write_atomically
from ground.mission.common import Mission
from ground.output.console import brief
from ground.output.html import Page
from ground.progress import Progress
from ground.regimes.registry import find_regime
from ground.scenario.idle.campaign import campaign_kind, left_to_fly
from ground.scenario.load import ScenarioSource
from ground.scenario.packed import pack
from hil.campaign.gate import gate_cases, least_share
from hil.campaign.journal import JOURNAL
from hil.campaign.monte_carlo import monte_carlo_study
from hil.campaign.regime_studies import studies_of
from hil.campaign.runner import Runner
from hil.campaign.study import Findings, Job, Study, is_table
from hil.report.claim import claim_folder
from hil.report.junit import junit_xml

_MAX_JOBS = 100_000
_ROWS_SHOWN = 2000  # in the report


def run_campaign(
    source: ScenarioSource,
    out: str | Path | None = None,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    resume: bool = False,
    force: bool = False,
    min_success: float | None = None,
    progress: Progress = lambda *_: None,
    warn: Callable[[str], None] = lambda _: None,
) -> Findings:
    """On local workers, by default one for each core, or on the cluster of `scheduler`.

    `min_success` takes the place of the scenario's own gate.
    """
    settings = (scenario := source.scenario()).campaign
    least = least_share(scenario, min_success)
    grids: list[Sized] = [settings.altitude_km, settings.ltan_h, settings.f107]
    grids += [settings.characteristic_acceleration_mm_s2, *settings.vary.values()]
    if math.prod([len(values) or 1 for values in grids]) > _MAX_JOBS:
        raise InputError(
            f"{source.path}: campaign: the grid is over the limit of {_MAX_JOBS:,} cases."
        )
    if campaign_kind(scenario) == "monte-carlo" and settings.runs > _MAX_JOBS:
        raise InputError(f"{source.path}: campaign.runs: the limit is {_MAX_JOBS:,} runs.")
    if resume and not (out and Path(out, JOURNAL).exists()):
        raise InputError("--resume: give the interrupted campaign's folder as --out.")
    source = pack(source)  # so that an edit from now on changes no run
    mission = source.mission()
    study = find_study(campaign_kind(scenario), mission)
    with claim_folder(mission.name, out, force or resume) as folder:
        warnings = (*mission.warnings, *left_to_fly(scenario))
        for warning in warnings:
            warn(warning)
        with Runner(source, folder, scheduler, workers, progress, warn, resume) as runner:
            progress("Designing (slow only the first time)", 0, 0)
            findings = study(source, runner)
        for warning in findings.warnings:
            warn(warning)
        findings.warnings = (*warnings, *runner.warnings, *findings.warnings)
        findings.report = folder / "report.html"
        findings.gate = gate_cases(findings.successes, least)
        write_atomically(folder / "junit.xml", junit_xml(mission.name, findings.cases()))
        write_atomically(folder / "summary.json", json.dumps(findings.summary(), indent=2) + "\n")
        write_atomically(folder / "results.csv", _as_csv(findings.rows))
        write_atomically(findings.report, _as_html(mission.name, source, findings))
    return findings


def find_study(kind: str, mission: Mission) -> Study:
    offered = {"monte-carlo": monte_carlo_study, **studies_of(mission).offered}
    if kind != "monte-carlo":
        mission.refuse_phases(f'a "{kind}" campaign', 'Use campaign.kind = "monte-carlo".')
    if kind not in offered:
        raise InputError(
            f"campaign.kind: a mission with {find_regime(mission.regime).keys.title} has no"
            f' "{kind}" campaign. Use one of: {", ".join(offered)}.'
        )
    return offered[kind]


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
    page.paragraph(f"Campaign: {findings.kind}. Nothing here crossed a serial link.")
    for case in findings.gate:
        page.paragraph(f"{case.name}: {case.account}.", case.verdict)
    for warning in findings.warnings:
        page.paragraph(f"Warning: {warning}.")
    for key, value in findings.headline.items():
        if is_table(value):
            _add_table(page, key.replace("_", " ").capitalize(), value)
        elif value != []:
            page.paragraph(f"{key}: {brief(value, 6)}")
    for title, draw in findings.figures.items():
        page.figure(title, draw())
    _add_table(page, "Results", findings.rows[:_ROWS_SHOWN])
    if len(findings.rows) > _ROWS_SHOWN:
        page.paragraph(f"results.csv has all {len(findings.rows):,} rows.")
    page.listing("Scenario", source.text)
    return page.html()


def _add_table(page: Page, title: str, rows: list[Job]) -> None:
    page.table(title, list(rows[0]), (list(row.values()) for row in rows))
