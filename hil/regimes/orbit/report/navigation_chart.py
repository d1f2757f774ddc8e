"""The orbit filter's errors against its own bounds."""

import numpy as np

from gnc.navigation.prediction import FAINT_DRAG
from gnc.navigation.records import DRAG, THRUST
from gnc.physics.density import fitted_density
from gnc.physics.sun import sun_position
from gnc.records import Array
from ground.design.orbit.navigation import film_fit
from ground.designing import design_mission
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission
from ground.output.charts import Chart, Curve, Panel
from ground.output.colours import GREY, ORANGE
from hil.flight.navigation import FilterHistory


def navigation_chart(design: Design, mission: OrbitMission, filtered: FilterHistory) -> Chart:
    times, bounds = filtered.true_states["time"], 3 * filtered.deviations
    panels = []
    for axes, label in ((slice(0, 3), "position error (m)"), (slice(3, 6), "velocity error (m/s)")):
        bound = np.linalg.norm(bounds[:, axes], axis=1)
        error = np.linalg.norm(filtered.errors[:, axes], axis=1)
        curves = [Curve(times, bound, "3σ bound", GREY)] if bound.any() else []
        curves.append(Curve(times, np.where(error > 0, error, np.nan), "error"))
        panels.append(Panel(label, curves, scale="log"))
    if mission.own_of("estimator"):
        return Chart("Your estimator", panels)
    means, lightness = filtered.estimates["mean"], mission.true_area_factor
    thrust = lightness * np.array([film_fit(mission, time)[0] for time in times])
    true = Curve(times, thrust, "true", ORANGE, "dashes")
    panels.append(_scale_panel("thrust scale", means[:, THRUST], bounds[:, THRUST], true))
    if mission.has_atmosphere:
        drag = lightness * _density_over_model(design, mission, filtered)
        true = Curve(times, drag, "true, at that place", ORANGE, "dots")
        panels.append(_scale_panel("drag scale", means[:, DRAG], bounds[:, DRAG], true))
    return Chart("The orbit filter", panels)


def _scale_panel(label: str, estimate: Array, bound: Array, true: Curve) -> Panel:
    """Framed on the flight's last nine tenths, since the first bounds are far wider."""
    times, low, high = true.x, estimate - bound, estimate + bound
    curves = [Curve(times, low, "3σ bounds", GREY), Curve(times, high, colour=GREY)]
    curves += [Curve(times, estimate, "estimate"), true]
    late = times >= 0.1 * times[-1]
    shown = true.y[late & np.isfinite(true.y)]
    usual = np.percentile(shown if len(shown) else estimate[late], [5, 95])
    least, most = min(low[late].min(), usual[0]), max(high[late].max(), usual[1])
    margin = 0.3 * (most - least) + 1e-4
    return Panel(label, curves, view=(least - margin, most + margin))


def _density_over_model(design: Design, mission: OrbitMission, filtered: FilterHistory) -> Array:
    """NaN above the fit where drag is faint. Every steered phase of a mission has the same fit."""
    table = design.table
    if not (mission.is_filtered or mission.orbit_sensors):
        table = design_mission(next(part for part in mission.parts if part.is_filtered)).table
    if mission.orbit_sensors:
        own = table.sections["orbit_sensors"]
        model = own["aero"], own["body"], own["grid"]
    else:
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
