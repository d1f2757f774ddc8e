"""The battery and the arrays: their chart, and their columns of steps.csv."""

from gnc.records import Array, Records
from ground.output.charts import Chart, Level, Panel
from ground.output.colours import GREY
from hil.flight.result import Flight
from hil.recording import Step
from hil.report.step_curves import flight_curves


def charts(flight: Flight) -> list[Chart]:
    if (power := flight.mission.power) is None:
        return []
    charge, arrays = flight_curves(
        flight,
        charge=lambda steps: 100 * steps["truth"]["charge"],
        arrays=lambda steps: steps["truth"]["array_power"],
    ).values()
    panels = [
        Panel("charge (%)", charge, [Level(100 * power.min_charge, "least")], view=(0, 102)),
        Panel("arrays (W)", arrays, [Level(power.load, "load", GREY)]),
    ]
    return [Chart("Power", panels)]


def columns(steps: Records[Step]) -> dict[str, Array]:
    return {"charge": steps["truth"]["charge"], "array_power_w": steps["truth"]["array_power"]}
