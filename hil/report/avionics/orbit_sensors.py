"""GNSS, element sets and the clock: their chart, their marks, and their columns of steps.csv."""

import numpy as np

from gnc.records import Array, Records
from ground.output.charts import Chart, Mark, Panel
from ground.output.colours import BLUE, GREY, ORANGE
from hil.checks.spans import Spans
from hil.flight.result import Flight
from hil.recording import Step
from hil.report.step_curves import Logarithmic, flight_curves

_FINEST = 1e-9  # s, on the log scale


def charts(flight: Flight) -> list[Chart]:
    """The orbit's own errors are in the chart of the orbit filter."""
    if flight.mission.orbit_sensors is None:
        return []
    (age,), (true,), (estimate,), (error,), (bound,) = flight_curves(
        flight,
        age=lambda steps: steps["command"]["orbit_age"] / 60,
        true=_true_offset,
        estimate=lambda steps: steps["command"]["clock_offset_estimate"],
        error=Logarithmic(lambda steps: np.abs(_time_error(steps)).clip(_FINEST)),
        bound=Logarithmic(lambda steps: (3 * steps["command"]["clock_deviation"]).clip(_FINEST)),
    ).values()
    offsets = [
        estimate.named("estimate", BLUE),
        true.named("true", ORANGE)._replace(style="dashes"),
    ]
    errors = [error.named("error", BLUE), bound.named("3σ bound", GREY)]
    panels = [Panel("age of the orbit's measurement (min)", [age])]
    if true.y.any() or estimate.y.any():
        panels += [Panel("clock offset (s)", offsets), Panel("time error (s)", errors, scale="log")]
    return [Chart("The orbit's sensors and the clock", panels)]


def marks(flight: Flight) -> list[Mark]:
    if not (flight.mission.orbit_sensors and flight.mission.orbit_sensors.tle):
        return []
    sent = Spans()
    for steps in flight.recording.steps():
        sent.add(steps["state"]["step"][steps["state"]["has_elements"] > 0])
    spans = flight.mission.step * sent.rows
    return [Mark("element set", spans, BLUE, "the ground sent an orbit")] if len(spans) else []


def columns(steps: Records[Step]) -> dict[str, Array]:
    """Of any flight that has the avionics block."""
    state, command = steps["state"], steps["command"]
    return {
        "has_fix": state["has_fix"],
        "has_elements": state["has_elements"],
        "orbit_age_s": command["orbit_age"],
        "position_sigma_km": command["position_deviation"].astype(float) / 1e3,
        "clock_offset_s": _true_offset(steps),
        "estimate_clock_offset_s": command["clock_offset_estimate"],
        "clock_sigma_s": command["clock_deviation"],
    }


def _true_offset(steps: Records[Step]) -> Array:
    """With any jump, which the truth's own clock does not have."""
    return steps["state"]["time"] - steps["truth"]["time"]


def _time_error(steps: Records[Step]) -> Array:
    return _true_offset(steps) - steps["command"]["clock_offset_estimate"]
