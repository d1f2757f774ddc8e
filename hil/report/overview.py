"""A mission of [[phases]] at a glance, on its own clock: a row and a colour for each phase."""

from itertools import cycle
from typing import Literal

import numpy as np

from gnc.physics.constants import AU
from ground.astro.third_bodies import third_body_states
from ground.astro.timescales import DAY
from ground.output.charts import Chart, Curve, Mark, Panel
from ground.output.colours import RED, SERIES
from ground.output.decimation import simplified
from hil.checks.attitude import true_cone_deg
from hil.flight.result import Flight
from hil.report.step_curves import radii_km

_POINTS = 3000  # in a panel
_LONGEST_NAME = 20


def overview_chart(flight: Flight) -> Chart:
    panels: dict[str, list[Curve]] = {}
    for phase, colour in zip(flight.phases, cycle(SERIES), strict=False):
        mission, samples = phase.mission, phase.statistics.samples
        times, body = samples["truth"]["time"], mission.surroundings.body
        from_sun = samples["truth"]["position"]
        from_sun = from_sun - third_body_states(body, "sun", mission.day + times / DAY)[:, :3]
        found = {
            "distance from the Sun (au)": np.linalg.norm(from_sun, axis=1) / AU,
            "distance from the phase's centre (km)": radii_km(samples),
            "cone angle (deg)": true_cone_deg(samples),
        }
        for label, values in found.items():
            name = _short(phase) if "Sun" in label else ""  # one legend serves all
            curve = Curve(mission.time_before + times, values.astype(np.float32), name, colour)
            panels.setdefault(label, []).append(simplified(curve, _POINTS // len(flight.phases)))
    sun, centre, cone = panels.items()
    radii = np.concatenate([curve.y for curve in centre[1]])
    scale: Literal["log", "linear"] = "log" if radii.max() > 100 * radii.min() else "linear"
    return Chart("The whole mission", [Panel(*sun), Panel(*centre, scale=scale), Panel(*cone)])


def overview_marks(flight: Flight) -> list[Mark]:
    """Each phase, and the moment at which the mission missed its goal."""
    marks = []
    for phase, colour in zip(flight.phases, cycle(SERIES), strict=False):
        span = phase.mission.time_before + np.array([[0, phase.history.times[-1]]])
        marks.append(Mark(_short(phase), span, colour, f"round {phase.mission.centre}"))
    if (day := flight.history.goal.missed_day) is not None:
        marks.append(Mark("✗ goal", np.full((1, 2), DAY * day), RED, flight.headline, True))
    return marks


def _short(phase: Flight) -> str:
    name = phase.phase_name
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
