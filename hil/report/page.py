"""A flight's HTML report."""

from collections.abc import Sequence
from dataclasses import replace

from gnc.events import MEANINGS
from ground.astro.timescales import DAY
from ground.output.charts import Chart, Curve
from ground.output.console import brief
from ground.output.decimation import simplified
from ground.output.html import Page
from ground.output.interactive import chart_figure, marks_figure
from hil.flight.result import Flight
from hil.judge.words import NO_GOAL, statements
from hil.plant.choice import BUILT_IN
from hil.report.flight_charts import flight_charts, flight_marks
from hil.report.playback import playback_scene

_MOST_BYTES = 7_900_000
_THINNING, _LEAST_SHARE, _FEWEST_POINTS = 0.6, 0.01, 40


def report_html(flight: Flight) -> str:
    """The curves and playbacks of [[phases]] are thinned until the page is small enough."""
    charts, share = [flight_charts(part) for part in flight.parts], 1.0
    while True:
        html = _page(flight, charts, share).html()
        if not flight.phases or len(html.encode()) < _MOST_BYTES or share < _LEAST_SHARE:
            return html
        share *= _THINNING


def _page(flight: Flight, charts: list[list[Chart]], share: float) -> Page:
    mission, page = flight.mission, Page(flight.mission.name)
    plant = f", against the plant {flight.plant}" if flight.plant != BUILT_IN else ""
    page.paragraph(
        f"{_flown(flight)}, on {flight.link.board}{plant}.{_ending(flight)}", flight.verdict
    )
    if flight.phases:
        _add_whole(page, flight)
    else:
        _add_flight(page, flight, charts[0], share)
    _add_checks(page, flight)
    _add_events(page, flight)
    for index, phase in enumerate(flight.phases):
        page.part(f"Phase {index + 1}: {phase.phase_name}")
        page.paragraph(
            f"{_flown(phase)}: {phase.span_text}.{_ending(phase)} Times here count from the"
            f" phase's start, at step {phase.mission.steps_before:,}.",
            phase.verdict,
        )
        _add_flight(page, phase, charts[index], share)
    if flight.phases:
        page.part("The run")
    page.paragraph(f"Link: {flight.link.describe()}.")
    page.listing("Scenario", mission.text)
    if mission.changes:
        changes = (f"{key} = {brief(value)}" for key, value in mission.changes.items())
        page.listing("Changes made to it for this flight", "\n".join(changes))
    page.paragraph(f"SHA-256 of the commands: {flight.statistics.commands_sha256}")
    return page


def _flown(flight: Flight) -> str:
    mission = flight.mission
    start = f" from {mission.epoch:%Y-%m-%d %H:%M} UTC" if mission.is_inertial else ""
    size = "" if flight.phases else f" of {mission.step:g} s"
    return f"{flight.statistics.steps:,} steps{size}{start}"


def _ending(flight: Flight) -> str:
    if flight.mission.joins and flight.history.reached and flight.ending == flight.history.ending:
        return ""  # a phase's duration is only a limit
    return f" Ended early: {flight.ending}." if flight.ending else ""


def _add_flight(page: Page, flight: Flight, charts: list[Chart], share: float) -> None:
    page.statements([*_asked_and_got(flight), *_findings(flight)])
    page.playback(playback_scene(flight, share))
    _add_charts(page, flight, [_thinned(chart, share) for chart in charts])


def _add_charts(page: Page, flight: Flight, charts: list[Chart]) -> None:
    marks, duration = flight_marks(flight), float(flight.history.times[-1])
    if marks:
        title = "Timeline" if flight.phases else "Events and failing steps"
        page.chart(title, marks_figure(marks, duration))
    for chart in charts:
        page.chart(chart.title, chart_figure(chart, duration, marks))


def _thinned(chart: Chart, share: float) -> Chart:
    def thinned(curve: Curve) -> Curve:
        return simplified(curve, max(round(share * len(curve.x)), _FEWEST_POINTS))

    if chart.log_x:
        return chart
    panels = [replace(each, curves=list(map(thinned, each.curves))) for each in chart.panels]
    return replace(chart, panels=panels)


def _add_whole(page: Page, flight: Flight) -> None:
    goal = ("Goal", f"{flight.history.goal.status}. {flight.headline}")
    rest = [row for row in _findings(flight) if row[0] != "Remarks"]  # which the phases have
    page.statements([goal, ("Got", flight.outcome_text()), *rest])
    rows: list[Sequence[object]] = [
        (
            phase.phase_name,
            phase.verdict,
            phase.history.goal.status,
            phase.mission.centre,
            phase.design.table.law,
            f"{phase.mission.epoch:%Y-%m-%d %H:%M}",
            phase.mission.time_before / DAY,
            float(phase.history.times[-1] / DAY),
        )
        for phase in flight.phases
    ]
    rows += [(name, None, "never began", *[None] * 5) for name in flight.unflown]
    header = "Phase", "Result", "Goal", "Centre", "Law", "Start (UTC)", "From day", "Days"
    page.table("Phases", header, rows)
    _add_charts(page, flight, flight_charts(flight))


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
