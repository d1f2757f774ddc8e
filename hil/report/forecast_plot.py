"""The board's predicted arrival date, as the flight goes."""

import numpy as np
from matplotlib.dates import AutoDateLocator, DateFormatter
from matplotlib.figure import Figure

from gnc.records import Array
from ground.astro.timescales import DAY
from ground.output.drawing import BLUE, ORANGE, legend_above, new_figure
from hil.flight.forecast import Forecast
from hil.flight.result import Flight


def forecast_plot(flight: Flight, forecast: Forecast) -> Figure:
    epoch = np.datetime64(flight.mission.epoch.replace(tzinfo=None), "s")

    def dates(seconds: Array) -> Array:
        return epoch + seconds.astype("timedelta64[s]")  # NaN becomes a gap

    times = np.append(forecast.times, flight.history.times[-1]) / DAY
    arrivals = np.append(forecast.arrivals, forecast.arrivals[-1])
    figure, (panel,) = new_figure()
    figure.subplots_adjust(left=0.13)
    panel.step(times, dates(arrivals), BLUE, where="post", label="the board's prediction")
    if transfer := flight.design.transfer:
        arrivals = np.append(arrivals, transfer.duration)
        panel.axhline(dates(arrivals)[-1], color=ORANGE, linestyle="--", label="designed")
    # The view is at least four days high, so that each tick is a whole date.
    low, high = np.nanmin(arrivals), np.nanmax(arrivals)
    margin = max(0.08 * (high - low), 2 * DAY)
    panel.set_ylim(*dates(np.array([low - margin, high + margin])))
    panel.yaxis.set_major_locator(AutoDateLocator(minticks=3, maxticks=8, interval_multiples=False))
    panel.yaxis.set_major_formatter(DateFormatter("%Y-%m-%d"))
    panel.set(xlabel="time (days)", ylabel="arrival (UTC)", xlim=(0, times[-1]))
    legend_above(panel)
    return figure
