"""The attraction radius of the scenario's own actuators, or of several sets side by side."""

import dataclasses
from functools import partial

from matplotlib.figure import Figure

from ground.drawing import BLUE, GREY, legend_above, new_figure
from ground.errors import InputError
from ground.scenario.load import ScenarioSource
from ground.scenario.mission import ThreeBodyMission
from hil.campaign.attraction import attraction_radius_km
from hil.campaign.study import Findings, Job, Mapper, prepare
from hil.in_process import Simulation

_USUAL_SETS = (
    ["attitude"],
    ["attitude", "heliogyro"],
    ["attitude", "rcd"],
    ["heliogyro", "rcd"],
    ["attitude", "vanes"],
)


def attraction_study(source: ScenarioSource, mapper: Mapper) -> Findings:
    rows = list(mapper(_assess, [{}], 1))
    return Findings(
        "attraction",
        rows,
        {"radius_km": rows[0]["radius_km"]},
        {"Attraction radius": partial(_plot, rows)},
    )


def comparison_study(source: ScenarioSource, mapper: Mapper) -> Findings:
    sets = source.scenario().campaign.actuator_sets or _USUAL_SETS
    jobs = [{"guidance.actuators": names, "guidance.control_weights": None} for names in sets]
    rows = list(mapper(_assess, jobs, len(jobs)))
    return Findings("comparison", rows, figures={"Attraction radius": partial(_plot, rows)})


def _assess(source: ScenarioSource, changes: Job) -> Job:
    """The other figures are from the scenario's injection or, with none, from half the radius."""
    mission, design = prepare(source, changes)
    if not isinstance(mission, ThreeBodyMission):
        raise InputError("campaign.kind: an attraction radius needs a [reference].")
    radius = attraction_radius_km(mission, design, source.scenario().campaign.within_km or 1.0)
    if not any(mission.injection):
        mission = dataclasses.replace(mission, injection=(500 * radius, 0, 0, 0, 0, 0))
    flight = Simulation(mission, design)
    outcomes = flight.world.history(flight.samples()).outcomes
    return {
        "actuators": " + ".join(mission.guidance.actuators),
        "radius_km": radius,
        "bound_km": design.facts.get("attraction_bound_km"),
    } | {key: outcomes[key] for key in ("steady_error_km", "settling_days", "peak_slew_deg_s")}


def _plot(rows: list[Job]) -> Figure:
    figure, (panel,) = new_figure(height=3.4)
    names = [row["actuators"] for row in rows]
    panel.bar(
        names,
        [(row["bound_km"] or 0) / 1e3 for row in rows],
        0.5,
        color=GREY,
        alpha=0.3,
        label="linear bound",
    )
    panel.bar(names, [row["radius_km"] / 1e3 for row in rows], 0.5, color=BLUE, label="reached")
    panel.set(ylabel="radius (1,000 km)", xlim=(-1, len(rows)))
    legend_above(panel)
    return figure
