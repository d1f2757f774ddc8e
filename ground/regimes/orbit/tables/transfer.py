"""The flight table of the least-time law, for a mission with a target."""

from dataclasses import replace

from gnc.guidance.handover import HELD_SWING
from gnc.guidance.transfer.penalties import MOST_ELEMENTS
from gnc.physics.vectors import wrap
from ground.astro.timescales import DAY
from ground.design.orbit.posing import element_values, first_orbit_problem, mission_target
from ground.design.orbit.strength import sunlight_strength
from ground.design.orbit.tolerance import element_sizes, mission_aims
from ground.design.plan.seasons import needs_seasons
from ground.design.transfer.limits import transfer_settings
from ground.design.transfer.search import quickest_transfer
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission
from ground.regimes.orbit.tables.guided import design_guided


def flies_least_time(mission: OrbitMission) -> bool:
    """Whether the default law tries a transfer, or a plan over seasons. A rehearsal decides."""
    if not mission_target(mission) or mission.guidance.options.get("transfer") != "least-time":
        return False
    if has_no_way_to_go(mission):
        return needs_seasons(mission)
    return not _obstacle(mission)


def _obstacle(mission: OrbitMission) -> str:
    """Why no transfer can be planned to this target, if that is so."""
    if len(mission_target(mission)) > MOST_ELEMENTS:
        return f"the target has more than {MOST_ELEMENTS} elements"
    sizes, swing = element_sizes(mission), HELD_SWING * sunlight_strength(mission)
    for aim in mission_aims(mission):
        if aim.is_held and aim.tolerance * aim.unit < swing * sizes[next(iter(aim.values))]:
            return f"{aim.name} is to be held more tightly than it swings within a planned orbit"
    return ""


def fallback_warnings(mission: OrbitMission) -> list[str]:
    """Of a target that is left to the straight law, though the scenario did not ask for that."""
    guidance = mission.guidance
    if not guidance.target or guidance.options.get("transfer") != "least-time":
        return []
    if has_no_way_to_go(mission) or not (reason := _obstacle(mission)):
        return []
    return [
        f"no least-time transfer can be planned, because {reason}. The law aims straight at the"
        ' target, which is slower; transfer = "straight" accepts that'
    ]


def why_no_transfer(mission: OrbitMission) -> str:
    """Why the design has no transfer to show, short of the solver's finding none."""
    if not mission.guidance.target:
        return "it has no `target`"
    if mission.guidance.options.get("transfer") != "least-time":
        return 'that needs law = "per-orbit" and transfer = "least-time"'
    return "the orbit starts on its target" if has_no_way_to_go(mission) else _obstacle(mission)


def design_transfer(mission: OrbitMission) -> Design:
    """With the solver's own transfer, which is not yet rehearsed.

    A table sent in flight has no plan, since the ground cannot know where the sail is then.
    """
    made = design_guided(mission, "least-time")
    settings = made.table.settings
    settings["transfer"] = transfer_settings(mission, settings["field"])
    if mission.starts_in_flight:
        return made
    if has_no_way_to_go(mission):
        settings["transfer"]["keeps_by_plan"] = 1
        return made
    orbit, position = first_orbit_problem(mission).orbit, mission.orbit.position
    transfer = quickest_transfer(made.table, orbit, tuple(position.tolist()))
    made.facts["least_days"] = transfer and transfer.duration / DAY
    if transfer and mission.guidance.options["seed"] != "none":
        settings["transfer"]["plan"] = transfer.plan
    return replace(made, path=transfer)


def has_no_way_to_go(mission: OrbitMission) -> bool:
    """Whether the first orbit is on its target. That of an upload is known only for a hold."""
    if mission.starts_in_flight:
        return not mission.guidance.target
    start = element_values(mission, tuple(mission_target(mission)))
    return all(
        abs(wrap(value - start[name])) <= aim.tolerance * aim.unit
        for aim in mission_aims(mission)
        for name, value in aim.values.items()
    )
