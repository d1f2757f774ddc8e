"""The orbit filter's errors against its own bounds."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gnc.navigation.prediction import FAINT_DRAG
from gnc.navigation.records import DRAG, THRUST
from gnc.physics.density import fitted_density
from gnc.physics.sun import sun_position
from gnc.records import Array
from ground.design.navigation import film_fit
from ground.laws.build import design_mission
from ground.mission.orbit import OrbitMission
from ground.output.drawing import BLUE, GREY, ORANGE, legend_above, new_figure
from hil.flight.navigation import FilterHistory
from hil.flight.result import Flight
from hil.report.plots import time_axis


def navigation_plot(flight: Flight, mission: OrbitMission, filtered: FilterHistory) -> Figure:
    rows = 3 + mission.has_atmosphere
    figure, panels = new_figure(rows, height=1.9 * rows + 0.5, sharex=True)
    seconds, bounds = filtered.true_states["time"], 3 * filtered.deviations
    times, time_label = time_axis(seconds)
    vectors = (slice(0, 3), "position (m)"), (slice(3, 6), "velocity (m/s)")
    for panel, (axes, label) in zip(panels, vectors, strict=False):
        bound = np.linalg.norm(bounds[:, axes], axis=1)
        error = np.linalg.norm(filtered.errors[:, axes], axis=1)
        panel.plot(times, bound, GREY, label="3σ bound")
        panel.plot(times, np.where(error > 0, error, np.nan), BLUE, linewidth=1, label="error")
        panel.set(yscale="log", ylabel=label)
        panel.minorticks_off()
        panel.yaxis.set_major_formatter("{x:g}")
    means, lightness = filtered.estimates["mean"], mission.truth.lightness_factor
    thrust = lightness * np.array([film_fit(mission, time)[0] for time in seconds])
    _scale_panel(panels[2], times, means[:, THRUST], bounds[:, THRUST], thrust, "thrust scale")
    panels[2].plot(times, thrust, ORANGE, linestyle="--", label="true")
    if mission.has_atmosphere:
        drag = lightness * _density_over_model(flight, mission, filtered)
        _scale_panel(panels[3], times, means[:, DRAG], bounds[:, DRAG], drag, "drag scale")
        panels[3].plot(times, drag, ".", color=ORANGE, markersize=2, label="true, at that place")
    for panel in panels:
        legend_above(panel)
    panels[-1].set(xlabel=time_label)
    return figure


def _scale_panel(
    panel: Any, times: Array, estimate: Array, bound: Array, true: Array, label: str
) -> None:
    """Framed on the flight's last nine tenths, since the first bounds are far wider."""
    low, high = estimate - bound, estimate + bound
    panel.fill_between(times, low, high, color=GREY, alpha=0.3, linewidth=0, label="3σ bounds")
    panel.plot(times, estimate, BLUE, linewidth=1, label="estimate")
    late = times >= 0.1 * times[-1]
    shown = true[late & np.isfinite(true)]
    usual = np.percentile(shown if len(shown) else estimate[late], [5, 95])
    least, most = min(low[late].min(), usual[0]), max(high[late].max(), usual[1])
    margin = 0.3 * (most - least) + 1e-4
    panel.set(ylabel=label, ylim=(least - margin, most + margin))
    panel.ticklabel_format(axis="y", useOffset=False)


def _density_over_model(flight: Flight, mission: OrbitMission, filtered: FilterHistory) -> Array:
    """NaN above the fit where drag is faint. Every steered phase of a mission has the same fit."""
    table = flight.design.table
    if not mission.is_filtered:
        later = (part for _, part in mission.uploads if isinstance(part, OrbitMission))
        table = design_mission(next(part for part in later if part.is_filtered)).table
    model = table.settings["aero"], table.settings["body"], table.grid
    fitted = [
        fitted_density(*model, time, sun_position(table.vehicle["sun"], time), tuple(position))
        for time, position in filtered.true_states[["time", "position"]]
    ]
    true = filtered.true_states
    ratio = true["density"] / np.maximum(filtered.density_ratios * fitted, 1e-200)
    altitude = np.linalg.norm(true["position"], axis=1) - mission.orbit.body.radius
    drag = true["density"] * np.sum(true["velocity"] ** 2, axis=1) * model[0]["area_to_mass"]
    is_faint = drag < FAINT_DRAG * table.vehicle["push"]
    return np.where(is_faint & (altitude > model[0]["heights"][1]), np.nan, ratio)
