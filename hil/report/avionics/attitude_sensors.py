"""The attitude filter's errors against its bounds: their chart, and their columns of steps.csv."""

import math

import numpy as np

from gnc.records import Array, Records
from ground.output.charts import Chart, Curve, Panel
from ground.output.colours import GREY, SERIES
from hil.checks.attitude_sensors import attitude_errors, is_attitude_known
from hil.flight.result import Flight
from hil.recording import Step
from hil.report.step_curves import flight_curves
from hil.truth.sensors.star_tracker import Blinded

_SHOWN = 98  # per cent of the time, since the first bounds are far wider


def charts(flight: Flight) -> list[Chart]:
    if (sensors := flight.mission.attitude_sensors) is None:
        return []
    curves = flight_curves(
        flight,
        errors=lambda steps: _while_known(steps, attitude_errors(steps["truth"], steps["command"])),
        bounds=lambda steps: _while_known(steps, 3 * steps["command"]["attitude_deviation"]),
        blinded=_blinded,
    )
    panels = []
    for axis, error, bound in zip("XYZ", curves["errors"], curves["bounds"], strict=True):
        drawn = [bound.named("3σ bounds", GREY), bound._replace(y=-bound.y, colour=GREY)]
        times = np.linspace(bound.x[0], bound.x[-1], 1000)
        sizes = np.fmax(*(np.interp(times, each.x, np.abs(each.y)) for each in (bound, error)))
        most = 1.4 * np.nanpercentile(sizes, _SHOWN) if np.isfinite(sizes).any() else 180.0
        panels.append(
            Panel(
                f"estimate's error about {axis} (deg)",
                [*drawn, error.named("error")],
                view=(-most, most),
            )
        )
    if sensors.star_tracker and any(np.isfinite(each.y).any() for each in curves["blinded"]):
        causes = map(Curve.named, curves["blinded"], ("Sun", "body", "turn"), SERIES)
        panels.append(Panel("tracker blinded by", list(causes), view=(0, 4)))
    return [Chart("The attitude filter", panels)]


def columns(steps: Records[Step]) -> dict[str, Array]:
    """Of any flight that has the avionics block. They are NaN if it has no such filter."""
    truth, commands = steps["truth"], steps["command"]
    errors = np.degrees(attitude_errors(truth, commands))
    deviations = np.where(np.isnan(errors), math.nan, np.degrees(commands["attitude_deviation"]))
    return {
        **{f"attitude_error_{axis}_deg": x for axis, x in zip("xyz", errors.T, strict=True)},
        **{f"attitude_sigma_{axis}_deg": x for axis, x in zip("xyz", deviations.T, strict=True)},
        "attitude_sources": commands["attitude_sources"],
        "tracker_blinded": truth["tracker_blinded"],
        "rod_pause_s": commands["rod_pause"],
    }


def _while_known(steps: Records[Step], angles: Array) -> Array:
    return np.where(is_attitude_known(steps["command"])[:, None], np.degrees(angles), math.nan)


def _blinded(steps: Records[Step]) -> Array:
    """A level for each cause, while it lasts."""
    bits = steps["truth"]["tracker_blinded"][:, None] & np.array(list(Blinded), "u8")
    return np.where(bits, np.arange(1.0, len(Blinded) + 1), math.nan)
