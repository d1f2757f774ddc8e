"""The named sections of a flight table, and the block that their stages share."""

from importlib import import_module
from typing import Any

from gnc.block import Common
from gnc.jit import kernel
from gnc.messages.avionics import Readings, Status
from gnc.records import Array, Records, Struct, array, scalar
from gnc.stage import Call, Stage
from gnc.vehicle import Vehicle

# Each module has the section's record, `SETTINGS`, and `stage(settings, core)`.
STAGED_SECTIONS = {
    "phase": "gnc.phase",
    "orbit_sensors": "gnc.orbit_sensors.stage",
    "attitude_sensors": "gnc.attitude_sensors.stage",
    "faces": "gnc.faces.stage",
    "commands": "gnc.commands.stage",
    "power": "gnc.power.stage",
    "pointing": "gnc.pointing.stage",
}
ACTUATORS = "actuators"  # a section of the attitude loop's own
SECTIONS = STAGED_SECTIONS | {ACTUATORS: "gnc.attitude.core"}
# A table with any of these has the avionics block in its states and commands.
ON_THE_WIRE = frozenset(STAGED_SECTIONS) - {"phase", "faces"}


class Request(Struct):
    """Asks the pointing stage for an attitude, for one step."""

    is_made: int
    axis: Array = array(3, "In the body's axes")
    toward: Array = array(3, "A unit vector in the mission's frame")
    within: float = scalar("How far apart the two may be", "rad")


class Avionics(Struct):
    readings: Readings
    status: Status
    request: Request


def section_module(name: str) -> Any:
    """Imported only for a table that has the section. Raises ValueError."""
    if name not in SECTIONS:
        raise ValueError(f"the table has a section that this release lacks, {name!r:.40}")
    return import_module(SECTIONS[name])


def avionics_stage(nominals: Records[Vehicle], commons: Records[Common]) -> Stage:
    whole = Avionics.zeros(1)
    end = Call(_end_step, (whole, nominals, commons))
    stage = Stage("avionics", whole, [], [whole["status"]], {"after": end, "silence": end})
    stage.inputs, stage.outputs = [whole["readings"]], [whole["status"]]
    return stage


@kernel
def _end_step(
    wholes: Records[Avionics], nominals: Records[Vehicle], commons: Records[Common]
) -> None:
    """A limit that a stored command has set is put in afresh for each step."""
    wholes[0].request.is_made = 0
    vehicle = commons[0].vehicle
    vehicle.max_turn, vehicle.max_cone = nominals[0].max_turn, nominals[0].max_cone
