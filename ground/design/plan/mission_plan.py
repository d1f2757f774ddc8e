"""What a mission's first orbit gives, in km, degrees and days."""

import math
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, Literal

from gnc.physics.constants import SOLAR_PRESSURE
from gnc.physics.kepler import period
from gnc.records import Array
from ground.astro.timescales import DAY
from ground.design.commands.cost import with_commands
from ground.design.faces.slews import with_slews
from ground.design.one_orbit.manoeuvres import (
    Hold,
    Manoeuvre,
    Solver,
    hold,
    move,
    move_against_drift,
)
from ground.design.one_orbit.problem import OrbitPlan, OrbitProblem, solve_orbit
from ground.design.one_orbit.reachable import Control, Nodes
from ground.design.orbit.drift import natural_drift
from ground.design.orbit.plane import plane_warnings
from ground.design.orbit.posing import first_orbit_problem, mission_target, mission_to_plan
from ground.design.orbit.strength import epoch_acceleration, range_warnings
from ground.design.orbit.tolerance import mission_aims, near_start
from ground.design.plan.element_changes import (
    combined_changes,
    element_changes,
    in_user_units,
    reported_elements,
    to_target,
)
from ground.design.plan.hold_cost import HoldCost, hold_cost
from ground.design.plan.notes import flight_notes
from ground.design.plan.omitted_forces import omitted_force_warnings
from ground.design.pointing.cost import ConstraintCost, constraint_cost
from ground.errors import InputError
from ground.mission.common import Mission
from ground.mission.orbit import OrbitMission

_DENSITY_PASSES = 3


@dataclass(frozen=True)
class MissionPlan:
    """Changes are of mean elements, under keys such as `a_km`, and include the natural drift."""

    orbit_plan: OrbitPlan
    period_days: float
    per_orbit: dict[str, float]
    per_day: dict[str, float]
    drift_per_orbit: dict[str, float]  # for a hold, with what the idle sail adds to it
    drift_per_day: dict[str, float]
    includes_drag: bool
    to_target: dict[str, float] | None  # what is left to go
    target_days: float | None  # at the first orbit's rate; None if that makes no progress
    throttle: float | None  # the share of its gain that the first orbit uses, if it arrives
    holdable: bool | None  # these three are None unless the goal holds, or its target is near
    authority_share: float | None
    least_characteristic_acceleration_mm_s2: float | None
    hold_cost: HoldCost | None  # for a goal that changes some elements and holds others
    constraint_cost: ConstraintCost | None  # which the figures above leave out
    notes: list[str]  # how the flight will differ
    warnings: list[str]
    mission: OrbitMission = field(repr=False, compare=False)
    problem: OrbitProblem = field(repr=False, compare=False)
    anomalies: Array = field(repr=False, compare=False)
    control: Control = field(repr=False, compare=False)

    @property
    def only_holds(self) -> bool:
        return self.holdable is not None and self.to_target is None

    def as_dict(self) -> dict[str, Any]:
        """The object that `plan --json` prints."""
        own = {f.name: getattr(self, f.name) for f in fields(self)[1:] if f.repr}
        return (
            own
            | {"hold_cost": self.hold_cost and self.hold_cost.as_dict()}
            | {"constraint_cost": self.constraint_cost and self.constraint_cost._asdict()}
            | asdict(self.orbit_plan)
        )


