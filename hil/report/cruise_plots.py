"""The plots of a cruise's flight."""

import numpy as np
from matplotlib.figure import Figure

from gnc.physics.constants import AU
from ground.mission.cruise import CruiseMission
from ground.output.cruise_plots import cruise_path_plot, draw_limit
from ground.output.drawing import BLUE, GREY, RED, legend_above, new_figure
from hil.checks.attitude import cone_deg
from hil.flight.result import Flight
from hil.report.plots import time_axis


def cruise_figures(flight: Flight, mission: CruiseMission) -> dict[str, Figure]:
    truth = flight.statistics.samples["truth"]
    flown = np.hstack([truth["position"], truth["velocity"]])
    return {
        "The path round the Sun": cruise_path_plot(mission, flight.history.courses, flown),
        "Distance from the course": _error_plot(flight, mission),
        "The orbit and the cone angle": _orbit_plot(flight, mission),
    }


def _error_plot(flight: Flight, mission: CruiseMission) -> Figure:
    figure, (panel,) = new_figure()
    history = flight.history
    times, label = time_axis(history.times)
    panel.semilogy(times, np.maximum(history.series["error_km"], 0.1), BLUE)
    panel.axhline(mission.operations.limit / 1e3, color=RED, linestyle=":", label="limit")
    for number, course in enumerate(history.courses[1:]):
        when = np.interp(course.start, history.times, times)
        panel.axvline(when, color=GREY, linewidth=0.8, label=None if number else "upload")
    panel.set(xlabel=label, ylabel="distance (km)")
    panel.minorticks_off()
    panel.yaxis.set_major_formatter("{x:g}")
    legend_above(panel)
    return figure


def _orbit_plot(flight: Flight, mission: CruiseMission) -> Figure:
    figure, panels = new_figure(2, 2, height=5)
    times, label = time_axis(flight.history.times)
    names = {"distance_au": "distance (au)", "e": "eccentricity", "i_deg": "inclination (deg)"}
    for panel, (key, name) in zip(panels, names.items(), strict=False):
        panel.plot(times, flight.history.series[key], BLUE)
        panel.set(xlabel=label, ylabel=name)
    draw_limit(panels[0], mission.min_distance / AU)
    panels[3].plot(times[:-1], cone_deg(flight.statistics.samples), BLUE, linewidth=1)
    if (cone := mission.sail.max_cone) < np.pi / 2:
        panels[3].axhline(np.degrees(cone), color=RED, linestyle=":")
    panels[3].set(xlabel=label, ylabel="cone angle (deg)")
    return figure
