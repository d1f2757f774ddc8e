"""Sails that are not steered: one held in a fixed attitude, and one tumbling or spinning."""

from functools import partial
from typing import Annotated, Any, Literal

from pydantic import AfterValidator
from pydantic_core import PydanticCustomError

from ground.laws.law import GroundLaw, Positive, Triple
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission


def design(mission: OrbitMission) -> Design:
    from gnc.physics.sun import sun_position
    from gnc.physics.vectors import across, unit
    from ground.regimes.orbit.tables.guided import design_unguided

    made, options = design_unguided(mission, "baseline"), mission.guidance.options
    settings = made.table.settings
    settings["normal"] = options.get("normal") or sun_position(made.table.vehicle.sun, 0.0)
    if period := options.get("tumble_period_s"):
        settings["tumble_rate"] = 1 / period
    if axis := options.get("spin_axis"):
        settings["spin_axis"] = axis
        settings["normal"] = options["start_normal"] or across(unit(tuple(axis)), (0.0, 0.0, 1.0))
        settings["in_sun_frame"] = options["spin_frame"] == "sun"
    return made


def _direction(what: str) -> tuple[Any, None]:
    def not_zero(vector: list[float]) -> list[float]:
        if not any(vector):
            raise PydanticCustomError("zero", f"{what} cannot be zero. Give a direction")
        return vector

    return Annotated[Triple, AfterValidator(not_zero)] | None, None


_baseline = partial(GroundLaw, design=design, has_goal=False, reads_position=False)
LAWS = (
    _baseline("fixed", keys={"normal": _direction("a normal")}),
    _baseline(
        "tumbling",
        keys={
            "tumble_period_s": (Positive, 600.0),
            "spin_axis": _direction("an axis"),
            "start_normal": _direction("a normal"),
            "spin_frame": (Literal["eme2000", "sun"], "eme2000"),
        },
    ),
)
