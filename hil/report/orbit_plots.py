"""The plots of a mission round one body."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from gnc.records import Array
from ground.laws.tables.transfer_plan import planned_transfer
from ground.mission.element_keys import KEYS, change_label, to_planner_units
from ground.mission.orbit import Orbit, OrbitMission
from ground.output.drawing import BLUE, GREY, ORANGE, legend_above, new_figure
from ground.output.transfer_plots import transfer_plot
from hil.checks.attitude import cone_deg
from hil.flight.result import Flight
from hil.report.forecast_plot import forecast_plot
from hil.report.navigation_plot import navigation_plot
from hil.report.plots import attitude_plot, time_axis


def orbit_figures(flight: Flight, mission: OrbitMission) -> dict[str, Figure]:
    kind = "Mean" if mission.environment.j2 else "Osculating"
    progress = {}
    if "c3_km2_s2" in flight.history.outcomes:
        progress["Orbital energy"] = _energy_plot(flight)
    elif mission.guidance.change:
        title = "Plan against flown" if mission.guidance.plans else "Progress"
        progress[title] = _progress_plot(flight, mission)
    elif "target_error" in flight.history.series:
        progress["Distance from the target"] = _target_plot(flight)
    figures = _transfer_figures(flight, mission) | progress
    figures |= {
        f"{kind} elements, less their starting values": _elements_plot(flight, mission),
        "The first orbit": _orbit_plot(flight, mission.orbit),
        "Attitude over the first orbits": attitude_plot(flight, 2 * mission.orbit.period),
    }
    if flight.filtered:
        figures["The orbit filter"] = navigation_plot(flight, mission, flight.filtered)
    return figures


def _transfer_figures(flight: Flight, mission: OrbitMission) -> dict[str, Figure]:
    figures = {}
    if plan := planned_transfer(mission, flight.design):
        flown = flight.history.times, flight.history.series
        figures["Planned and flown elements"] = transfer_plot(mission, plan, flown)
    if flight.forecast.times and flight.transfer_text():
        figures["Predicted arrival"] = forecast_plot(flight, flight.forecast)
    return figures


def _energy_plot(flight: Flight) -> Figure:
    figure, (panel,) = new_figure()
    times, label = time_axis(flight.history.times)
    panel.axhline(0, color=GREY, linewidth=0.8)
    panel.plot(times, flight.history.series["c3_km2_s2"], BLUE)
    panel.set(xlabel=label, ylabel="C3 (km²/s²); escape is at 0")
    return figure


def _target_plot(flight: Flight) -> Figure:
    figure, (panel,) = new_figure()
    times, label = time_axis(flight.history.times)
    panel.plot(times, flight.history.series["target_error"], BLUE)
    panel.set(xlabel=label, ylabel="error (Δa/a, Δe, rad of tilt)", ylim=0)
    return figure


def _progress_plot(flight: Flight, mission: OrbitMission) -> Figure:
    """The change along the goal's direction, in the element's own unit if there is just one."""
    history, samples = flight.history, flight.statistics.samples
    change = {name: rate for name, rate in mission.guidance.change.items() if rate}
    parts = [rate * _relative(name, history.series) for name, rate in change.items()]
    flown = np.sum(parts, axis=0) / math.hypot(*change.values())
    times = np.append(samples["truth"]["time"], history.times[-1])
    # An uploaded transfer's telemetry is not a rate.
    rates = np.where(flight.forecast.covers(samples), np.nan, samples["command"]["telemetry"][:, 0])
    planned = np.append(0, np.cumsum(rates * np.diff(times)))
    factor, label = 1.0, "change along the goal (rad, Δa/a, Δe)"
    if len(change) == 1:
        ((name, rate),) = change.items()
        key = KEYS[name]
        sizes = {"km": history.series[key][0], "deg": math.degrees(1), "": 1.0}
        factor = math.copysign(sizes[key.partition("_")[2]], rate)
        label = change_label(key)
    figure, (panel,) = new_figure()
    if mission.guidance.plans:
        panel.plot(time_axis(times)[0], factor * planned, ORANGE, linestyle="--", label="planned")
    panel.plot(time_axis(history.times)[0], factor * flown, BLUE, label="flown")
    panel.set(xlabel=time_axis(times)[1], ylabel=label)
    legend_above(panel)
    return figure


def _elements_plot(flight: Flight, mission: OrbitMission) -> Figure:
    guidance, history = mission.guidance, flight.history
    roles = dict.fromkeys(guidance.change, "changed") | dict.fromkeys(guidance.hold, "held")
    roles |= dict.fromkeys(guidance.target, "targeted")
    for name in ("a", "i", "raan", "e", "ex", "ey", "periapsis"):
        if len(roles) < 6 and not (name == "e" and "ex" in guidance.hold):
            roles.setdefault(name, "free")
    rows = math.ceil(len(roles) / 3)
    figure, panels = new_figure(rows, 3, height=2.5 * rows)
    times, time_label = time_axis(history.times)
    # Near escape a passes through infinity, which would flatten the rest of its curve.
    is_bound = history.series["c3_km2_s2"] < 0.02 * history.series["c3_km2_s2"][0]
    for panel, (name, role) in zip(panels, roles.items(), strict=False):
        key = KEYS[name]
        values = np.where(is_bound | (name != "a"), history.series[key], np.nan)
        panel.plot(times, values - values[0], GREY if role == "free" else BLUE, linewidth=1.2)
        panel.set(xlabel=time_label, ylabel=change_label(key))
        panel.set_title(f"{name}: {role}", fontsize=10, loc="right")
        panel.ticklabel_format(axis="y", scilimits=(-3, 4))
    for panel in panels[len(roles) :]:
        panel.set_visible(False)
    return figure


def _orbit_plot(flight: Flight, orbit: Orbit) -> Figure:
    steps = flight.statistics.opening
    if steps["truth"]["time"][-1] < orbit.period:
        steps = flight.statistics.samples
    steps = steps[steps["truth"]["time"] <= orbit.period]
    steps = steps[:: math.ceil(len(steps) / 300)]
    ray, normal = steps["truth"]["ray"][0], orbit.perifocal[2]
    # The plane's first axis points as nearly at the Sun as it can.
    side = np.cross(ray, normal) if abs(ray @ normal) < 1 - 1e-9 else orbit.perifocal[1]
    side = side / np.linalg.norm(side)
    views = {
        "From above the orbit, Sun to the right": (np.cross(side, normal), side),
        "From the Sun": (side, np.cross(side, ray)),
    }
    figure, panels = new_figure(1, 2, height=4.0)
    positions = steps["truth"]["position"] / 1e3
    lit = steps["truth"]["light"] >= 0.5
    for panel, (title, (right, up)) in zip(panels, views.items(), strict=True):
        x, y = positions @ right, positions @ up
        panel.add_patch(Circle((0, 0), orbit.body.radius / 1e3, color="#dfe6ee"))
        panel.plot(x[~lit], y[~lit], ".", color="black", markersize=3)
        dots = panel.scatter(
            x[lit], y[lit], 9, cone_deg(steps)[lit], cmap="viridis", vmin=0, vmax=90
        )
        panel.set(xlabel="km")
        panel.set_aspect("equal", "datalim")
        panel.set_title(title, fontsize=10)
    panels[0].set(ylabel="km")
    figure.colorbar(dots, ax=panels, label="cone angle (deg); black in shadow")
    return figure


def _relative(name: str, series: dict[str, Array]) -> Array:
    """The change in the planner's units."""
    values = to_planner_units(KEYS[name], series[KEYS[name]])
    return values - values[0]
