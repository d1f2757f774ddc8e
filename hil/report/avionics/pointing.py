"""Pointing constraints: charts, marks on the time axis, and columns of steps.csv."""

from gnc.records import Array, Records
from ground.output.charts import Chart, Mark
from hil.flight.result import Flight
from hil.recording import Step


def charts(flight: Flight) -> list[Chart]:
    return []


def marks(flight: Flight) -> list[Mark]:
    return []


def columns(steps: Records[Step]) -> dict[str, Array]:
    """Of any flight that has the avionics block."""
    return {}