def plan_mission(mission: Mission, method: Literal["flight", "sos"] = "flight") -> MissionPlan:
    """Plan the first orbit of any goal: a direction, a target, or elements to hold."""
    mission = mission_to_plan(mission)
    problem = first_orbit_problem(mission)
    if not problem.elements:
        raise InputError("guidance: there is nothing to plan. Give `change`, `hold` or a `target`.")
    solver, warnings = _solver(mission, method), [*mission.warnings, *range_warnings(mission)]
    if mission.has_atmosphere and solver:
        warnings.append(
            "--method sos is for sunlight alone; --method flight includes drag and lift"
        )
    mu, acceleration = mission.orbit.body.mu, epoch_acceleration(mission)
    unit, days = acceleration * problem.orbit.a**2 / mu, period(mu, problem.orbit) / DAY
    drift = natural_drift(mission)
    goal_drift = problem.vector(drift)
    target = mission_target(mission)
    arrived = bool(target) and _within_tolerance(mission, problem.change)

    def solve(nodes: Nodes) -> tuple[Manoeuvre, Hold | None]:
        if arrived:
            held = hold(nodes, problem, goal_drift / unit, solver)
            return held.manoeuvre, held
        drifts_aside = not target and len(problem.elements) > 1 and goal_drift.any()
        found = drifts_aside and move_against_drift(nodes, problem, goal_drift / unit, solver)
        return found or move(nodes, problem, solver), None

    if solver:
        nodes = Nodes(problem)
        manoeuvre, held = solve(nodes)
    else:
        from ground.design.one_orbit.drag_nodes import DragNodes

        nodes = drag = DragNodes(problem, mission, acceleration)
        manoeuvre, held = solve(nodes)
        for _ in range(0 if arrived else _DENSITY_PASSES - 1):
            drag.follow(manoeuvre.control)
            manoeuvre, held = solve(nodes)
        if drag.re_enters:
            warnings.append("the sail re-enters within this orbit, so these figures do not hold")
        assert mission.environment.atmosphere
        warnings += mission.environment.atmosphere.notes

    manoeuvre, slew_notes = (manoeuvre, []) if arrived else with_slews(mission, nodes, manoeuvre)
    if not arrived:
        manoeuvre, command_notes = with_commands(mission, nodes, manoeuvre)
        slew_notes += command_notes
    target_days, throttle = 0.0 if arrived and mission.guidance.target else None, None
    if target and not arrived:
        by_sail = element_changes(problem, unit * manoeuvre.change)
        sailed, drifted = _share_of_the_way(problem, by_sail), _share_of_the_way(problem, drift)
        if manoeuvre.plan.gain > 0 and sailed + drifted > 0:
            target_days = days / min(sailed + drifted, 1.0)
            if sailed + drifted > 1:
                throttle = max(1 - drifted, 0.0) / sailed
                manoeuvre = manoeuvre._replace(change=throttle * manoeuvre.change)
        if throttle is not None or max(map(abs, problem.change.values())) < near_start(mission):
            held = hold(nodes, problem, goal_drift / unit, solver)
    is_kept = held and arrived and held.share is not None and held.share <= 1
    cancelled = problem.elements if is_kept else ()  # what is left is the solver's tolerance
    total = combined_changes(problem, unit * manoeuvre.change, drift, cancelled)
    unopposed = drift
    if held and held.unavoidable.any():
        unopposed = combined_changes(problem, unit * held.unavoidable, drift)
    names = reported_elements(problem, unit * manoeuvre.change)
    per_orbit, drifts = (
        in_user_units(problem, {name: changes[name] for name in names})
        for changes in (total, unopposed)
    )
    size, cost = held.least_size if held else None, hold_cost(mission)
    warnings += plane_warnings(mission)
    warnings += [*omitted_force_warnings(mission), *(cost.advice() if cost else ())]
    return MissionPlan(
        orbit_plan=manoeuvre.plan,
        period_days=days,
        per_orbit=per_orbit,
        per_day={key: value / days for key, value in per_orbit.items()},
        drift_per_orbit=drifts,
        drift_per_day={key: value / days for key, value in drifts.items()},
        includes_drag=solver is None,
        to_target=to_target(problem, target) if target and not arrived else None,
        target_days=target_days,
        throttle=throttle,
        holdable=_holdable(mission, problem, held, unopposed) if held else None,
        authority_share=held.share if held else None,
        least_characteristic_acceleration_mm_s2=size and size * characteristic_mm_s2(mission),
        hold_cost=cost,
        constraint_cost=constraint_cost(mission, nodes, manoeuvre.control),
        notes=slew_notes + flight_notes(mission, nodes, manoeuvre, unit, goal_drift, holds=arrived),
        warnings=list(dict.fromkeys(warnings)),
        mission=mission,
        problem=problem,
        anomalies=nodes.anomalies,
        control=manoeuvre.control,
    )


def characteristic_mm_s2(mission: Mission) -> float:
    return 2e3 * SOLAR_PRESSURE * mission.sail.area_to_mass


def _solver(mission: OrbitMission, method: str) -> Solver | None:
    """For sunlight alone; None to plan with drag."""
    if method == "sos":
        from ground.design.sos.pipeline import require_no_cone_limit, solve_orbit_by_sos

        require_no_cone_limit(mission.sail.max_cone)  # a hold with no drift never calls the solver
        return solve_orbit_by_sos
    if method != "flight":
        raise InputError(f'method: this should be "flight" or "sos", not {method!r}.')
    return None if mission.has_atmosphere else solve_orbit


def _within_tolerance(mission: OrbitMission, errors: dict[str, float]) -> bool:
    """By the tolerances that a flight of this goal is judged on."""
    guided = mission.with_phase(guidance=replace(mission.guidance, is_guided=True))
    return all(
        math.hypot(*(errors[name] for name in aim.values)) <= aim.tolerance * aim.unit
        for aim in mission_aims(guided)
    )


def _holdable(
    mission: OrbitMission, problem: OrbitProblem, held: Hold, drift: dict[str, float]
) -> bool:
    """A drift that cannot be opposed does no harm if the whole mission hardly shows it."""
    if held.share is not None and held.share <= 1:
        return True
    orbits = max(mission.duration / mission.orbit.period, 1.0)
    errors = {name: orbits * drift[name] for name in problem.elements}
    return held.share is None and _within_tolerance(mission, errors)


def _share_of_the_way(problem: OrbitProblem, change: dict[str, float]) -> float:
    """To the target, that this change covers."""
    closing = sum(error * change[name] for name, error in problem.change.items())
    return closing / math.hypot(*problem.change.values()) ** 2
