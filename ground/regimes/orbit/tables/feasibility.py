"""Warnings that a sail cannot do what its mission round one body asks."""

from ground.design.one_orbit.problem import OrbitProblem
from ground.design.orbit.posing import mission_target
from ground.design.rehearsal.flight import is_rehearsed
from ground.mission.orbit import OrbitMission


def feasibility_warnings(mission: OrbitMission, problem: OrbitProblem) -> list[str]:
    """Reasons to think that the sail cannot do what is asked."""
    warnings: list[str] = []
    if mission.environment.atmosphere:  # the tests below know only sunlight
        return warnings
    # These two look at single orbits. A rehearsal shows whether a tolerance is really left.
    if mission.guidance.hold and not any(problem.change.values()) and not is_rehearsed(mission):
        from ground.design.plan.mission_plan import plan_mission
        from ground.design.plan.seasons import days_beyond_authority

        if not (plan := plan_mission(mission)).holdable:
            warnings.append("this sail cannot hold the first orbit; `sailgnc plan` says what would")
        elif plan.authority_share is not None and (found := days_beyond_authority(mission))[0]:
            warnings.append(
                f"on {len(found[0])} of {found[1]} days tried, first on day {found[0][0]:.0f}, the"
                " drift is more than one orbit can cancel. The held elements will stray then"
            )
    if len(mission_target(mission)) >= 5:
        from ground.design.controllability.verdict import assess_first_orbit

        if not (verdict := assess_first_orbit(mission)).controllable:
            warnings.append(
                f"this sail cannot hold the target against every disturbance: its force cone is"
                f" {verdict.sail_cone_angle_deg:.1f}° and the orbit"
                f" needs {verdict.min_cone_angle_deg:.1f}°"
            )
    return warnings
