"""Plots of a cruise round the Sun."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gnc.physics.constants import AU
from gnc.records import Array
from ground.astro.equinoctial import canonical, to_elements, to_state
from ground.astro.timescales import DAY
from ground.design.cruise.course import Course
from ground.design.cruise.motion import states_of
from ground.mission.cruise import CruiseMission
from ground.output.drawing import BLUE, GREEN, GREY, ORANGE, RED, legend_above, new_figure


def cruise_design_plot(mission: CruiseMission, course: Course) -> Figure:
    figure, (above, side, distance, cone) = new_figure(2, 2, height=7.6)
    _draw_path((above, side), mission, [course], None)
    days, (first, second) = course.times / DAY, course.path.controls.T
    distance.plot(days, np.linalg.norm(states_of(course.path)[:3], axis=0), BLUE)
    draw_limit(distance, mission.min_distance / AU)
    distance.set(xlabel="time (days)", ylabel="distance from the Sun (au)")
    size = np.hypot(first, second) + 1e-300
    angles = np.degrees(2 * np.arctan(size))
    cone.plot(days, angles, BLUE, label="cone")
    cone.plot(days, angles * first / size, ORANGE, linewidth=1, label="along track")
    cone.plot(days, angles * second / size, GREEN, linewidth=1, label="out of plane")
    cone.set(xlabel="time (days)", ylabel="tilt of the normal (deg)")
    legend_above(cone)
    return figure


def cruise_path_plot(mission: CruiseMission, courses: Sequence[Course], flown: Array) -> Figure:
    """`flown` has rows of position and velocity, in SI units."""
    figure, panels = new_figure(1, 2, height=4.6)
    _draw_path(panels, mission, courses, canonical(flown))
    return figure


def draw_limit(panel: Any, limit: float) -> None:
    """A lower limit, if the curve comes near it."""
    if panel.get_ylim()[0] < 1.3 * limit:
        panel.axhline(limit, color=RED, linestyle=":")


def _draw_path(
    panels: Sequence[Any], mission: CruiseMission, courses: Sequence[Course], flown: Array | None
) -> None:
    first, last = courses[0], courses[-1]
    designed = canonical(first.states(np.linspace(0, first.arrival, 4 * len(first.times))))
    start = canonical(mission.origin.states(np.array([mission.day]))[0])
    end = states_of(last.path)[:, -1]
    for panel, (x, y) in zip(panels, ((0, 1), (0, 2)), strict=True):
        for state, colour, label in ((start, GREY, "start"), (end, GREEN, "target")):
            panel.plot(*_ellipse(state)[[x, y]], colour, linewidth=0.8, linestyle="--")
            panel.plot(state[x], state[y], "o", color=colour, label=label, zorder=3)
        if flown is None:
            panel.plot(*designed[[x, y]], BLUE, label="course")
        else:
            panel.plot(*designed[[x, y]], ORANGE, linewidth=0.8, label="first design")
            panel.plot(*flown[[x, y]], BLUE, label="flown")
        panel.plot(0, 0, "*", color=ORANGE, markersize=11)
        panel.set(xlabel="ecliptic x (au)", ylabel=f"ecliptic {'xyz'[y]} (au)")
    panels[0].set_aspect("equal", "datalim")
    if np.ptp(panels[1].get_ylim()) < 0.02:  # a path in the ecliptic has only rounding to show
        panels[1].set_ylim(-0.01, 0.01)
    legend_above(panels[1])


def _ellipse(state: Array) -> Array:
    elements = to_elements(state)
    longitudes = np.linspace(0, 2 * np.pi, 400)
    return np.array(to_state([*elements[:5], longitudes]))
