"""Wheels and rods of any kind: the flight table's section, and what to expect."""

import math

from gnc.records import Record
from gnc.table import FlightTable
from ground.design.attitude.knowledge import knowledge
from ground.design.attitude.loop import actuator_record
from ground.design.avionics.advice import Advice, Designed
from ground.mission.common import Mission

_ROOM = 1.5  # times the rehearsal's error, which small differences in a flight can change


def section(mission: Mission, table: FlightTable) -> Record | None:
    return actuator_record(mission)


def advice(mission: Mission, design: Designed) -> Advice:
    """The budget has the facts. This draws from it the ways in which the flight would fail."""
    from ground.design.attitude.text import budget_warnings, describe_steering

    if not (mission.attitude and (budget := design.facts.get("attitude"))):
        return Advice()
    if failures := budget_warnings(budget):
        return Advice(failures=failures)
    if (faulty := budget["with_faults"]) and faulty["limit"]:
        remedy = "Add a wheel or stronger magnetorquers, or raise attitude.pointing_deg"
        return Advice(
            failures=(f"faults: once the wheel fails, {describe_steering(faulty)}. {remedy}",)
        )
    if (error := budget["steering"]["pointing_error_deg"]) is None:
        return Advice()
    allowed, unknown = (
        math.degrees(mission.attitude.pointing),
        math.degrees(knowledge(mission)),
    )
    errors = f"the rods leave an error of up to {error:.2g}°"
    errors += f", and the sensors one of {unknown:.2g}°" * (unknown > 0.1 * error)
    remedy = (
        f"Raise attitude.pointing_deg from {allowed:g} to {math.ceil(_ROOM * (error + unknown))}"
    )
    # With no wheel to catch up, an error at the start is carried through the first slews.
    expected = math.hypot(error, unknown) * (_ROOM if budget["steering"]["by"] == "rods" else 1)
    if expected > allowed >= unknown:  # the sensors' own failure is told with them
        return Advice(failures=(f"attitude: {errors}. {remedy}",))
    if _ROOM * (error + unknown) > allowed >= unknown:
        return Advice(
            warnings=(f"attitude: the pointing check may fail, since {errors}. {remedy}",)
        )
    return Advice()
