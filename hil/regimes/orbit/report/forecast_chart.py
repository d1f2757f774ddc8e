"""The board's predicted arrival date, as the flight goes."""

import numpy as np

from ground.astro.timescales import DAY
from ground.output.charts import Chart, Curve, Level, Panel
from ground.output.colours import ORANGE
from ground.output.decimation import simplified
from hil.flight.result import Flight

_MOST_POINTS = 2000


def forecast_chart(flight: Flight) -> Chart:
    forecast, epoch = flight.forecast, flight.mission.epoch.timestamp()
    times = np.append(forecast.times, flight.history.times[-1])
    arrivals = epoch + np.append(forecast.arrivals, forecast.arrivals[-1])
    curve = Curve(times, arrivals, "the board's prediction", style="steps")
    curve = simplified(curve, _MOST_POINTS)._replace(slack=None)  # no file has the points left out
    designed = []
    if transfer := flight.design.path:
        designed = [Level(epoch + transfer.duration, "designed", ORANGE)]
        arrivals = np.append(arrivals, designed[0].value)
    # The view is at least six days high, so that each tick is a whole date.
    low, high = np.nanmin(arrivals), np.nanmax(arrivals)
    margin = max(0.08 * (high - low), 3 * DAY)
    panel = Panel("arrival (UTC)", [curve], designed, "date", (low - margin, high + margin))
    return Chart("Predicted arrival", [panel])
