"""The charts of a mission that follows a three-body reference."""

import numpy as np

from gnc.guidance.registry import OWN
from gnc.records import Array
from ground.mission.three_body import ThreeBodyMission
from ground.mission.tolerances import tolerance_km
from ground.output.charts import Chart, Level, Panel
from ground.output.colours import GREEN, SERIES
from hil.flight.result import Flight
from hil.regimes.libration.judge import errors_km
from hil.report.step_curves import Logarithmic, flight_curves

_SETTINGS = {"lightness": "lightness (× nominal)", "reflectivity": "reflectivity (added)"}


def tracking_charts(flight: Flight, mission: ThreeBodyMission) -> list[Chart]:
    reference = flight.design.path
    assert reference is not None

    def distances(steps: np.ndarray) -> Array:
        errors = errors_km(mission.system, reference, steps["truth"])
        return np.maximum(np.linalg.norm(errors, axis=1), 1e-4)

    curves = flight_curves(
        flight,
        distance=Logarithmic(distances),
        lightness=lambda steps: steps["command"]["lightness"],
        reflectivity=lambda steps: steps["command"]["reflectivity"],
        disturbance=lambda steps: 1e6 * steps["command"]["telemetry"][:, 1:],
    )
    tolerance = Level(tolerance_km(mission, flight.statistics.steps), "tolerance", GREEN)
    error = Panel("distance from the reference (km)", curves["distance"], [tolerance], "log")
    panels = [
        Panel(label, curves[name], [Level(bound) for bound in bounds])
        for name, label in _SETTINGS.items()
        if np.ptp(bounds := getattr(mission.actuators, name))
    ]
    title = "Actuators"
    if not flight.design.table.law.startswith(OWN):  # whose telemetry is something else
        parts = zip(curves["disturbance"], "xyz", SERIES, strict=False)
        panels.append(Panel("disturbance (µm/s²)", [part.named(n, hue) for part, n, hue in parts]))
        title += ", and the disturbance that the board estimates"
    return [Chart("Distance from the reference", [error]), *[Chart(title, panels)] * bool(panels)]
