"""The elements along a least-time transfer."""

from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import numpy as np

from gnc.records import Array
from ground.astro.timescales import DAY
from ground.design.orbit.posing import mission_target
from ground.errors import InputError
from ground.laws.tables.design import Design
from ground.mission.element_keys import KEYS, from_planner_units
from ground.mission.orbit import OrbitMission
from ground.mission.tolerances import VECTORS
from ground.output.charts import Chart, Curve, Level, Panel
from ground.output.colours import GREEN, ORANGE
from ground.regimes.orbit.tables.transfer import why_no_transfer
from ground.regimes.orbit.tables.transfer_plan import TransferPlan, planned_transfer

_ALWAYS = ("a_km", "e", "i_deg", "periapsis_km")


def save_design_plot(mission: OrbitMission, design: Design, path: Path) -> None:
    from ground.output.pictures import save_charts

    if (plan := planned_transfer(mission, design)) is None:
        is_planned = design.table.law == "least-time"
        other = "none was found" if is_planned else "a law with no plan did better in rehearsal"
        reason = why_no_transfer(mission) or other
        raise InputError(
            f"--plot: there is no transfer to draw, because {reason}. For the first orbit, use"
            " `sailgnc plan --plot`."
        )
    save_charts([transfer_chart(mission, plan)], path)


def transfer_chart(
    mission: OrbitMission,
    plan: TransferPlan,
    flown: tuple[Array, Mapping[str, Array]] | None = None,
) -> Chart:
    """`flown` is the times, and the true mean elements at each."""
    targets, panels = _targets(mission), []
    for key in dict.fromkeys([*_ALWAYS, *targets]):
        planned, (name, _, unit) = plan.elements[key], key.partition("_")
        label, levels = f"{name} ({unit or 'no unit'})", []
        style: Literal["dashes", "line"] = "dashes" if flown else "line"
        curves = [Curve(DAY * plan.elapsed_days, planned, "planned", ORANGE, style)]
        if flown:
            values = flown[1][key]
            curves.insert(0, Curve(flown[0], _beside(key, values, values[0], planned[0]), "flown"))
        if key in targets:
            target = _beside(key, np.array(targets[key]), targets[key], planned[-1])
            levels.append(Level(float(target), "target", GREEN))
        if key == "periapsis_km":
            # The default floor is near the surface, and would flatten the curve of a high orbit.
            floor = plan.min_periapsis_km
            if mission.guidance.floor or planned.min() - floor < 3 * np.ptp(planned):
                levels.append(Level(floor, "floor"))
            else:
                label += f"; the floor is {floor:,.0f}"
        panels.append(Panel(label, curves, levels))
    return Chart("Planned and flown elements", panels)


def _targets(mission: OrbitMission) -> dict[str, float]:
    """By key. A vector that is to be zero is shown as its length."""
    target = mission_target(mission)
    found = {KEYS[name]: from_planner_units(KEYS[name], value) for name, value in target.items()}
    for key, parts in VECTORS.items():
        if all(target.get(part) == 0 for part in parts):
            found = {k: value for k, value in found.items() if k not in parts} | {key: 0.0}
    return found


def _beside(key: str, values: Array, own: float, planned: float) -> Array:
    """An angle is moved by whole turns, until its `own` value is nearest to the plan's."""
    return values + key.endswith("_deg") * 360 * round((planned - own) / 360)
