"""Charts as plotly.js figures: the JSON that `web/charts.js` draws."""

import base64
import math
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from gnc.records import Array
from ground.output.charts import Chart, Curve, Mark, Panel, time_unit
from ground.output.colours import GRID

Json = dict[str, Any]

_PANEL, _HEADING, _ROW, _FOOT = 112, 34, 20, 44  # heights in pixels
_LEFT, _RIGHT = 132, 12
_LEGEND_ROW, _LEGEND_CHARACTERS = 20, 70
_STYLES: dict[str, Json] = {
    "line": {},
    "dashes": {"dash": "dash"},
    "dots": {},
    "steps": {"shape": "hv"},
}


def typed_array(values: Array) -> Json:
    """In plotly.js's binary form. Single precision stays single."""
    kind = "f4" if values.dtype == np.float32 else "f8"
    finite = np.where(np.isfinite(values), values, np.nan).astype(f"<{kind}")
    return {"dtype": kind, "bdata": base64.b64encode(finite.tobytes()).decode()}


def chart_figure(chart: Chart, duration: float, marks: Sequence[Mark] = ()) -> Json:
    """Its panels are stacked, and the failing steps among `marks` are shaded across them."""
    seconds = 1.0 if chart.log_x else time_unit(duration)[0]
    headings = [_heading_height(panel) for panel in chart.panels]
    height = sum(headings) + _PANEL * len(headings)
    data, layout = [], _layout(height, duration, f"y{_suffix(len(headings) - 1)}")
    if chart.log_x:
        layout["xaxis"] |= {"type": "log", "range": None, "title": {"text": chart.log_x}}
        layout["xaxis"] |= {"dtick": 1, "exponentformat": "none"}
    else:
        layout["shapes"] = [_shading(mark, seconds) for mark in marks if mark.is_failure]
    for number, panel in enumerate(chart.panels):
        suffix = _suffix(number)
        top = 1 - (sum(headings[: number + 1]) + _PANEL * number) / height
        place = {"yaxis": f"y{suffix}", "legend": f"legend{suffix}"}
        data += [trace | place for trace in _traces(panel, seconds)]
        layout[f"yaxis{suffix}"] = _y_axis(panel) | {"domain": [max(top - _PANEL / height, 0), top]}
        above = {"y": top, "yanchor": "bottom"}
        layout[f"legend{suffix}"] = above | {"x": 1, "xanchor": "right", "orientation": "h"}
        layout[f"legend{suffix}"] |= {"bgcolor": "rgba(0,0,0,0)", "maxheight": headings[number]}
        layout["annotations"].append(
            {
                "text": f"<b>{_plain(panel.label)}</b>",
                "showarrow": False,
                "x": 0,
                "xanchor": "left",
            }
            | {"xref": "paper", "yref": "paper", "yshift": headings[number] - _HEADING + 2, **above}
        )
    return {"data": data, "layout": layout, "isTimed": not chart.log_x}


def marks_figure(marks: Sequence[Mark], duration: float) -> Json:
    """A row for each mark."""
    seconds, data = time_unit(duration)[0], []
    for row, mark in enumerate(marks):
        x = np.column_stack([mark.spans / seconds, np.full(len(mark.spans), np.nan)]).ravel()
        data.append(
            {"x": typed_array(x), "y": typed_array(np.full(len(x), row, np.float32))}
            | {"name": _plain(mark.name), "mode": "lines+markers", "showlegend": False}
            | {"line": {"color": mark.colour, "width": 10}, "cliponaxis": False}
            | {"marker": {"symbol": "line-ns", "size": 7, "line": _outline(mark.colour)}}
            | {"hovertemplate": f"{_plain(mark.note)}<br>%{{x:.6g}}<extra></extra>"}
        )
    layout = _layout(_ROW * (len(marks) + 1), duration, "y") | {"hovermode": "closest"}
    layout["yaxis"] = {
        "tickvals": list(range(len(marks))),
        "ticktext": [_plain(mark.name) for mark in marks],
        "tickfont": {"size": 11},
        "range": [len(marks) - 0.5, -1.5],
        "fixedrange": True,
        "zeroline": False,
        "gridcolor": GRID,
    }
    return {"data": data, "layout": layout, "isTimed": True}


