"""A flight's HTML report."""

from gnc.events import MEANINGS
from ground.astro.timescales import DAY
from ground.output.console import brief
from ground.output.html import Page
from ground.output.interactive import chart_figure, marks_figure
from hil.flight.result import Flight
from hil.judge.words import NO_GOAL, statements
from hil.plant.choice import BUILT_IN
from hil.report.flight_charts import flight_charts, flight_marks
from hil.report.playback import playback_scene


def report_html(flight: Flight) -> str:
    mission, statistics = flight.mission, flight.statistics
    page = Page(mission.name)
    start = f" from {mission.epoch:%Y-%m-%d %H:%M} UTC" if mission.is_inertial else ""
    ending = f" Ended early: {flight.ending}." if flight.ending else ""
    plant = f", against the plant {flight.plant}" if flight.plant != BUILT_IN else ""
    flown = f"{statistics.steps:,} steps of {mission.step:g} s{start}"
    page.paragraph(
        f"{flown}, on {flight.link.board}{plant}.{ending}",
        flight.verdict,
    )
    page.statements([*_asked_and_got(flight), *_findings(flight)])
    page.playback(playback_scene(flight))
    marks, duration = flight_marks(flight), float(flight.history.times[-1])
    if marks:
        page.chart("Events and failing steps", marks_figure(marks, duration))
    for chart in flight_charts(flight):
        page.chart(chart.title, chart_figure(chart, duration, marks))
    _add_checks(page, flight)
    _add_events(page, flight)
    page.paragraph(f"Link: {flight.link.describe()}.")
    page.listing("Scenario", mission.text)
    if mission.changes:
        changes = (f"{key} = {brief(value)}" for key, value in mission.changes.items())
        page.listing("Changes made to it for this flight", "\n".join(changes))
    page.paragraph(f"SHA-256 of the commands: {statistics.commands_sha256}")
    return page.html()


def _asked_and_got(flight: Flight) -> list[tuple[str, str]]:
    goal = flight.history.goal
    rows = [(term.replace(": Asked", ", asked"), text) for term, text in statements(goal.findings)]
    if goal.status == "none":
        rows = [("Asked", NO_GOAL.text), ("Got", flight.outcome_text()), *rows]
    return [*rows, ("Goal", goal.status)]


def _findings(flight: Flight) -> list[tuple[str, str]]:
    failed = [check for check in flight.checks if not (check.passed or check.reason)]
    rows = [("Failed", f"{check.name}: {check.account}.") for check in failed]
    if transfer := flight.transfer_text():
        rows.append(("Transfer", f"{transfer}."))
    if flight.history.remarks:
        rows.append(("Remarks", " ".join(flight.history.remarks)))
    if flight.footprint:
        rows.append(("Board", f"{flight.footprint.describe()}."))
    return rows + [("Warning", f"{warning}.") for warning in flight.design.warnings]


def _add_checks(page: Page, flight: Flight) -> None:
    page.table(
        "Checks",
        ("Check", "Result", "Worst", "Bounds", "Margin", "Unit", "First failing step"),
        (
            (
                check.name,
                "pass" if check.passed else "fail",
                float(check.worst),
                check.bounds,
                float(max(check.margin, 0) if check.passed else check.margin),
                check.unit,
                "" if check.first_failure is None else check.first_failure,
            )
            for check in flight.checks
        ),
    )


def _add_events(page: Page, flight: Flight) -> None:
    if events := flight.statistics.events:
        page.table(
            "Events",
            ("Event", "Severity", "Count", "First (days)", "Meaning"),
            (
                (e.name, MEANINGS[e].severity, seen.count, seen.first_time / DAY, MEANINGS[e].text)
                for e, seen in events.items()
            ),
        )
