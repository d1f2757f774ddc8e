"""The locally optimal law."""

from gnc.table import FlightTable
from ground.errors import InputError
from ground.laws.law import GroundLaw
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission


def design(mission: OrbitMission) -> Design:
    from ground.design.rehearsal.flight import is_rehearsed
    from ground.regimes.orbit.tables.choice import rehearsed
    from ground.regimes.orbit.tables.guided import design_guided

    made = design_guided(mission, "local")
    return rehearsed(mission, {"local": lambda: made}) if is_rehearsed(mission) else made


def aim(table: FlightTable, mission: OrbitMission) -> None:
    from ground.regimes.orbit.tables.guided import aim_table

    if table.law == "least-time" or table.settings["aero"]["point_counts"].any():
        raise InputError(
            "commands.guidance: this table's least-time plan or POINT table serves one goal. Set"
            ' transfer = "straight" and method = "search", or send the new goal in [[uploads]].'
        )
    aim_table(table, mission)
    if "seed" in table.settings.dtype.names:
        table.settings["seed"] = 0.0


LAWS = (GroundLaw("local", design, aim=aim),)
