"""A flight's HTML report."""

import numpy as np
from matplotlib.figure import Figure

from gnc.events import MEANINGS
from ground.astro.timescales import DAY
from ground.mission.cruise import CruiseMission
from ground.mission.orbit import OrbitMission
from ground.mission.three_body import ThreeBodyMission
from ground.output.html import Page
from hil.flight.result import Flight
from hil.report.momentum_plot import momentum_plot
from hil.report.orbit_plots import orbit_figures
from hil.report.plots import latency_plot
from hil.report.tracking_plots import tracking_figures


def report_html(flight: Flight) -> str:
    mission, statistics = flight.mission, flight.statistics
    page = Page(mission.name)
    is_dated = not isinstance(mission, ThreeBodyMission)
    start = f" from {mission.epoch:%Y-%m-%d %H:%M} UTC" if is_dated else ""
    ending = f" Ended early: {flight.ending}." if flight.ending else ""
    page.paragraph(
        f"{statistics.steps:,} steps of {mission.step:g} s{start}, on {flight.link.board}.{ending}",
        flight.verdict,
    )
    page.paragraph(f"Goal: {flight.history.goal.status}. {flight.history.goal.text}")
    if transfer := flight.transfer_text():
        page.paragraph(f"Transfer: {transfer}.")
    if flight.footprint:
        page.paragraph(f"Board: {flight.footprint.describe()}.")
    if flight.history.remarks:
        page.paragraph(" ".join(flight.history.remarks))
    for warning in flight.design.warnings:
        page.paragraph(f"Warning: {warning}.")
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
    with np.errstate(all="ignore"):  # a faulty board's numbers are plotted too
        figures = _figures(flight)
        if mission.attitude and flight.envelope:
            figures["Pointing and momentum"] = momentum_plot(mission.attitude, flight.envelope)
        figures["Latency"] = latency_plot(flight)
        for title, figure in figures.items():
            page.figure(title, figure)
    page.table(
        "Events",
        ("Event", "Severity", "Count", "First (days)", "Meaning"),
        (
            (
                event.name,
                MEANINGS[event].severity,
                seen.count,
                seen.first_time / DAY,
                MEANINGS[event].text,
            )
            for event, seen in statistics.events.items()
        ),
    )
    page.paragraph(f"Link: {flight.link.describe()}.")
    page.listing("Scenario", mission.text)
    page.paragraph(f"SHA-256 of the commands: {statistics.commands_sha256}")
    return page.html()


def _figures(flight: Flight) -> dict[str, Figure]:
    if isinstance(flight.mission, OrbitMission):
        return orbit_figures(flight, flight.mission)
    if isinstance(flight.mission, CruiseMission):
        from hil.report.cruise_plots import cruise_figures

        return cruise_figures(flight, flight.mission)
    assert isinstance(flight.mission, ThreeBodyMission)
    return tracking_figures(flight, flight.mission)
