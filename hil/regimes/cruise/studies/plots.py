"""These campaigns' plots. Workers never import this, since matplotlib is slow to load."""

import numpy as np
from matplotlib.figure import Figure

from ground.output.colours import BLUE, ORANGE, RED
from ground.output.drawing import legend_above, new_figure
from hil.campaign.study import Job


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
