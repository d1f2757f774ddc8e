"""Design any mission, by its law."""

from collections.abc import Callable
from dataclasses import replace

from gnc.table import FlightTable
from ground.laws.registry import chosen_law
from ground.laws.tables.attitude import attitude_record
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.mission.three_body import ThreeBodyMission
from ground.progress import check_time, if_time_allows, report, time_limit


def design_mission(mission: Mission, *, max_seconds: float | None = None) -> Design:
    """Raises InputError for a mission that cannot be flown, and SolverError if a solver fails.

    After `max_seconds` it gives the best design so far, with a warning, or else SolverError.
    """
    with time_limit(max_seconds) as limit:
        report("Designing")
        check_time()
        design = _design(mission)
    if not limit.cuts:
        return design
    facts, warnings = design.facts | {"cut_short": True}, (*design.warnings, limit.warning)
    return replace(design, facts=facts, warnings=warnings)


def _design(mission: Mission) -> Design:
    design = chosen_law(mission.guidance.law, type(mission)).design(mission)
    if mission.attitude:
        section = attitude_record(mission, design.table.vehicle)
        design = replace(design, table=replace(design.table, attitude=section))
        if not mission.starts_in_flight:
            report("Making the attitude budget")
            with if_time_allows(0.9):  # the table does not depend on it
                check_time()
                design = _with_budget(mission, design)
    return replace(design, warnings=(*mission.warnings, *design.warnings))


def expected_law(mission: Mission) -> str:
    """The law that the mission's first table should name, without designing that."""
    law = chosen_law(mission.guidance.law, type(mission))
    return law.board_law(mission) if law.board_law else law.name


def _with_budget(mission: Mission, design: Design) -> Design:
    from ground.design.attitude.budget import attitude_budget
    from ground.design.attitude.text import budget_facts, budget_warnings

    path = design.path if isinstance(mission, ThreeBodyMission) else None
    budget = attitude_budget(mission, design.table, path, attitude_record)
    facts = budget_facts(budget, mission)
    warnings = *design.warnings, *budget_warnings(facts)
    return replace(design, facts=design.facts | {"attitude": facts}, warnings=warnings)


def design_with_uploads(
    mission: Mission, warn: Callable[[str], None]
) -> tuple[Design, dict[int, FlightTable]]:
    """The first design, and the tables that replace it at later steps."""
    first = design_mission(mission)
    later = {part.first_step: design_mission(part) for part in mission.parts[1:]}
    for warning in dict.fromkeys(w for design in (first, *later.values()) for w in design.warnings):
        warn(warning)
    return first, {step: design.table for step, design in later.items()}
