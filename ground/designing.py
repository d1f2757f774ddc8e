"""From a mission of any regime to its flight tables."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from gnc.table import FlightTable
from ground.design.attitude.loop import attitude_record
from ground.design.avionics.advice import Designed
from ground.design.avionics.registry import FEATURES
from ground.laws.law import GroundLaw
from ground.laws.own import with_own_parts
from ground.laws.stored import store_guidance
from ground.laws.tables.design import Design, Start
from ground.mission.common import Mission
from ground.progress import (
    check_time,
    if_time_allows,
    report,
    time_limit,
    wants_advice,
    without_advice,
)
from ground.regimes.foresight import with_timeline
from ground.regimes.registry import find_regime

if TYPE_CHECKING:
    from ground.design.controllability.verdict import Controllability


def design_mission(mission: Mission, *, max_seconds: float | None = None) -> Design:
    """Raises InputError for a mission that cannot be flown, and SolverError if a solver fails.

    After `max_seconds` it gives the best design so far, with a warning, or else SolverError.
    Of [[phases]] it gives the first one's table, and the timeline of them all.
    """
    with time_limit(max_seconds) as limit:
        design = design_phase(mission)
        if mission.joins and not mission.joins.index and wants_advice():
            design = with_timeline(mission, design, design_phase)
    if not limit.cuts:
        return design
    facts, warnings = design.facts | {"cut_short": True}, (*design.warnings, limit.warning)
    return replace(design, facts=facts, warnings=warnings)


def design_phase(mission: Mission) -> Design:
    """With no look at any [[phases]] that follow."""
    report("Designing")
    check_time()
    design = _design(mission)
    return replace(design, table=with_own_parts(mission, design.table, mission.first_step))


@without_advice()
def design_to_fly(mission: Mission) -> Design:
    """The same table and path, sooner: it lacks the warnings and facts that are only advice."""
    return design_mission(mission)


def design_with_uploads(
    mission: Mission, warn: Callable[[str], None]
) -> tuple[Design, dict[int, FlightTable]]:
    """The first design, and the tables that replace it at later steps."""
    first = design_phase(mission)
    later = _later_designs(mission, first)
    for warning in dict.fromkeys(w for design in (first, *later.values()) for w in design.warnings):
        warn(warning)
    return first, later_tables(mission, first.table, {s: d.table for s, d in later.items()})


@without_advice()
def upload_tables(mission: Mission, first: Design) -> dict[int, FlightTable]:
    """By the step from which each flies."""
    later = _later_designs(mission, first)
    return later_tables(mission, first.table, {s: d.table for s, d in later.items()})


def later_tables(
    mission: Mission, flying: FlightTable, of_phases: Mapping[int, FlightTable], after: int = 0
) -> dict[int, FlightTable]:
    """For each upload after that step: its phase's table, or else the last, with its settings."""
    tables = {}
    for step in (step for step in mission.table_steps if step > after):
        flying = tables[step] = with_own_parts(mission, of_phases.get(step, flying), step)
    return tables


def table_along(mission: Mission, path: Any) -> FlightTable:
    """The whole table of the first phase's law, which must be one that can be handed a path."""
    along = ground_law(mission).along
    assert along
    return _completed(mission, along(mission, path))


def tables_along(mission: Mission, path: Any, step: int) -> dict[int, FlightTable]:
    """The law that flies at that step takes the new path, and so do those of later uploads."""
    steps = step, *(later for later in mission.upload_steps if later > step)
    along = {at: table_along(mission.part_at(at), path) for at in steps}
    first = replace(with_own_parts(mission, along[step], step), keeps_memory=False)
    return {step: first} | later_tables(mission, first, along, after=step)


def ground_law(mission: Mission) -> GroundLaw:
    """That of its first phase."""
    return find_regime(mission.regime).law(mission.guidance.law)


def expected_law(mission: Mission) -> str:
    """The law that the mission's first table should name, without designing that."""
    law = ground_law(mission)
    return law.board_law(mission) if law.board_law else law.name


def start_of(mission: Mission, design: Design) -> Start:
    return find_regime(mission.regime).designer.start(mission, design)


def assess_controllability(mission: Mission) -> "Controllability":
    """Whether the sail can move its orbit every way. Raises InputError if there is no such test."""
    return find_regime(mission.regime).designer.controllability(mission)


def _design(mission: Mission) -> Design:
    design = ground_law(mission).design(mission)
    design = replace(design, table=_completed(mission, design.table))
    if mission.attitude and not mission.starts_in_flight and wants_advice():
        report("Making the attitude budget")
        with if_time_allows(0.9):  # the table does not depend on it
            check_time()
            design = _with_budget(mission, design)
    if design.table.sections and not mission.starts_in_flight and wants_advice():
        report("Foreseeing the flight")
        with if_time_allows(0.95):
            check_time()
            design = _with_advice(mission, design)
    return replace(design, warnings=(*mission.warnings, *design.warnings))


def _later_designs(mission: Mission, first: Design) -> dict[int, Design]:
    """A law that can be handed a path keeps the first one, which is not solved for again."""
    return {
        part.first_step: (
            replace(first, table=table_along(part, first.path))
            if ground_law(part).along and part.is_designed_in_flight
            else design_mission(part)
        )
        for part in mission.parts[1:]
        if not part.is_stored
    }


def _completed(mission: Mission, table: FlightTable) -> FlightTable:
    """A law's table, with the sections that are the same for every law."""
    if mission.attitude:
        table = replace(table, attitude=attitude_record(mission, table.vehicle))
    for name, feature in FEATURES.items():
        if (section := feature.section(mission, table)) is not None:
            table = replace(table, sections={**table.sections, name: section})
    store_guidance(mission, table, ground_law(mission))
    return table


def _with_advice(mission: Mission, design: Design) -> Design:
    state, normal, sail = start_of(mission, design)
    facts, warnings, failures = dict(design.facts), list(design.warnings), []
    for name, feature in FEATURES.items():
        designed = Designed(design.table, state, normal, design.path, facts)
        advice = feature.advice(replace(mission, sail=sail), designed)
        if advice.facts or advice.lines:
            facts[name] = {**advice.facts, "text": list(advice.lines)}
        warnings += advice.warnings
        failures += advice.failures
    facts["foreseen_failures"] = failures
    return replace(design, facts=facts, warnings=tuple(dict.fromkeys([*warnings, *failures])))


def _with_budget(mission: Mission, design: Design) -> Design:
    from ground.design.attitude.budget import attitude_budget
    from ground.design.attitude.text import budget_facts, budget_warnings

    state, normal, sail = start_of(mission, design)
    budget = attitude_budget(replace(mission, sail=sail), design.table, state, normal)
    facts = budget_facts(budget, mission)
    warnings = *design.warnings, *budget_warnings(facts)
    return replace(design, facts=design.facts | {"attitude": facts}, warnings=warnings)
