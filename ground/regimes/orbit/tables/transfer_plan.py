"""A mission's least-time transfer in the user's units, for scripts and for plots."""

from dataclasses import dataclass

import numpy as np

from gnc.physics.central_body import frames_at
from gnc.physics.element_names import ELEMENTS
from gnc.physics.elements import element_value
from gnc.records import Array
from ground.astro.timescales import DAY
from ground.design.orbit.floor import periapsis_floor
from ground.errors import InputError, SolverError
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.mission.element_keys import KEYS, from_planner_units
from ground.mission.orbit import OrbitMission
from ground.regimes.orbit.tables.choice import rehearsed
from ground.regimes.orbit.tables.transfer import design_transfer, why_no_transfer


@dataclass(frozen=True)
class TransferPlan:
    days: float
    arrival_date: str
    elapsed_days: Array
    elements: dict[str, Array]  # mean, at each of `elapsed_days`; each key carries its unit
    min_periapsis_km: float
    warnings: tuple[str, ...]


def plan_transfer(mission: Mission) -> TransferPlan:
    """Raises InputError if the mission has no such transfer, and SolverError if none is found."""
    mission.refuse_phases("plan_transfer", "design_mission gives the timeline of them all.")
    why = "there is no transfer to plan, because only an [orbit] has a `target`."
    mission = mission.require(OrbitMission, why)
    if reason := why_no_transfer(mission):
        raise InputError(f"guidance: there is no transfer to plan, because {reason}.")
    design = rehearsed(mission, {"least-time": lambda: design_transfer(mission)})
    if (plan := planned_transfer(mission, design)) is None:
        raise SolverError("no transfer to this target was found")
    return plan


def planned_transfer(mission: OrbitMission, design: Design) -> TransferPlan | None:
    if (transfer := design.path) is None:
        return None
    body, sun = design.table.settings["body"], design.table.vehicle.sun
    frames = [frames_at(body, sun, time) for time in transfer.times.tolist()]
    elements = {}
    for name, key in KEYS.items():
        places = zip(transfer.orbits, frames, strict=True)
        values = [from_planner_units(key, element_value(ELEMENTS.index(name), *p)) for p in places]
        elements[key] = np.unwrap(values, period=360) if key.endswith("_deg") else np.array(values)
    return TransferPlan(
        days=transfer.duration / DAY,
        arrival_date=design.facts["arrival_date"],
        elapsed_days=transfer.times / DAY,
        elements=elements,
        min_periapsis_km=periapsis_floor(mission) / 1e3,
        warnings=tuple(dict.fromkeys([*mission.warnings, *design.warnings])),
    )
