"""These campaigns' plots. Workers never import this, since matplotlib is slow to load."""

import numpy as np
from matplotlib.figure import Figure

from ground.output.colours import BLUE, GREY
from ground.output.drawing import legend_above, new_figure
from hil.campaign.study import Job


def radii_plot(rows: list[Job]) -> Figure:
    figure, (panel,) = new_figure(height=3.4)
    names = [row["actuators"] for row in rows]
    bounds = [(row["bound_km"] or 0) / 1e3 for row in rows]
    panel.bar(names, bounds, 0.5, color=GREY, alpha=0.3, label="linear bound")
    panel.bar(names, [row["radius_km"] / 1e3 for row in rows], 0.5, color=BLUE, label="reached")
    panel.set(ylabel="radius (1,000 km)", xlim=(-1, len(rows)))
    legend_above(panel)
    return figure


def success_plot(rows: list[Job]) -> Figure:
    figure, (panel,) = new_figure()
    radii = [row["radius"] for row in rows]
    rate, low, high, met = (
        100 * np.array([row[key] for row in rows])
        for key in ("rate", "low_95", "high_95", "goal_share")
    )
    bars, label = np.abs([rate - low, high - rate]), "ends near the reference"
    panel.errorbar(radii, rate, bars, fmt="o", color=BLUE, capsize=4, label=label)
    panel.plot(radii, met, "x", color=GREY, label="meets its goal")
    legend_above(panel)
    panel.set(xlabel="injection error, 3σ (canonical units)", ylabel="success (%)", ylim=(-3, 103))
    return figure


def tuning_plot(rows: list[Job], is_rate: bool) -> Figure:
    figure, (panel,) = new_figure()
    panel.plot([row["score"] for row in rows], "o-", color=BLUE)
    panel.set(
        xlabel="generation",
        ylabel="success (share of runs)" if is_rate else "attraction radius (km)",
    )
    return figure
