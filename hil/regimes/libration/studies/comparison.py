"""The attraction radius of the scenario's own actuators, or of several sets side by side."""

import dataclasses
from functools import partial

from ground.mission.three_body import ThreeBodyMission
from ground.scenario.load import ScenarioSource
from hil.campaign.study import Figures, Findings, Job, Mapper, prepare
from hil.flight.in_process import Simulation
from hil.regimes.libration.studies.attraction import attraction_radius_km
from hil.regimes.libration.studies.station_goals import goal_columns, scenario_goal

_USUAL_SETS = (
    ["attitude"],
    ["attitude", "heliogyro"],
    ["attitude", "rcd"],
    ["heliogyro", "rcd"],
    ["attitude", "vanes"],
)


def attraction_study(source: ScenarioSource, mapper: Mapper) -> Findings:
    rows, (goal,), figures = _radii(mapper, [{}])
    return Findings("attraction", rows, {"radius_km": rows[0]["radius_km"], "goal": goal}, figures)


def comparison_study(source: ScenarioSource, mapper: Mapper) -> Findings:
    sets = source.scenario().campaign.actuator_sets or _USUAL_SETS
    jobs = [{"guidance.actuators": names, "guidance.control_weights": None} for names in sets]
    rows, goals, figures = _radii(mapper, jobs)
    share = sum(goal["status"] == "met" for goal in goals) / len(goals)
    return Findings("comparison", rows, {"goal_share": share}, figures)


def _radii(mapper: Mapper, jobs: list[Job]) -> tuple[list[Job], list[Job], Figures]:
    """A row for each job, the goal of the scenario's own flight with its changes, and a plot."""
    from hil.regimes.libration.studies import plots

    radii = list(mapper(_assess, jobs, len(jobs)))
    goals = list(mapper(scenario_goal, jobs, len(jobs)))
    rows = [row | goal_columns(goal) for row, goal in zip(radii, goals, strict=True)]
    return rows, goals, {"Attraction radius": partial(plots.radii_plot, rows)}


def _assess(source: ScenarioSource, changes: Job) -> Job:
    """The other figures are from the scenario's injection or, with none, from half the radius."""
    mission, design = prepare(source, changes)
    assert isinstance(mission, ThreeBodyMission)
    radius = attraction_radius_km(mission, design, source.scenario().campaign.within_km or 1.0)
    if not any(mission.injection):
        mission = dataclasses.replace(mission, injection=(500 * radius, 0, 0, 0, 0, 0))
    flight = Simulation(mission.with_phase(until=None), design)
    outcomes = flight.finish().outcomes
    return {
        "actuators": " + ".join(mission.guidance.actuators),
        "radius_km": radius,
        "bound_km": design.facts.get("attraction_bound_km"),
    } | {key: outcomes.get(key) for key in ("steady_error_km", "settling_days", "peak_slew_deg_s")}
