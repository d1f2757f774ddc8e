"""The result of a suite: as JSON, as text for a terminal, as JUnit and as an index page."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ground.earlier_runs import CASE_LOG, SUITE_RESULTS
from ground.files import write_atomically
from ground.output.html import Link, Page
from hil.report.junit import JunitCase, Verdict, junit_xml, verdict_of
from hil.suite.case import Case, FlyOptions, Outcome

_HEADINGS = {"fail": "Failed", "skipped": "Not finished", "pass": "Passed"}


@dataclass
class Suite:
    folder: Path
    outcomes: dict[Case, Outcome]
    options: FlyOptions
    junit: Path | None = None  # a copy of the folder's own
    seconds: float = 0.0
    is_interrupted: bool = False
    warnings: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        """Whether every scenario ran and passed."""
        return self.count("pass") == len(self.outcomes)

    @property
    def report(self) -> Path:
        return self.folder / SUITE_RESULTS[0]

    def count(self, verdict: Verdict) -> int:
        return sum(outcome.verdict == verdict for outcome in self.outcomes.values())

    def summary(self) -> dict[str, Any]:
        """What `suite --json` prints and summary.json holds."""
        return {
            "verdict": verdict_of(self.passed),
            "passed": self.count("pass"),
            "failed": self.count("fail"),
            "skipped": self.count("skipped"),
            "seconds": round(self.seconds, 3),
            "cases": [
                {
                    "name": case.name,
                    "scenario": case.scenario,
                    "title": outcome.title,
                    "verdict": outcome.verdict,
                    "account": outcome.account,
                    "ran": outcome.ran,
                    "seconds": round(outcome.seconds, 3),
                    "folder": str(self.folder / case.folder_name),
                    "reports": {name: str(path) for name, path in outcome.reports.items()},
                    "notes": outcome.notes,
                    "warnings": outcome.warnings,
                }
                for case, outcome in self.outcomes.items()
            ],
            "warnings": self.warnings,
            "junit": str(self.junit or self.folder / SUITE_RESULTS[1]),
            "report": str(self.report),
        }

    def describe(self) -> list[str]:
        """Lines for a terminal."""
        failed = ((c, o) for c, o in self.outcomes.items() if o.verdict == "fail")
        return [
            f"{verdict_of(self.passed).upper()}  {self._counts()}",
            *(f"failed   {case.name}: {outcome.account}" for case, outcome in failed),
            f"junit    {self.junit or self.folder / SUITE_RESULTS[1]}",
            f"report   {self.report}",
        ]

    def write(self) -> None:
        index, junit, summary = map(self.folder.joinpath, SUITE_RESULTS)
        write_atomically(summary, json.dumps(self.summary(), indent=2) + "\n")
        xml = junit_xml("sailgnc suite", [_junit_case(*each) for each in self.outcomes.items()])
        for path in filter(None, (junit, self.junit)):
            write_atomically(path, xml)
        write_atomically(index, self._html().encode(errors="replace"))

    def _counts(self) -> str:
        skipped = f", {count:,} not finished" if (count := self.count("skipped")) else ""
        return f"{self.count('pass'):,} passed, {self.count('fail'):,} failed{skipped}"

    def _html(self) -> str:
        page = Page("Suite of scenarios")
        given = " ".join(f"--{name} {x}" for name, x in vars(self.options).items() if x)
        text = f"{self._counts()}, in {self.seconds:,.0f} s{f', with {given}' if given else ''}."
        page.paragraph(text, verdict_of(self.passed))
        for warning in self.warnings:
            page.paragraph(f"Warning: {warning}.")
        for verdict, title in _HEADINGS.items():
            rows = [self._row(c, o) for c, o in self.outcomes.items() if o.verdict == verdict]
            if rows:
                page.table(title, ("Scenario", "Result", "Seconds", "Account", "Files"), rows)
        return page.html()

    def _row(self, case: Case, outcome: Outcome) -> tuple[object, ...]:
        links = [
            Link(name, path.relative_to(self.folder)) for name, path in outcome.reports.items()
        ]
        if outcome.seconds and (self.folder / case.folder_name / CASE_LOG).is_file():
            links.append(Link("log", Path(case.folder_name, CASE_LOG)))
        count = len(outcome.warnings)
        warned = [f"The log has {count} warning{'s' * (count > 1)}."] if count else []
        title = [f"{outcome.title}."] if outcome.title not in ("", case.name) else []
        account = " ".join([*title, f"{outcome.account}.", *outcome.notes, *warned])
        name = Link(case.name, links[0].target) if outcome.reports else case.name
        return name, outcome.verdict, f"{outcome.seconds:,.1f}", account, links or None


def _junit_case(case: Case, outcome: Outcome) -> JunitCase:
    details = [f"scenario: {case.scenario}", *outcome.notes]
    details += (f"{name} report: {path}" for name, path in outcome.reports.items())
    details += (f"warning: {warning}" for warning in outcome.warnings)
    account = outcome.account
    return JunitCase(case.name, outcome.verdict, account, "\n".join(details), outcome.seconds)
