"""Pointing constraints: a chart of each, a mark for an excused start, and columns of steps.csv."""

import math
from functools import partial

import numpy as np

from gnc.records import Array, Records
from ground.design.pointing.excuse import Excuse
from ground.mission.pointing import Constraint, axis_name
from ground.output.charts import Chart, Level, Mark, Panel
from ground.output.colours import ORANGE
from hil.checks.pointing import excused, true_track
from hil.flight.result import Flight
from hil.recording import Step
from hil.report.step_curves import chunks, flight_curves


def charts(flight: Flight) -> list[Chart]:
    if not (pointing := flight.mission.pointing):
        return []
    curves = flight_curves(
        flight,
        given_up=lambda steps: np.degrees(steps["command"]["given_up"]),
        **{each.name: partial(_angles_deg, each) for each in pointing.constraints},
    )
    panels = [
        Panel(
            f"{axis_name(each.axis)} from {each.direction.title} (deg)",
            curves[each.name],
            [Level(math.degrees(x)) for x in (each.least, each.most) if 0 < x < math.pi],
        )
        for each in pointing.constraints
    ]
    # A normal that is never given up would have its rounding noise magnified to fill the panel.
    still = None if (curves["given_up"][0].y > 1).any() else (0, 1)
    panels.append(Panel("normal given up (deg)", curves["given_up"], view=still))
    return [Chart("Pointing constraints", panels)]


def _angles_deg(constraint: Constraint, steps: Records[Step]) -> Array:
    track = true_track(steps)
    angles = constraint.angles(track, steps["truth"]["quaternion"])
    return np.where(constraint.applies(track), np.degrees(angles), math.nan)


def marks(flight: Flight) -> list[Mark]:
    if not flight.mission.pointing:
        return []
    excuse, count = Excuse(flight.mission), 0
    for steps in chunks(flight.recording):
        count += int((covered := excused(excuse, steps)).sum())
        if not covered[-1]:
            break
    spans = np.array([[0.0, (count - 1) * flight.mission.step]])
    note = "the scenario starts in breach or in a tumble, so the constraints do not count yet"
    return [Mark("start excused", spans, ORANGE, note)] if count else []


def columns(steps: Records[Step]) -> dict[str, Array]:
    """With the true quaternion, position and velocity, the Sun gives any constraint's angle."""
    rays, command = steps["truth"]["ray"], steps["command"]
    return {
        **{f"to_sun_{axis}": -rays[:, i] for i, axis in enumerate("xyz")},
        "given_up_deg": np.degrees(command["given_up"]),
        "constraint_margin_deg": np.degrees(command["constraint_margin"]),
    }
