"""The charts of a cruise's flight."""

import numpy as np

from gnc.physics.constants import AU
from ground.mission.cruise import CruiseMission
from ground.output.charts import Chart, Curve, Level, Panel
from hil.flight.result import Flight
from hil.report.step_curves import flight_curves, radii_km


def cruise_charts(flight: Flight, mission: CruiseMission) -> list[Chart]:
    times, series = flight.history.times, flight.history.series
    error = Curve(times, np.maximum(series["error_km"], 0.1))
    limit = Level(mission.operations.limit / 1e3)
    (radii,) = flight_curves(flight, radii=lambda steps: 1e3 / AU * radii_km(steps))["radii"]
    least = mission.min_distance / AU
    floor = [Level(least)] if radii.y.min() < 1.3 * least else []
    orbit = [
        Panel("distance from the Sun (au)", [radii], floor),
        Panel("eccentricity", [Curve(times, series["e"])]),
        Panel("inclination (deg)", [Curve(times, series["i_deg"])]),
    ]
    return [
        Chart(
            "Distance from the course",
            [Panel("distance from the course (km)", [error], [limit], "log")],
        ),
        Chart("The orbit round the Sun", orbit),
    ]
