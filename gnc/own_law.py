"""A user's guidance, written in Python, in the place of the table's law."""

import sys
import traceback
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from gnc.core import FlightCore
from gnc.executive import will_guide
from gnc.guidance import baseline
from gnc.link.table import FlightTable
from gnc.physics.sun import sun_position
from gnc.records import Array, Record, new_record

Guide = Callable[[Record, Array, Record], Any]
OwnLaw = Callable[[FlightTable], Guide]


def load_own_law(name: str) -> OwnLaw:
    """From "module:name", looking in the current folder too. Raises ValueError."""
    module, _, attribute = name.partition(":")
    if not (module and attribute):
        raise ValueError(f"--guidance takes module:name, not {name!r}")
    sys.path.append(str(Path.cwd()))
    try:
        return getattr(import_module(module), attribute)
    except Exception as error:
        raise ValueError(f"--guidance: cannot load {name}: {error!r}") from error


class OwnCore(FlightCore):
    """`law(table)` gives `guide(state, sunlight, command)`, which is called for each sound state.

    A normal that it returns is reached within the limits. A quaternion is sent as it is.
    """

    def __init__(self, table: FlightTable, law: OwnLaw) -> None:
        super().__init__(
            FlightTable(baseline.LAW.name, table.vehicle, new_record(baseline.SETTINGS))
        )
        self._guide = _call(law, table)
        self._core = self.block[0]
        will_guide(self.block), sun_position(self._core["vehicle"]["sun"], 0.0)  # compile now

    def step(self) -> None:
        wanted = np.zeros(0)
        if will_guide(self.block):
            sunlight = self.state["position"] - sun_position(
                self._core["vehicle"]["sun"], self.state["time"]
            )
            wanted = _call(
                self._guide, self.state.copy(), sunlight / np.linalg.norm(sunlight), self.command
            )
            if np.shape(wanted) not in ((3,), (4,)):
                raise ValueError(
                    f"your law must return a normal or a quaternion, not {wanted!r:.60}"
                )
        if len(wanted) == 3:
            self._core["settings"]["normal"] = wanted
        super().step()
        if len(wanted) == 4:
            self.command["quaternion"] = wanted
        elif not np.isfinite(wanted).all():
            self.command["wanted_normal"] = wanted  # so that the harness sees it


def _call(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except Exception as error:
        where = traceback.extract_tb(error.__traceback__)[-1]
        raise ValueError(
            f"your law raised {error!r} at {where.filename}, line {where.lineno}"
        ) from error
