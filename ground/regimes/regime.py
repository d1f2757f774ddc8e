"""The interface of a regime: the modules of its package, and what each of them holds.

Its keys and its laws are read with every scenario. The rest is imported when it is first needed.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from ground.design.controllability.verdict import Controllability
    from ground.laws.law import GroundLaw
    from ground.laws.tables.design import Design, Start
    from ground.mission.common import Mission
    from ground.mission.joins import Berth, Fix, Joins
    from ground.sections.idle import Unread
    from ground.sections.keys import GuidanceSection, Scenario, Study


@dataclass(frozen=True, kw_only=True)
class Keys:
    """`KEYS` in keys.py. Keys are dotted."""

    table: str  # a scenario that has it is of this regime
    title: str  # for messages, as in "a mission with an [orbit]"
    scenario: "type[Scenario]"  # with its own tables
    guidance: "type[GuidanceSection]"  # with its own keys
    shared: tuple[str, ...]  # that it takes, and a regime that does not list them refuses
    extras: tuple[str, ...]  # the same, but refused with a reason of their own, or warned of
    outcomes: tuple[str, ...]  # that [expect] may name
    endings: tuple[str, ...]  # that `until` may name
    usual_campaign: "Callable[[Any], Study]"  # of a scenario
    leads_to: str  # the table of a following phase that names none
    kept: tuple[str, ...] = ()  # the tables that such a phase takes from one of its own regime
    designed: tuple[str, ...] = ()  # the beginnings of those that shape its path
    swept: tuple[str, ...] = ()  # that a sweep over lists replaces
    alternatives: tuple[tuple[str, str], ...] = ()  # pairs that state one thing


class Examples(Protocol):
    """__init__.py, which imports nothing, so that `sailgnc examples` is quick."""

    HEADINGS: tuple[str, ...]

    def heading_of(self, keys: Mapping[str, Any]) -> str | None:
        """For a bundled example; None for another regime's."""


class Builder(Protocol):
    """scenario.py"""

    def build_mission(self, scenario: Any, path: Path, joins: "Joins | None") -> "Mission":
        """With its warnings. Raises KeyProblem."""


class IdleFinder(Protocol):
    """idle.py"""

    def idle_keys(self, scenario: Any, mission: Any) -> "Iterable[Unread]":
        """In its own tables."""

    def idle_guidance(self, scenario: Any, section: Any, mission: Any) -> "Iterable[Unread]":
        """In the guidance of the mission's first phase."""


class Designer(Protocol):
    """design.py, from which its laws fill their tables."""

    OWN_LAW: "GroundLaw"  # it serves any compiled law of a user's

    def start(self, mission: Any, design: "Design") -> "Start":
        """Where the flight of this design begins."""

    def controllability(self, mission: Any) -> "Controllability":
        """Raises InputError if there is no such test."""


class Joiner(Protocol):
    """joins.py, for a mission that is one of a scenario's [[phases]]."""

    def fill_in(self, keys: dict[str, Any], joins: "Joins", following: Keys | None) -> None:
        """Add the keys that a phase may leave out. They are not yet validated."""

    def start(self, mission: Any) -> "Fix":
        """Where it begins, for a first phase of another regime. Raises KeyProblem."""

    def likely_end(self, mission: Any) -> "Fix":
        """With no design: a stand-in, from which the next phase's keys are checked.

        Raises KeyProblem if nothing can follow it.
        """

    def berth(self, mission: Any) -> "Berth | None":
        """Where a cruise before it must end."""

    def foreseen_end(self, mission: Any, design: "Design") -> "Fix":
        """Where and when a flight of this design should end. Raises SolverError if it does not."""

    def times_to_go(self, missions: list[Any]) -> list[float] | None:
        """Of one phase from several starts: the seconds that each takes, to within a constant.

        None if an escape cannot be aimed for it.
        """


class Plotter(Protocol):
    """plots.py"""

    def save_design_plot(self, mission: Any, design: "Design", path: Path) -> None:
        """For `sailgnc design --plot`."""


@dataclass(frozen=True)
class Regime:
    name: str  # of its package, here and in `hil.regimes`

    @property
    def examples(self) -> Examples:
        return self._module("")

    @property
    def keys(self) -> Keys:
        return self._module(".keys").KEYS

    @property
    def builder(self) -> Builder:
        return self._module(".scenario")

    @property
    def idle(self) -> IdleFinder:
        return self._module(".idle")

    @property
    def designer(self) -> Designer:
        return self._module(".design")

    @property
    def joiner(self) -> Joiner:
        return self._module(".joins")

    @property
    def plotter(self) -> Plotter:
        return self._module(".plots")

    @cached_property
    def laws(self) -> "list[GroundLaw]":
        """Each flight law brings the `LAWS` of the module of its name in laws/, if there is one."""
        from gnc.guidance.registry import LAWS

        parts = (f".laws.{module.rpartition('.')[2]}" for module in LAWS.values())
        found = (part for part in parts if find_spec(f"ground.regimes.{self.name}{part}"))
        return [law for part in found for law in self._module(part).LAWS]

    def law(self, name: str | None) -> "GroundLaw":
        """The first by default. A name that is not listed is that of a user's own."""
        if name is None:
            return self.laws[0]
        listed = next((law for law in self.laws if law.name == name), None)
        return listed or replace(self.designer.OWN_LAW, name=name)

    def __reduce__(self) -> tuple[type["Regime"], tuple[str]]:
        """A mission of phases refers to its regimes, and their laws cannot be pickled."""
        return Regime, (self.name,)

    def _module(self, part: str) -> Any:
        return import_module(f"ground.regimes.{self.name}{part}")
