"""A user's simulator: finding it by its name, and making sure that it can fly a mission."""

import inspect
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeAlias

from gnc.law_errors import account
from gnc.own.loading import import_named
from ground.errors import InputError, SolverError
from ground.mission.common import Mission
from hil.plant.needs import refuse_unmet_needs

BUILT_IN, BASILISK = "built-in", "basilisk"
_DECLARE = ", or, if the plant does, add {keys} to its attribute `simulates`"


class PlantError(SolverError):
    """A user's simulator raised an exception in flight, or gave a state that cannot be right."""


class UsersPlant(Protocol):
    """It may also have `simulates`, the names in `NEEDS` that it meets, and `notes` on itself."""

    def advance(self, state: Any, command: Any, time: float) -> object:
        """Move `state`, in place, to `time` under `command`."""


class Chosen(NamedTuple):
    """A plant that has been found fit for a mission."""

    name: str
    plant: UsersPlant
    notes: tuple[str, ...]

    def whose(self) -> str:
        """The plant as the subject of a sentence, with the place of its code."""
        if (code := getattr(inspect.unwrap(self.plant.advance), "__code__", None)) is None:
            return f"the plant {self.name}"
        return f"the plant {self.name} ({code.co_filename}, line {code.co_firstlineno})"


PlantChoice: TypeAlias = UsersPlant | Chosen | str | None


def choose_plant(
    mission: Mission, choice: PlantChoice, folders: Sequence[Path] = ()
) -> Chosen | None:
    """None for our own truth. A module is looked for in `folders` first. Raises InputError."""
    if choice is None or (isinstance(choice, str) and choice == BUILT_IN):
        return None
    mission.refuse_phases("--plant", "Only the built-in truth can change its centre and its clock.")
    if isinstance(choice, Chosen):
        return choice
    if isinstance(choice, str):
        name, plant = choice, _made(choice, _factory(choice, folders), mission)
    else:
        name, plant = f"{type(choice).__module__}:{type(choice).__qualname__}", choice
    if isinstance(plant, type):
        raise InputError(f"plant: {plant.__name__} is a class. Give an object of it.")
    if not callable(getattr(plant, "advance", None)):
        raise InputError(
            f"plant: {name} gives {plant!r:.80}, which has no method advance(state, command, time)."
        )
    refuse_unmet_needs(mission, _texts(plant, "simulates"), f"the plant {name}", _DECLARE)
    return Chosen(name, plant, _texts(plant, "notes"))


def users_account(error: BaseException, name: str) -> str:
    """The error and the user's line, once it has been caught just outside their code."""
    inside = error.__traceback__ and error.__traceback__.tb_next
    return account(error.with_traceback(inside), name.partition(":")[0])


def _factory(name: str, folders: Sequence[Path]) -> Callable[[Mission], Any]:
    if name == BASILISK:
        from hil.plant.basilisk import basilisk_plant

        return basilisk_plant
    if not all(name.partition(":")):
        raise InputError(f"plant: give MODULE:NAME or {BASILISK}, not {name!r}.")
    try:
        return import_named(name, folders)
    except ValueError as error:
        raise InputError(f"plant: {error}") from error


def _made(name: str, factory: Callable[[Mission], Any], mission: Mission) -> Any:
    try:
        with redirect_stdout(sys.stderr):  # which may be carrying --json
            return factory(mission)
    except InputError:  # it has refused the mission in its own words
        raise
    except (Exception, SystemExit) as error:
        raise InputError(
            f"plant: {name}, called with the mission, raised {users_account(error, name)}"
        ) from error


def _texts(plant: object, attribute: str) -> tuple[str, ...]:
    given = getattr(plant, attribute, ())
    texts = (given,) if isinstance(given, str) else given
    if isinstance(texts, set | frozenset | list | tuple) and all(type(t) is str for t in texts):
        return tuple(texts)
    raise InputError(f"plant: its `{attribute}` must be a list of strings, not {given!r:.80}.")
