"""Design any mission."""

from ground.errors import InputError
from ground.scenario.mission import Mission, OrbitMission
from ground.tables.design import Design


def design_mission(mission: Mission) -> Design:
    """Raises InputError for a mission that cannot be flown, and SolverError if a solver fails."""
    if isinstance(mission, OrbitMission):
        from ground.tables.orbit import design_orbit_mission

        return design_orbit_mission(mission)
    raise InputError("reference: only `sailgnc controllability` takes a halo orbit.")
