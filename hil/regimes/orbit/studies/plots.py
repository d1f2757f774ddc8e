"""These campaigns' plots. Workers never import this, since matplotlib is slow to load."""

import math
from itertools import groupby

import numpy as np
from matplotlib.figure import Figure

from ground.mission.element_keys import change_label
from ground.output.drawing import new_figure
from hil.campaign.study import Job
from hil.regimes.orbit.studies.sweep_axes import AXES, case_of


def altitude_plot(rows: list[Job], key: str) -> Figure:
    fluxes, times = (list(dict.fromkeys(row[name] for row in rows)) for name in AXES[:2])
    times = times[:: math.ceil(len(times) / 3)]
    figure, panels = new_figure(len(fluxes), len(times), height=0.3 + 2.8 * len(fluxes))
    for (flux, time, size), group in groupby(rows, case_of):
        if time in times:
            line = list(group)
            panel = panels[fluxes.index(flux) * len(times) + times.index(time)]
            changes = np.array([row[key] for row in line], float)
            label = f"{size:g} mm/s²" if size else "the sail"
            panel.plot([row["altitude_km"] for row in line], changes, ".-", label=label)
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
