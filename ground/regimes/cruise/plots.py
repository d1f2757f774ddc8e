"""Plots of a cruise round the Sun."""

from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from gnc.physics.constants import AU
from ground.astro.equinoctial import canonical, whole_orbit
from ground.astro.frames import ECLIPTIC
from ground.astro.timescales import DAY
from ground.design.cruise.course import Course
from ground.design.cruise.end_views import End, ends_of, on_orbits
from ground.design.cruise.motion import states_of
from ground.laws.tables.design import Design
from ground.mission.cruise import CruiseMission
from ground.output.colours import BLUE, GREEN, GREY, ORANGE, RED
from ground.output.drawing import legend_above, new_figure, save_figure

_VIEW = 8.0  # times the distance from a planet at which the course starts or ends


def save_design_plot(mission: CruiseMission, design: Design[Course], path: Path) -> None:
    course = design.path
    rows = 2 + bool(ends := ends_of(course))
    figure, (above, side, distance, cone, *near) = new_figure(rows, 2, height=3.8 * rows)
    for panel, end in zip_longest(near, ends):
        _draw_end(panel, mission, course, end) if end else panel.remove()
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


def _draw_end(panel: Any, mission: CruiseMission, course: Course, end: End) -> None:
    """From the planet, in the plane that shows most of it, as far as the view stays clear."""
    states = course.states(course.times)
    near = end.near(mission.day, course.times, states)
    places = end.relative(mission.day, course.times[near], states[near])[:, :3] @ ECLIPTIC.T / 1e6
    own, distances = -(end.role == "arrival"), np.linalg.norm(places, axis=1)
    places = places[distances < _VIEW * distances[own]]
    x, y = sorted(np.argsort(np.ptp(places, axis=0))[1:])
    panel.plot(places[:, x], places[:, y], BLUE)
    panel.plot(*places[own, [x, y]], "o", color=GREEN if own else GREY, label=end.role, zorder=3)
    panel.plot(0, 0, "o", color=ORANGE, label=end.planet.name)
    panel.set(xlabel=f"ecliptic {'xyz'[x]} (1,000 km)", ylabel=f"ecliptic {'xyz'[y]} (1,000 km)")
    panel.set_aspect("equal", "datalim")
    legend_above(panel)


def _draw_path(panels: Sequence[Any], mission: CruiseMission, course: Course) -> None:
    designed = canonical(course.states(np.linspace(0, course.arrival, 4 * len(course.times))))
    start, end = on_orbits(mission, course).T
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
