"""Plots of one-orbit designs."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ground.design.controllability.orbits import angle_map
from ground.design.force_set import force_cone_angle
from ground.design.one_orbit.reachable import NOTHING
from ground.design.plan.mission_plan import MissionPlan
from ground.design.plan.text import hold_verdict
from ground.design.sail_force import force_curve
from ground.design.sos.pipeline import SosPlan
from ground.mission.sail import Sail
from ground.output.colours import BLUE, GREY, ORANGE, RED
from ground.output.drawing import legend_above, new_figure


def force_set_plot(sail: Sail, needed_deg: float) -> Figure:
    """The sail's forces, the cone that holds them, and the cone that the orbit needs."""
    figure, (panel,) = new_figure(height=5.0)
    film = sail.lit_optics
    curve = force_curve(film.coefficients, np.linspace(-sail.max_cone, sail.max_cone, 721))
    panel.plot(*curve, BLUE, label="forces")
    has = math.degrees(force_cone_angle(film, sail.max_cone))
    for angle, colour, name in ((has, ORANGE, "sail's cone"), (needed_deg, RED, "cone needed")):
        x, y = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        panel.plot([x, 0, x], [y, 0, -y], colour, linestyle="--", label=f"{name}, {angle:.2f}°")
    panel.set(xlabel="force along the sunlight (ε)", ylabel="force across it (ε)")
    panel.set_aspect("equal", "datalim")
    legend_above(panel)
    return figure


def plan_plot(result: MissionPlan) -> Figure:
    """The control over the orbit; for the SOS method, the continuation's path too."""
    plan = result.orbit_plan
    path = plan.path if isinstance(plan, SosPlan) else []
    figure, panels = new_figure(2 if path else 1, 2, height=6.4 if path else 3.4)
    figure.suptitle(_plan_title(result), y=1 - 0.1 / figure.get_figheight(), fontsize=10)
    degrees, normals = np.degrees(result.anomalies), result.control.normals
    cone = np.degrees(np.arccos(np.clip(normals[:, 0], 0, 1)))
    clock = np.degrees(np.unwrap(np.arctan2(normals[:, 1], normals[:, 2])))
    # Edge-on to the Sun, the clock angle matters only to the flow.
    steered = (cone < 89.999) | (np.linalg.norm(result.control.forces, axis=1) > NOTHING)
    clock = np.where(steered & any(plan.costate.values()), clock, np.nan)
    panels[0].set_ylim(-3, 93)
    for panel, angles, name in ((panels[0], cone, "cone"), (panels[1], clock, "clock")):
        panel.plot(degrees, angles, BLUE)
        for start, end in plan.eclipses_deg:
            dark = (degrees - start) % 360 < (end - start) % 360
            across = panel.get_xaxis_transform()
            panel.fill_between(degrees, 0, 1, dark, color=GREY, alpha=0.3, lw=0, transform=across)
        panel.set(
            xlabel="true anomaly (deg)", ylabel=f"{name} angle (deg)", xticks=range(0, 361, 90)
        )
    if path:
        for name in plan.costate:
            panels[2].plot(
                [p.blend for p in path], [p.costate[name] for p in path], ".-", label=name
            )
        for point in path:
            panels[3].plot(
                [point.blend] * len(point.switches_deg), point.switches_deg, ".", color=BLUE
            )
        panels[2].legend(frameon=False, ncols=2)
        for panel, label in ((panels[2], "costate (no unit)"), (panels[3], "switches (deg)")):
            panel.set_xscale("symlog", linthresh=0.03)
            panel.set(xlabel="λ, from the cone to the sail (no unit)", ylabel=label, xlim=(0, 1.05))
            panel.set_xticks([0, 0.03, 0.1, 0.3, 1], ["0", "0.03", "0.1", "0.3", "1"])
    return figure


def _plan_title(result: MissionPlan) -> str:
    if result.only_holds:
        full = " (drawn at 100 %)" if result.authority_share else ""
        return hold_verdict(result) + full
    if result.orbit_plan.status == "unreachable":
        return "The goal is unreachable on the first orbit"
    return "The best control over the first orbit" + ", with drag and lift" * result.includes_drag


def map_plot(progress: Callable[[int, int], None]) -> Figure:
    """The least cone angle. It is symmetric about γ2 = 90° and γ3 = 90°, so a quarter shows all."""
    gamma2 = np.radians(np.linspace(0, 90, 10))
    gamma3 = np.radians(np.linspace(0, 90, 5))
    e = (0.1, 0.5, 0.9)
    angles = angle_map(gamma2, gamma3, e, progress)
    figure, panels = new_figure(1, len(e), height=3.6)
    for panel, eccentricity, values in zip(panels, e, np.degrees(angles), strict=True):
        grid = np.degrees(gamma2), np.degrees(gamma3), values
        panel.contourf(*grid, levels=range(0, 81, 5), cmap="Blues", alpha=0.7)
        panel.clabel(
            panel.contour(*grid, levels=range(10, 81, 10), colors="black", linewidths=0.5),
            fmt="%d°",
        )
        panel.set(
            xlabel="γ2 (deg)", ylabel="γ3 (deg)", xticks=range(0, 91, 30), yticks=range(0, 91, 30)
        )
        panel.set_title(f"least cone angle, e = {eccentricity:g}", fontsize=10)
    return figure


def timeline_plot(phases: list[dict[str, Any]]) -> Figure:
    """A bar for each row of a design's `phases`."""
    figure, (axes,) = new_figure(height=1.0 + 0.6 * len(phases))
    for row, phase in enumerate(phases):
        start, days = phase["start_days"] or 0.0, phase["elapsed_days"]
        axes.barh(row, days or 0.0, 0.35, left=start, color=BLUE)
        told = "no end foreseen" if days is None else f"{days:,.1f} days"
        if phase["start_date"]:
            told += f", from {phase['start_date'][:10]}, round {phase['centre']}"
        place = axes.get_yaxis_transform()
        axes.text(0.005, row - 0.25, f"{phase['name']}: {told}", transform=place, parse_math=False)
    axes.set(xlabel="time (days)", yticks=[], ylim=(len(phases) - 0.5, -0.6), xlim=(0, None))
    return figure
