"""The table of a user's compiled law that follows a path: it is given the path, and no gains."""

import numpy as np

from gnc.guidance.registry import find_law
from gnc.guidance.tracking.records import COLUMNS
from gnc.records import Array, new_record
from gnc.table import FlightTable
from gnc.vehicle import Vehicle


def reference_table(
    law: str, vehicle: Vehicle, system: tuple[float, ...], rows: Array
) -> FlightTable:
    """`system` is the mass ratio, the units of length and time, and the time to repeat from.

    Each row has a time, a position, a velocity, an acceleration and a normal, in those units.
    """
    settings = new_record(find_law(law).settings)
    settings["system"] = system
    grid = np.pad(rows, ((0, 0), (0, COLUMNS - rows.shape[1])))
    return FlightTable(law, vehicle, settings, grid)
