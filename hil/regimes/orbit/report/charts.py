"""The charts of a mission round one body."""

import math

import numpy as np

from ground.astro.timescales import DAY
from ground.mission.element_keys import KEYS, change_label
from ground.mission.orbit import OrbitMission
from ground.output.charts import Chart, Curve, Level, Panel
from ground.output.colours import BLUE, GREY, ORANGE
from ground.output.decimation import simplified
from ground.regimes.orbit.plots import transfer_chart
from ground.regimes.orbit.tables.transfer_plan import planned_transfer
from hil.flight.result import Flight
from hil.regimes.orbit.judge.elements import in_planner_units
from hil.regimes.orbit.report.navigation_chart import navigation_chart
from hil.report.step_curves import flight_curves, radii_km, shown_series

_MOST_FORECASTS = 2000


def orbit_charts(flight: Flight, mission: OrbitMission) -> list[Chart]:
    times, series = flight.history.times, flight.history.series
    charts = []
    if plan := planned_transfer(mission, flight.design):
        charts.append(transfer_chart(mission, plan, (times, series)))
    if flight.forecast.times and flight.transfer_text():
        charts.append(_forecast_chart(flight))
    if "c3_km2_s2" in flight.history.outcomes:
        energy = Panel("C3 (km²/s²)", [Curve(times, series["c3_km2_s2"])], [Level(0, "escape")])
        charts.append(Chart("Orbital energy", [energy]))
    elif mission.guidance.change:
        charts.append(_progress_chart(flight, mission))
    elif "target_error" in series:
        error = Panel("error (Δa/a, Δe, rad of tilt)", [Curve(times, series["target_error"])])
        charts.append(Chart("Distance from the target", [error]))
    charts += [_elements_chart(flight, mission), _altitude_chart(flight, mission)]
    if flight.filtered:
        charts.append(navigation_chart(flight.design, mission, flight.filtered))
    return charts


def _forecast_chart(flight: Flight) -> Chart:
    """The board's predicted arrival date, as the flight goes."""
    forecast, epoch = flight.forecast, flight.mission.epoch.timestamp()
    times = np.append(forecast.times, flight.history.times[-1])
    arrivals = epoch + np.append(forecast.arrivals, forecast.arrivals[-1])
    curve = Curve(times, arrivals, "the board's prediction", style="steps")
    curve = simplified(curve, _MOST_FORECASTS)._replace(
        slack=None
    )  # no file has the points left out
    designed = []
    if transfer := flight.design.path:
        designed = [Level(epoch + transfer.duration, "designed", ORANGE)]
        arrivals = np.append(arrivals, designed[0].value)
    # The view is at least six days high, so that each tick is a whole date.
    low, high = np.nanmin(arrivals), np.nanmax(arrivals)
    margin = max(0.08 * (high - low), 3 * DAY)
    panel = Panel("arrival (UTC)", [curve], designed, "date", (low - margin, high + margin))
    return Chart("Predicted arrival", [panel])


def _progress_chart(flight: Flight, mission: OrbitMission) -> Chart:
    """The change along the goal's direction, in the element's own unit if there is just one."""
    history, samples = flight.history, flight.statistics.samples
    change = {name: rate for name, rate in mission.guidance.change.items() if rate}
    along = np.sum([x * in_planner_units(history.series, n) for n, x in change.items()], axis=0)
    flown = (along - along[0]) / math.hypot(*change.values())
    times = np.append(samples["truth"]["time"], history.times[-1])
    is_planned = samples["state"]["step"] < _steps_planned(mission)
    rates = np.where(is_planned, samples["command"]["telemetry"][:, 0], np.nan)
    planned = np.append(0, np.cumsum(rates * np.diff(times)))
    factor, label = 1.0, "change along the goal (rad, Δa/a, Δe)"
    if len(change) == 1:
        ((name, rate),) = change.items()
        key = KEYS[name]
        sizes = {"km": history.series[key][0], "deg": math.degrees(1), "": 1.0}
        factor = math.copysign(sizes[key.partition("_")[2]], rate)
        label = change_label(key)
    curves = [Curve(history.times, factor * flown, "flown")]
    if not mission.guidance.plans:
        return Chart("Progress", [Panel(label, curves)])
    curves.append(Curve(times, factor * planned, "planned", ORANGE, "dashes"))
    return Chart("Plan against flown", [Panel(label, curves)])


def _steps_planned(mission: OrbitMission) -> int:
    """Until an upload, after which the telemetry is not the planned rate along this goal."""
    for part in mission.parts[1:]:
        if not part.guidance.plans or part.guidance.change != mission.guidance.change:
            return part.first_step
    return mission.steps


def _elements_chart(flight: Flight, mission: OrbitMission) -> Chart:
    guidance, history = mission.guidance, flight.history
    roles = dict.fromkeys(guidance.change, "changed") | dict.fromkeys(guidance.hold, "held")
    roles |= dict.fromkeys(guidance.target, "targeted")
    for name in ("a", "i", "raan", "e", "ex", "ey", "periapsis"):
        if len(roles) < 5 and not (name == "e" and "ex" in guidance.hold):
            roles.setdefault(name, "free")
    panels = []
    for name, role in roles.items():
        values = shown_series(history.series)[KEYS[name]]
        curve = Curve(history.times, values - values[0], colour=GREY if role == "free" else BLUE)
        panels.append(Panel(f"{change_label(KEYS[name])}: {role}", [curve]))
    kind = "Mean" if mission.environment.j2 else "Osculating"
    return Chart(f"{kind} elements, less their starting values", panels)


def _altitude_chart(flight: Flight, mission: OrbitMission) -> Chart:
    radius = mission.orbit.body.radius / 1e3
    (curve,) = flight_curves(flight, altitude=lambda steps: radii_km(steps) - radius)["altitude"]
    return Chart("Altitude", [Panel("altitude (km)", [curve])])
