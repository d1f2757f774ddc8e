"""The campaigns' plots. Workers never import this, since matplotlib is slow to load."""

import math
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from gnc.records import Array
from ground.output.colours import BLUE, GREY, ORANGE, RED
from ground.output.console import brief
from ground.output.drawing import legend_above, new_figure
from hil.campaign.study import Job

_GOAL_COLOURS = {"met": BLUE, "on-course": ORANGE, "missed": RED, "none": GREY}


def trade_plot(rows: list[Job], keys: list[str], name: str) -> Figure:
    """Against the last key, with a line for each value of the others."""
    figure, (panel,) = new_figure()
    for others, group in groupby(rows, lambda row: [row[key] for key in keys[:-1]]):
        line = list(group)
        label = brief(dict(zip(keys, others, strict=False)))
        values = np.array([row[name] for row in line], float).round(9)
        panel.plot([row[keys[-1]] for row in line], values, "o-", label=label.replace("$", r"\$"))
    panel.set(xlabel=keys[-1], ylabel=name)
    if len(keys) > 1:
        legend_above(panel)
    return figure


def histograms_plot(outcomes: dict[str, Array], goals: np.ndarray) -> Figure:
    """A run that lacks an outcome holds NaN there."""
    figure, panels = _grid_of(len(outcomes), goals)
    for panel, (name, values) in zip(panels, outcomes.items(), strict=True):
        known = np.isfinite(values)
        shown = values[known]
        count = min(max(round(math.sqrt(len(shown))), 8), 40)
        if _spans_decades(shown):
            panel.set_xscale("log")
            edges = np.geomspace(shown.min(), shown.max(), count + 1)
        else:
            slack = 0 if np.ptp(shown) > 1e-9 * np.abs(shown).max() else abs(shown[0]) / 100 or 1
            edges = np.linspace(shown.min() - slack, shown.max() + slack, count + 1)
        parts = [values[known & (goals == status)] for status in _GOAL_COLOURS]
        panel.hist(parts, edges, stacked=True, color=list(_GOAL_COLOURS.values()), rwidth=0.92)
        for level, style in zip(np.percentile(shown, (5, 50, 95)), (":", "--", ":"), strict=True):
            panel.axvline(level, color="black", linestyle=style, linewidth=1)
        panel.set(xlabel=name, ylabel="runs")
        panel.locator_params(axis="y", integer=True)
    return figure


def drivers_plot(
    outcomes: dict[str, Array], inputs: dict[str, Array], pairs: dict[str, str], goals: np.ndarray
) -> Figure:
    """`pairs` has the input for each outcome."""
    figure, panels = _grid_of(len(pairs), goals)
    colours = [_GOAL_COLOURS.get(status, GREY) for status in goals]
    for panel, (name, key) in zip(panels, pairs.items(), strict=True):
        values = outcomes[name]
        panel.scatter(inputs[key], values, 12, colours, linewidths=0, rasterized=len(goals) > 1000)
        panel.set(xlabel="epoch (days later)" if key == "epoch" else key, ylabel=name)
        if _spans_decades(values[np.isfinite(values)]):
            panel.set_yscale("log")
    return figure


def _grid_of(count: int, goals: np.ndarray) -> tuple[Figure, list[Any]]:
    """So many panels, under a key to the goal's colours."""
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    height = 0.5 + 2.6 * rows
    figure, panels = new_figure(rows, columns, height)
    figure.subplots_adjust(top=1 - 0.55 / height)
    for panel in panels:
        panel.ticklabel_format(scilimits=(-3, 5))
        panel.xaxis.labelpad = 12  # below the axis's power of ten
    for spare in panels[count:]:
        spare.remove()
    patches = [
        Patch(color=colour, label="no goal" if status == "none" else f"goal {status}")
        for status, colour in _GOAL_COLOURS.items()
        if status in goals
    ]
    figure.legend(handles=patches, loc="upper right", ncols=4, frameon=False)
    return figure, panels[:count]


def _spans_decades(values: Array) -> bool:
    return bool(0 < 100 * values.min() < values.max())
