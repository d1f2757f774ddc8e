"""The campaigns' plots. Workers never import this, since matplotlib is slow to load."""

import math
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from gnc.records import Array
from ground.mission.element_keys import change_label
from ground.output.colours import BLUE, GREY, ORANGE, RED
from ground.output.console import brief
from ground.output.drawing import legend_above, new_figure
from hil.campaign.study import Job
from hil.campaign.sweep_axes import AXES, case_of

_GOAL_COLOURS = {"met": BLUE, "on-course": ORANGE, "missed": RED, "none": GREY}


def radii_plot(rows: list[Job]) -> Figure:
    figure, (panel,) = new_figure(height=3.4)
    names = [row["actuators"] for row in rows]
    panel.bar(
        names,
        [(row["bound_km"] or 0) / 1e3 for row in rows],
        0.5,
        color=GREY,
        alpha=0.3,
        label="linear bound",
    )
    panel.bar(names, [row["radius_km"] / 1e3 for row in rows], 0.5, color=BLUE, label="reached")
    panel.set(ylabel="radius (1,000 km)", xlim=(-1, len(rows)))
    legend_above(panel)
    return figure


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


def dates_plot(rows: list[Job]) -> Figure:
    """The line breaks where the best path changes its count of revolutions."""
    figure, (panel,) = new_figure(height=3.8)
    dates = np.array([row["departure"][:19] for row in rows], "datetime64[s]")
    days, laps = (
        np.array([row[key] for row in rows], float) for key in ("transfer_days", "revolutions")
    )
    for part in np.split(np.arange(len(rows)), np.flatnonzero(np.abs(np.diff(laps)) > 0.6) + 1):
        panel.plot(dates[part], days[part], "o-", color=BLUE, markersize=4)
    best = np.nanargmin(days)
    label = f"shortest: {days[best]:,.1f} days from {rows[best]['departure'][:10]}"
    panel.plot(dates[best], days[best], "o", color=ORANGE, markersize=8, label=label)
    if len(failed := dates[np.isnan(days)]):
        panel.plot(failed, np.full(len(failed), np.nanmax(days)), "x", color=RED, label="no design")
    panel.set(xlabel="date of departure", ylabel="least flight time (days)")
    legend_above(panel)
    return figure


def success_plot(rows: list[Job]) -> Figure:
    figure, (panel,) = new_figure()
    rate, low, high = (
        100 * np.array([row[key] for row in rows]) for key in ("rate", "low_95", "high_95")
    )
    panel.errorbar(
        [row["radius"] for row in rows],
        rate,
        np.abs([rate - low, high - rate]),
        fmt="o",
        color=BLUE,
        capsize=4,
        label="ends near the reference",
    )
    shares = [100 * row["goal_share"] for row in rows]
    panel.plot([row["radius"] for row in rows], shares, "x", color=GREY, label="meets its goal")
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


def altitude_plot(rows: list[Job], key: str) -> Figure:
    fluxes, times = (list(dict.fromkeys(row[name] for row in rows)) for name in AXES[:2])
    times = times[:: math.ceil(len(times) / 3)]
    figure, panels = new_figure(len(fluxes), len(times), height=0.3 + 2.8 * len(fluxes))
    for (flux, time, size), group in groupby(rows, case_of):
        if time in times:
            line = list(group)
            panel = panels[fluxes.index(flux) * len(times) + times.index(time)]
            changes = np.array([row[key] for row in line], float)
            panel.plot(
                [row["altitude_km"] for row in line],
                changes,
                ".-",
                label=f"{size:g} mm/s²" if size else "the sail",
            )
            panel.set(xlabel="altitude (km)", ylabel=change_label(key))
            panel.set_title(_title(flux, time), fontsize=10)
    panels[0].legend(frameon=False, fontsize=9)
    return figure


def local_time_plot(rows: list[Job], key: str) -> Figure:
    fluxes, times, sizes, altitudes = (
        list(dict.fromkeys(row[name] for row in rows)) for name in AXES
    )
    changes = np.array([row[key] for row in rows], float).reshape(
        len(fluxes), len(times), len(sizes), -1
    )
    figure, panels = new_figure(len(fluxes), height=0.3 + 2.8 * len(fluxes))
    for panel, flux, values in zip(panels, fluxes, changes[:, :, -1], strict=True):
        figure.colorbar(
            panel.contourf(times, altitudes, values.T, 12), ax=panel, label=change_label(key)
        )
        panel.set(xlabel="local time of the ascending node (h)", ylabel="altitude (km)")
        panel.set_title(_title(flux, None), fontsize=10)
    return figure


def _title(flux: float | None, time: float | None) -> str:
    parts = (("F10.7 = {:g}", flux), ("node at {:g} h", time))
    return ", ".join(text.format(value) for text, value in parts if value is not None)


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
