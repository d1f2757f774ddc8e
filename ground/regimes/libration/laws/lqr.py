"""The linear-quadratic regulator (LQR), and the two laws that share its design.

"lqr" works on the actuators' own settings. "mapping" works on three accelerations, which the board
maps to the actuators. "mpc" is the LQR, corrected by OSQP where a limit would bind.
Among the real bodies only "lqr" flies, as the board's "lqr-ephemeris".
"""

from typing import Annotated, Any

from pydantic import Field

from gnc.table import FlightTable
from ground.laws.law import GroundLaw
from ground.laws.tables.design import Design
from ground.mission.three_body import EphemerisMission, ThreeBodyMission


def design(mission: ThreeBodyMission) -> Design:
    from ground.regimes.libration.design import design_tracking

    made = design_tracking(mission, mission.guidance.law)
    if iterations := mission.guidance.options.get("max_iterations"):
        made.table.settings["max_iterations"] = iterations
    return made


def along(mission: EphemerisMission, path: Any) -> FlightTable:
    from ground.regimes.libration.tables import ephemeris_table

    return ephemeris_table(mission, path)


def board_law(mission: ThreeBodyMission) -> str:
    return "lqr-ephemeris" if mission.is_inertial else "lqr"


LAWS = (
    GroundLaw("lqr", design, board_law=board_law, along=along),
    GroundLaw("mapping", design, constants={"in_accelerations": True}),
    GroundLaw("mpc", design, {"max_iterations": (Annotated[int, Field(ge=1, le=100_000)], 4000)}),
)
