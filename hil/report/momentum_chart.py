"""Pointing and momentum over the whole flight of a sail that has to be turned."""

import math

import numpy as np

from ground.mission.attitude import Attitude
from ground.output.charts import Chart, Level, Panel
from hil.checks.rigid_body import PointingError, wheel_fill
from hil.flight.result import Flight
from hil.report.step_curves import flight_curves, labelled


def momentum_chart(flight: Flight, attitude: Attitude) -> Chart:
    has_wheels = len(attitude.wheels.axes) > 0
    curves = flight_curves(
        flight,
        pointing=PointingError(),
        rate=lambda steps: np.degrees(steps["truth"]["rate"]),
        dipole=lambda steps: steps["command"]["dipole"],
        translator=lambda steps: 100 * steps["truth"]["translator"],
        **{"wheels": lambda steps: 100 * wheel_fill(attitude, steps)} if has_wheels else {},
    )
    (pointing,), allowed = curves["pointing"], math.degrees(attitude.pointing)
    is_near = bool((pointing.y > 0.2 * allowed).any())
    panels = [
        Panel("pointing error (deg)", [pointing], [Level(allowed)] * is_near),
        Panel("rate (deg/s)", labelled(curves["rate"], "XYZ")),
    ]
    if has_wheels:
        limits = [Level(-100), Level(100)]
        panels.append(Panel("wheels (% of limit)", labelled(curves["wheels"], "12345678"), limits))
    if attitude.max_dipole.any():
        panels.append(Panel("dipole (A m²)", labelled(curves["dipole"], "XYZ")))
    if attitude.translator:
        panels.append(Panel("translator (cm)", labelled(curves["translator"], "XY")))
    return Chart("Pointing and momentum", panels)
