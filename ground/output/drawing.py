"""One look for every plot, and the ways a figure is saved."""

import io
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from ground.files import replacing
from ground.output.colours import GRID

_WIDTH = 9.6


def new_figure(
    rows: int = 1, columns: int = 1, height: float = 3.0, **options: Any
) -> tuple[Figure, list[Any]]:
    """A page-wide figure, and its axes in reading order."""
    figure = Figure(figsize=(_WIDTH, height))
    # Margins are fixed, in inches, because automatic layout doubles the time to draw.
    gap = 0.45 if options.get("sharex") else 0.85
    figure.subplots_adjust(
        left=0.9 / _WIDTH,
        right=1 - 0.25 / _WIDTH,
        bottom=0.55 / height,
        top=1 - 0.35 / height,
        wspace=0.95 * columns / (_WIDTH - 1.15 - 0.95 * (columns - 1)),
        hspace=gap * rows / (height - 0.9 - gap * (rows - 1)),
    )
    panels = list(figure.subplots(rows, columns, squeeze=False, **options).ravel())
    for panel in panels:
        panel.grid(color=GRID, linewidth=0.6)
        panel.locator_params(nbins=8 if columns == 1 else 5)
        panel.set_axisbelow(True)
        panel.spines[["top", "right"]].set_visible(False)
    return figure, panels


def as_svg(figure: Figure) -> str:
    """An <svg> element to put in a page."""
    text = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    return text.getvalue()[text.getvalue().index("<svg") :]


def save_figure(figure: Figure, path: Path) -> None:
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=130)


def legend_above(panel: Any) -> None:
    panel.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=5, frameon=False, borderaxespad=0)
