"""Charts as static pictures, by matplotlib."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gnc.records import Array
from ground.output.charts import Chart, Mark, Panel, time_unit
from ground.output.drawing import new_figure, save_figure

_STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "dashes": {"linestyle": "--"},
    "dots": {"linestyle": "", "marker": ".", "markersize": 3},
    "steps": {"drawstyle": "steps-post"},
}


def save_charts(charts: Sequence[Chart], path: Path, marks: Sequence[Mark] = ()) -> None:
    """Every panel that runs against time, in two columns, with the failing steps shaded."""
    panels = [panel for chart in charts if not chart.log_x for panel in chart.panels]
    duration = max(curve.x[-1] for panel in panels for curve in panel.curves if len(curve.x))
    seconds, unit = time_unit(duration)
    columns = min(len(panels), 2)
    rows = math.ceil(len(panels) / columns)
    figure, places = new_figure(rows, columns, height=0.4 + 2.4 * rows)
    for axes, panel in zip(places, panels, strict=False):
        _draw_panel(axes, panel, seconds)
        for mark in (mark for mark in marks if mark.is_failure):
            bars = [(first, last - first) for first, last in mark.spans / seconds]
            across = axes.get_xaxis_transform()
            axes.broken_barh(bars, (0, 1), color=mark.colour, alpha=0.15, transform=across)
        axes.set(xlabel=f"time ({unit})", xlim=(0, duration / seconds or None))
    for spare in places[len(panels) :]:
        spare.remove()
    save_figure(figure, path)


def _draw_panel(axes: Any, panel: Panel, seconds: float) -> None:
    def shown(values: Array | float | tuple[float, float]) -> Array:
        numbers = np.asarray(values, float)
        return numbers.astype("datetime64[s]") if panel.scale == "date" else numbers

    for curve in panel.curves:
        style = {"color": curve.colour, "linewidth": 1.1, **_STYLES[curve.style]}
        axes.plot(curve.x / seconds, shown(curve.y), label=_plain(curve.name), **style)
    for level in panel.levels:
        axes.axhline(shown(level.value), color=level.colour, linestyle=":", label=level.name)
    if panel.scale == "log":
        axes.set_yscale("log")
        axes.minorticks_off()
    elif panel.scale == "linear":
        axes.ticklabel_format(axis="y", useOffset=False, scilimits=(-4, 7))
    if panel.view:
        axes.set_ylim(*shown(panel.view))
    axes.tick_params(labelsize=8)
    axes.set_title(_plain(panel.label), fontsize=10, loc="right")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8, framealpha=0.7, edgecolor="none")


def _plain(text: str) -> str:
    """matplotlib takes $ for mathematics, and a leading _ for a label to hide."""
    return " " * text.startswith("_") + text.replace("$", r"\$")
