"""Show the judge true states that no board has flown."""

import numpy as np

from ground.laws.tables.design import Design
from hil.judge.board import BOARD_LOG
from hil.judge.judge import Trajectory, build_judge


def quiet_log(times):
    """For samples of a flight with no board: always in guidance, and with no events."""
    log = np.zeros(len(times), BOARD_LOG)
    log["time"], log["steps"], log["guided_steps"] = times, *[np.arange(len(times))] * 2
    return log


def judged(mission, states, design=None, **ending):
    """An orbit with no transfer needs no design."""
    judge = build_judge(mission, design or Design(None, {}, (), None))
    return judge.history(Trajectory(states, quiet_log(states["time"]), states[-1:], **ending))


def judged_flight(simulation, states):
    """On these samples of a simulation, in place of its own."""
    ending = {"is_stopped": simulation.is_stopped, "has_arrived": simulation.has_arrived}
    return judged(simulation.mission, states, simulation.judge.design, **ending)
