"""The charts of a flight: those of its regime, then those that every flight has."""

import math
from itertools import chain

import numpy as np

from gnc.events import MEANINGS
from ground.astro.timescales import DAY
from ground.output.charts import Chart, Curve, Level, Mark, Panel
from ground.output.colours import BLUE, GREEN, GREY, ORANGE, RED
from hil.checks.attitude import cone_deg, turn_deg
from hil.flight.result import Flight
from hil.judge.words import phrase
from hil.report.avionics import from_each
from hil.report.momentum_chart import momentum_chart
from hil.report.overview import overview_chart, overview_marks
from hil.report.presenter import presenter_of
from hil.report.step_curves import Logarithmic, flight_curves

_SEVERITY_COLOURS = {"info": GREY, "warning": ORANGE, "fault": RED}


@np.errstate(all="ignore")  # a faulty board's numbers are plotted too
def flight_charts(flight: Flight) -> list[Chart]:
    """Each of a mission's [[phases]] has its own, and the whole has only an overview."""
    if flight.phases:
        return [overview_chart(flight)]
    mission = flight.mission
    charts = [*presenter_of(flight).charts(), _attitude_chart(flight)]
    if mission.attitude:
        charts.append(momentum_chart(flight, mission.attitude))
    if mission.has_avionics:
        charts += chain(*from_each("charts", flight))
    return [*charts, *_latency_charts(flight)]


def flight_marks(flight: Flight) -> list[Mark]:
    """Each check's failing steps, each miss of the goal, the modes, the events and the uploads."""
    if flight.phases:
        return overview_marks(flight)
    step, end = flight.mission.step, flight.history.times[-1]
    marks = [
        Mark(f"✗ {check.name}", step * check.failing.rows, RED, check.account, is_failure=True)
        for check in flight.checks
        if len(check.failing.rows)
    ]
    marks += [
        Mark("✗ goal", np.full((1, 2), DAY * each.day), RED, phrase(each), is_failure=True)
        for each in flight.history.goal.findings
        if each.status == "missed" and each.day is not None
    ]
    if len(outside := flight.statistics.outside_guidance.rows):
        marks.append(Mark("not guiding", step * outside, ORANGE, "the safe or the standby mode"))
    for event, seen in flight.statistics.events.items():
        severity, text = MEANINGS[event]
        colour, note = _SEVERITY_COLOURS[severity], f"{text} ({seen.count:,} steps in all)"
        marks.append(Mark(event.name, step * seen.spans.rows, colour, note))
    uploads = [step * at for at in flight.mission.table_steps if step * at < end]
    if uploads := uploads + [start for start, _ in flight.history.new_paths]:
        spans = np.column_stack([uploads, uploads])
        marks.append(Mark("upload", spans, BLUE, "a new flight table took over"))
    if flight.mission.has_avionics:
        marks += chain(*from_each("marks", flight))
    return marks


def _attitude_chart(flight: Flight) -> Chart:
    mission, sail = flight.mission, flight.mission.sail
    curves = flight_curves(
        flight,
        wanted=lambda steps: cone_deg(steps, steps["command"]["wanted_normal"]),
        commanded=cone_deg,
        slew=lambda steps: turn_deg(steps) / mission.step,
        light=lambda steps: 100 * steps["truth"]["light"],
    )
    (wanted,), (commanded,), (slew,), (light,) = curves.values()
    cones = [wanted.named("wanted", ORANGE), commanded.named("commanded")]
    # A sail held still would have its rounding noise magnified to fill the panels.
    angles = np.nan_to_num(commanded.y)
    still = (angles.min() - 0.5, angles.max() + 0.5) if _range(cones) < 1 else None
    panels = [Panel("cone angle (deg)", cones, _limit(sail.max_cone, math.pi / 2), view=still)]
    if not mission.attitude:  # or the true rate is shown with the wheels
        limit = _limit(sail.max_slew, math.inf)
        still = (0, 1e-6) if not (limit or (slew.y > 1e-6).any()) else None
        panels.append(Panel("slew rate (deg/s)", [slew], limit, view=still))
    if (light.y < 100).any():
        panels.append(Panel("sunlight (% of the disc)", [light.named("", GREY)]))
    return Chart("Attitude", panels)


def _range(curves: list[Curve]) -> float:
    return float(np.ptp(np.nan_to_num(np.concatenate([curve.y for curve in curves]))))


def _limit(radians: float, absent: float) -> list[Level]:
    return [Level(math.degrees(radians))] if radians < absent else []


def _latency_charts(flight: Flight) -> list[Chart]:
    statistics, deadline = flight.statistics, 1e3 * flight.mission.bench.deadline
    kinds = {"compute_time": ("board's computing", GREEN), "latency": ("state to command", BLUE)}
    both = Logarithmic(lambda steps: 1e3 * np.column_stack([steps[key] for key in kinds]))
    found = flight_curves(flight, both=both)["both"]
    timed = [curve.named(*kind) for curve, kind in zip(found, kinds.values(), strict=True)]
    tails = []
    for key, kind in kinds.items():
        durations = getattr(statistics, key)
        used = np.flatnonzero(durations.counts)
        slower = np.cumsum(durations.counts[::-1])[::-1]
        tails.append(Curve(1e3 * durations.EDGES[used + 1], slower[used], *kind))
    limit = Curve(np.full(2, deadline), np.array([1, statistics.steps]), "deadline", RED, "dashes")
    tail = Panel("steps this slow or slower", [*tails, limit], scale="log")
    return [
        Chart("Latency", [Panel("latency (ms)", timed, [Level(deadline, "deadline")], "log")]),
        Chart("The distribution of latency", [tail], log_x="time (ms)"),
    ]
