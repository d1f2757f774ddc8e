"""Model predictive control (MPC): the LQR, corrected by OSQP where a limit would bind."""

from typing import Annotated

from pydantic import Field

from ground.laws.law import GroundLaw
from ground.laws.tables.design import Design
from ground.mission.three_body import ThreeBodyMission


def design(mission: ThreeBodyMission) -> Design:
    from ground.regimes.libration.design import design_tracking

    made = design_tracking(mission, "mpc")
    made.table.settings["max_iterations"] = mission.guidance.options["max_iterations"]
    return made


_KEYS = {"max_iterations": (Annotated[int, Field(ge=1, le=100_000)], 4000)}
LAWS = (GroundLaw("mpc", design, _KEYS),)
