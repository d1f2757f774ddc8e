"""The elements along a least-time transfer."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from gnc.records import Array
from ground.astro.timescales import DAY
from ground.design.posing import mission_target
from ground.errors import InputError
from ground.laws.tables.design import Design
from ground.laws.tables.transfer import why_no_transfer
from ground.laws.tables.transfer_plan import TransferPlan, planned_transfer
from ground.mission.element_keys import KEYS, from_planner_units
from ground.mission.orbit import OrbitMission
from ground.mission.tolerances import VECTORS
from ground.output.drawing import BLUE, GREEN, ORANGE, RED, new_figure

_ALWAYS = ("a_km", "e", "i_deg", "periapsis_km")


def orbit_design_plot(mission: OrbitMission, design: Design) -> Figure:
    if (plan := planned_transfer(mission, design)) is None:
        reason = why_no_transfer(mission) or "none was found"
        raise InputError(
            f"--plot: there is no transfer to draw, because {reason}. For the first orbit, use"
            " `sailgnc plan --plot`."
        )
    return transfer_plot(mission, plan)


def transfer_plot(
    mission: OrbitMission,
    plan: TransferPlan,
    flown: tuple[Array, Mapping[str, Array]] | None = None,
) -> Figure:
    """`flown` is the times, and the true mean elements at each."""
    targets = _targets(mission)
    keys = list(dict.fromkeys([*_ALWAYS, *targets]))
    rows = math.ceil(len(keys) / 2)
    figure, panels = new_figure(rows, 2, height=0.4 + 2.4 * rows)
    for panel, key in zip(panels, keys, strict=False):
        planned = plan.elements[key]
        if flown:
            values = flown[1][key]
            panel.plot(flown[0] / DAY, _beside(key, values, values[0], planned[0]), BLUE)
            panel.lines[-1].set_label("flown")
        panel.plot(plan.elapsed_days, planned, ORANGE, ls="--" if flown else "-", label="planned")
        if key in targets:
            target = _beside(key, np.array(targets[key]), targets[key], planned[-1])
            panel.axhline(target, color=GREEN, linestyle=":", label="target")
        name, _, unit = key.partition("_")
        panel.set(xlabel="time (days)", ylabel=f"{name} ({unit or 'no unit'})")
        panel.ticklabel_format(axis="y", useOffset=False, scilimits=(-4, 7))
    # The default floor is near the surface, and would flatten the curve of a high orbit.
    lowest, periapsis = panels[keys.index("periapsis_km")], plan.elements["periapsis_km"]
    if mission.guidance.floor or periapsis.min() - plan.min_periapsis_km < 3 * np.ptp(periapsis):
        lowest.axhline(plan.min_periapsis_km, color=RED, linestyle=":", label="floor")
    else:
        lowest.set_title(f"the floor is {plan.min_periapsis_km:,.0f} km", fontsize=9, loc="right")
    for panel in panels[len(keys) :]:
        panel.set_visible(False)
    lines = {line.get_label(): line for panel in panels for line in panel.lines}
    figure.legend(handles=list(lines.values()), loc="upper right", ncols=4, frameon=False)
    return figure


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