def _layout(height: int, duration: float, lowest: str) -> Json:
    """The side margins are the same in every figure, so that their times line up."""
    seconds, unit = time_unit(duration)
    axis: Json = {"title": {"text": f"time ({unit})", "standoff": 4}}
    axis |= {"range": [0, duration / seconds]}
    axis |= {"anchor": lowest, "gridcolor": GRID, "zeroline": False, "hoverformat": ".6~g"}
    return {
        "height": height + _FOOT + 20,
        "margin": {"l": _LEFT, "r": _RIGHT, "t": 20, "b": _FOOT, "autoexpand": False, "pad": 3},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#39414a"},
        "hovermode": "x",
        "hoverlabel": {"namelength": -1},
        "showlegend": True,
        "annotations": [],
        "xaxis": axis,
    }


def _heading_height(panel: Panel) -> int:
    """A legend that is too long to stand beside the label gets rows of its own."""
    names = [curve.name for curve in panel.curves if curve.name]
    widest = max(map(len, names), default=0) + 8
    if len(panel.label) + sum(len(name) + 8 for name in names) < 1.6 * _LEGEND_CHARACTERS:
        return _HEADING
    return _HEADING + _LEGEND_ROW * math.ceil(len(names) / max(_LEGEND_CHARACTERS // widest, 1))


def _traces(panel: Panel, seconds: float) -> list[Json]:
    size = 1e3 if panel.scale == "date" else 1.0  # plotly.js counts dates in milliseconds
    traces = [_trace(curve, panel.label, seconds, size) for curve in panel.curves]
    ends = [x / seconds for curve in panel.curves for x in (*curve.x[:1], *curve.x[-1:])]
    for number, level in enumerate(panel.levels if ends else ()):
        is_first = level.name not in [other.name for other in panel.levels[:number]]
        traces.append(
            {"x": [min(ends), max(ends)], "y": [size * level.value] * 2, "mode": "lines"}
            | {"name": level.name, "showlegend": is_first, "hoverinfo": "skip"}
            | {"line": {"color": level.colour, "dash": "dot", "width": 1.3}}
        )
    return traces


def _trace(curve: Curve, label: str, seconds: float, size: float) -> Json:
    """`web/thinning.js` reads its `meta`."""
    quantity = label.partition(" (")[0]
    lost = {} if curve.slack is None else {"slack": typed_array(curve.slack * size)}
    return {
        "meta": {"label": f"{quantity} ({curve.name})" if curve.name else quantity, **lost},
        "x": typed_array(curve.x / seconds),
        "y": typed_array(curve.y * size),
        "name": _plain(curve.name),
        "showlegend": bool(curve.name),
        "mode": "markers" if curve.style == "dots" or len(curve.x) == 1 else "lines",
        "line": {"color": curve.colour, "width": 1.3, **_STYLES[curve.style]},
        "marker": {"color": curve.colour, "size": 3},
    }


def _y_axis(panel: Panel) -> Json:
    axis: Json = {"type": panel.scale, "gridcolor": GRID, "zeroline": False, "nticks": 5}
    axis |= {"exponentformat": "e", "minexponent": 4, "separatethousands": True}
    if panel.scale == "log":
        axis |= {"minorloglabels": "complete", "dtick": _log_spacing(panel)}
    if panel.scale == "date":
        axis |= {"tickformat": "%Y-%m-%d", "hoverformat": "%Y-%m-%d %H:%M"}
    else:
        axis["hoverformat"] = ".7~g"
    if panel.view and np.isfinite(panel.view).all():
        view = np.array(panel.view, float) * (1e3 if panel.scale == "date" else 1)
        axis["range"] = (np.log10(view) if panel.scale == "log" else view).tolist()
    return axis


def _log_spacing(panel: Panel) -> int | str:
    """Decades between ticks, or ticks at 1, 2 and 5. plotly.js would crowd a panel this low."""
    values = np.concatenate([*(curve.y for curve in panel.curves), [x.value for x in panel.levels]])
    shown = np.log10(values[(values > 0) & np.isfinite(values)])
    decades = np.ptp(shown) if len(shown) else 0
    return math.ceil(decades / 5) if decades > 1.7 else "D2"


def _shading(mark: Mark, seconds: float) -> Json:
    """The outline keeps a single step in sight at any zoom."""
    path = "".join(f"M{a:.12g},0V1H{b:.12g}V0Z" for a, b in mark.spans / seconds)
    style = {"fillcolor": mark.colour, "opacity": 0.16, "line": _outline(mark.colour)}
    return {"type": "path", "path": path, "yref": "paper", "layer": "below", **style}


def _outline(colour: str) -> Json:
    return {"color": colour, "width": 2}


def _suffix(number: int) -> str:
    return str(number + 1) if number else ""


def _plain(text: str) -> str:
    """plotly.js reads a few HTML tags, links among them, in any label."""
    return escape(text, quote=False)
