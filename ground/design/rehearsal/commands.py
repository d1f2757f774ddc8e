"""Stored commands in a rehearsal, which runs the board's own stages for them."""

from collections.abc import Callable
from dataclasses import replace

from gnc.core import FlightCore
from gnc.stage import Call
from gnc.table import FlightTable
from ground.design.avionics import commands, pointing
from ground.mission.common import Mission


def with_commands(mission: Mission, table: FlightTable) -> FlightTable:
    """For a sail that turns at once, as fast as its wheels allow, with this table's step."""
    if not mission.commands:
        return table
    sail, step = replace(mission.sail, max_slew=mission.slew_limit), float(table.vehicle.step)
    plain = replace(mission, sail=sail, step=step, attitude=None, attitude_sensors=None)
    added = {"commands": commands.section(mission, table)}
    added["pointing"] = pointing.section(plain, table)
    return replace(table, sections={**table.sections, **added})


def step_of(core: FlightCore) -> Callable[..., None]:
    """What takes the place of its guidance kernel."""
    if not core.avionics:
        return core.kernel
    calls = *core.calls("before"), Call(core.kernel, (core.block, core.grid)), *core.calls("after")

    def step(*_: object) -> None:
        for kernel, arguments in calls:
            kernel(*arguments)

    return step
