"""What the loop asks of a simulator."""

from typing import Protocol

from gnc.messages.step import Command
from gnc.records import Records
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from hil.plant.choice import Chosen
from hil.plant.outside import OutsidePlant
from hil.plant.simulator import Simulator
from hil.regime_parts import regime_part
from hil.truth.spacecraft import Spacecraft, TrueAvionics


class Plant(Protocol):
    """It senses and moves the spacecraft, and knows nothing of the goal."""

    true_states: Records[Spacecraft]  # of length 1, as a recording holds it
    avionics: Records[TrueAvionics]  # likewise

    def sense(self, step: int) -> bytes:
        """The state that the board is told."""

    def recorded(self) -> bytes:
        """The true state of the step that was last sensed, with any telemetry of the truth's."""

    def advance(self, commands: Records[Command], step: int) -> bool:
        """Fly this step under a length-1 array of the command. False if it can go no further."""


def build_plant(mission: Mission, design: Design) -> Simulator:
    """Our own, at the mission's start."""
    return regime_part(mission, "plant").build(mission, design)


def plant_behind(chosen: Chosen | None, own: Simulator) -> Plant:
    """The user's simulator, with our truth for its senses, or else our truth alone."""
    return OutsidePlant(chosen, own) if chosen else own
