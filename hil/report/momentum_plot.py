"""Pointing and momentum over the whole flight of a sail that has to be turned."""

import math

import numpy as np
from matplotlib.figure import Figure

from ground.mission.attitude import Attitude
from ground.output.drawing import BLUE, RED, legend_above, new_figure
from hil.flight.envelope import Envelope
from hil.report.plots import time_axis

_LABELS = {
    "pointing": "pointing error (deg)",
    "rate": "rate (deg/s)",
    "wheels": "wheels (% of limit)",
    "dipole": "dipole (A m²)",
    "translator": "translator (cm)",
}


def momentum_plot(attitude: Attitude, envelope: Envelope) -> Figure:
    """Each band runs from the least to the most in its stretch of steps, so no peak is lost."""
    times, label = time_axis(envelope.times)
    names = list(envelope.lows)
    figure, panels = new_figure(len(names), height=0.9 + 1.65 * len(names), sharex=True)
    limits = {"pointing": [math.degrees(attitude.pointing)], "wheels": [-100.0, 100.0]}
    for name, panel in zip(names, panels, strict=True):
        lows, highs = envelope.lows[name].T, envelope.highs[name].T
        parts = [f"{n}" for n in range(1, len(lows) + 1)] if name == "wheels" else "XYZ"
        for i, (low, high) in enumerate(zip(lows, highs, strict=True)):
            colour, part = (BLUE, None) if len(lows) == 1 else (f"C{i}", parts[i])
            panel.fill_between(times, low, high, color=colour, alpha=0.75, lw=0.8, label=part)
        for i, limit in enumerate(limits.get(name, [])):
            if name == "wheels" or np.nanmax(highs, initial=0) > 0.2 * limit:
                panel.axhline(limit, color=RED, linestyle=":", label=None if i else "limit")
        panel.set_ylabel(_LABELS[name])
        if panel.get_legend_handles_labels()[0]:
            legend_above(panel, columns=9)
    panels[-1].set_xlabel(label)
    return figure
