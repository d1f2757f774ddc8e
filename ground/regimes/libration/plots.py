"""Plots of three-body references."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from gnc.records import Array
from ground.design.n_body.gains import RealTrajectory
from ground.design.three_body.equilibria import needed_lightness
from ground.design.three_body.trajectory import Trajectory
from ground.laws.tables.design import Design
from ground.mission.three_body import System, ThreeBodyMission
from ground.output.colours import BLUE, GREY, ORANGE
from ground.output.drawing import legend_above, new_figure, save_figure


def save_design_plot(mission: ThreeBodyMission, design: Design, path: Path) -> None:
    if len(design.path.times) == 1:
        save_figure(level_surfaces_plot(mission, design.path.states[0]), path)
    else:
        save_figure(path_plot(mission.system, design.path), path)


def level_surfaces_plot(mission: ThreeBodyMission, state: Array) -> Figure:
    """The lightness number that each equilibrium in the x-z plane needs."""
    system = mission.system
    planet = 1 - mission.system.mass_ratio
    span = 1.5 * max(1.5 * system.reach, float(np.linalg.norm(state[:3] - [planet, 0, 0])))
    x, z = np.meshgrid(
        np.linspace(-span, 0.6 * span, 400), np.linspace(-0.6 * span, 0.6 * span, 240)
    )
    points = np.column_stack([planet + x.ravel(), 0 * x.ravel(), z.ravel()])
    needed = needed_lightness(mission.sail.optics, system.mass_ratio, points)[0].reshape(x.shape)
    figure, (panel,) = new_figure(height=5.6)
    size = system.distance / 1e9
    levels = mission.sail.lightness * np.array([0.25, 0.5, 1, 2, 3, 5])
    panel.contourf(size * x, size * z, np.isnan(needed), [0.5, 2], colors=["#e6e9ed"])
    colours = [BLUE if level == mission.sail.lightness else GREY for level in levels]
    panel.clabel(
        panel.contour(size * x, size * z, needed, levels, colors=colours, linewidths=1), fmt="%.3g"
    )
    panel.plot(0, 0, "o", color="black", label=system.planet.name)
    panel.plot(
        size * (state[0] - planet), size * state[2], "o", color=ORANGE, label="this equilibrium"
    )
    panel.set(xlabel="x, away from the Sun (million km)", ylabel="z (million km)", aspect="equal")
    panel.set_title("lightness number needed; grey is out of reach", fontsize=10, loc="left")
    legend_above(panel)
    return figure


def path_plot(system: System, reference: Trajectory) -> Figure:
    """Three views from the planet."""
    figure, panels = new_figure(1, 3, height=3.6)
    size = system.distance / 1e9
    planet = system.planet_position
    offsets = reference.states[:, :3] - planet  # a far planet would shrink a small path to a dot
    is_near = np.linalg.norm(offsets, axis=1).min() < 2 * np.ptp(offsets, axis=0).max()
    has_join = isinstance(reference, RealTrajectory)
    first = has_join * int(np.searchsorted(reference.times, reference.loop_start))
    for panel, (right, up) in zip(panels, ((0, 1), (0, 2), (1, 2)), strict=True):
        if first:
            panel.plot(*size * offsets[: first + 1, [right, up]].T, BLUE, label="join")
        panel.plot(*size * offsets[first:, [right, up]].T, ORANGE, label="reference")
        if is_near:
            panel.plot(0, 0, "o", color="black", markersize=4, label=system.planet.name)
        panel.set(xlabel=f"{'xyz'[right]} (million km)", ylabel=f"{'xyz'[up]} (million km)")
        panel.set_aspect("equal", "datalim")
        panel.locator_params(nbins=4)
    legend_above(panels[-1])
    return figure
