"""From one of a scenario's [[phases]] to the next, over a link or in process."""

from collections.abc import Callable
from typing import TypeVar

from ground.errors import InputError, SolverError
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.mission.joins import JoinError
from ground.regimes.foresight import design_following
from hil.flight.loop import Loop
from hil.judge.judge import History
from hil.judge.phases import has_ended_well

Flown = TypeVar("Flown")


def next_phase(
    loop: Loop,
    history: History,
    design: Callable[[Mission], Design],
    begin: Callable[[Mission, Design], Flown],
) -> Flown | None:
    """Designed from the ground's estimate, and made ready by `begin`. Raises JoinError.

    None if the mission ends with the phase that the loop has flown, whose history that is.
    """
    mission, joins = loop.mission, loop.mission.joins
    if not joins or joins.is_last or not has_ended_well(mission, history):
        return None
    following = design_following(mission, loop.fix(), loop.steps * mission.step, loop.steps, design)
    try:
        return begin(*following)
    except (InputError, SolverError) as error:
        name = joins.itinerary.names[joins.index + 1]
        raise JoinError(f'"{name}" cannot begin where "{joins.name}" ends: {error}') from None
