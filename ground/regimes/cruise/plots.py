"""Plots of a cruise round the Sun."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gnc.physics.constants import AU
from ground.astro.equinoctial import canonical, whole_orbit
from ground.astro.timescales import DAY
from ground.design.cruise.course import Course
from ground.design.cruise.motion import states_of
from ground.laws.tables.design import Design
from ground.mission.cruise import CruiseMission
from ground.output.colours import BLUE, GREEN, GREY, ORANGE, RED
from ground.output.drawing import legend_above, new_figure, save_figure


def save_design_plot(mission: CruiseMission, design: Design[Course], path: Path) -> None:
    course = design.path
    figure, (above, side, distance, cone) = new_figure(2, 2, height=7.6)
    _draw_path((above, side), mission, course)
    days, (first, second) = course.times / DAY, course.path.controls.T
    distance.plot(days, np.linalg.norm(states_of(course.path)[:3], axis=0), BLUE)
    if distance.get_ylim()[0] < 1.3 * mission.min_distance / AU:
        distance.axhline(mission.min_distance / AU, color=RED, linestyle=":")
    distance.set(xlabel="time (days)", ylabel="distance from the Sun (au)")
    size = np.hypot(first, second) + 1e-300
    angles = np.degrees(2 * np.arctan(size))
    cone.plot(days, angles, BLUE, label="cone")
    cone.plot(days, angles * first / size, ORANGE, linewidth=1, label="along track")
    cone.plot(days, angles * second / size, GREEN, linewidth=1, label="out of plane")
    cone.set(xlabel="time (days)", ylabel="tilt of the normal (deg)")
    legend_above(cone)
    save_figure(figure, path)


def _draw_path(panels: Sequence[Any], mission: CruiseMission, course: Course) -> None:
    designed = canonical(course.states(np.linspace(0, course.arrival, 4 * len(course.times))))
    start = canonical(mission.origin_state)
    end = states_of(course.path)[:, -1]
    for panel, (x, y) in zip(panels, ((0, 1), (0, 2)), strict=True):
        for state, colour, label in ((start, GREY, "start"), (end, GREEN, "target")):
            panel.plot(*whole_orbit(state)[[x, y]], colour, linewidth=0.8, linestyle="--")
            panel.plot(state[x], state[y], "o", color=colour, label=label, zorder=3)
        panel.plot(*designed[[x, y]], BLUE, label="course")
        panel.plot(0, 0, "*", color=ORANGE, markersize=11)
        panel.set(xlabel="ecliptic x (au)", ylabel=f"ecliptic {'xyz'[y]} (au)")
    panels[0].set_aspect("equal", "datalim")
    if np.ptp(panels[1].get_ylim()) < 0.02:  # a path in the ecliptic has only rounding to show
        panels[1].set_ylim(-0.01, 0.01)
    legend_above(panels[1])
