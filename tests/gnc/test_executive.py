"""On an open orbit the executive hands over to another law, or enters safe mode."""

import numpy as np
import pytest

from gnc.events import Event, Mode
from gnc.messages.step import State
from ground.designing import design_mission
from hil.flight.in_process import Simulation
from tests.support.scenarios import mission


@pytest.mark.parametrize(
    ("safeguards", "mode", "event"),
    [
        (2, Mode.GUIDANCE, Event.HANDED_OVER),
        (1, Mode.GUIDANCE, Event.HANDED_OVER),
        (0, Mode.SAFE, Event.SOLVER_FAILED),
    ],
)
def test_an_open_orbit_is_handed_over_or_else_safe(safeguards, mode, event):
    design = design_mission(flight := mission("acs3-raise-circular"))
    design.table.settings["safeguards"]["version"] = safeguards
    design.table.settings["field"]["enabled"] = safeguards == 2  # older tables had none
    core = (simulation := Simulation(flight, design)).core
    state = np.frombuffer(bytearray(simulation.plant.sense(0)), State.dtype)
    state["velocity"] *= 2  # on an open orbit there is no orbit to plan
    core.exchange(state.tobytes())
    assert (core.command["mode"], core.command["events"]) == (mode, event)
