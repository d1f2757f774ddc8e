"""Idle keys: those whose value changes no flight, check, design or campaign."""

from collections.abc import Iterable
from typing import NamedTuple, get_args

from ground.laws.law import GroundLaw
from ground.sections.keys import Actuator, Scenario

NEEDS_ATMOSPHERE = 'it needs an orbit of the Earth with environment.atmosphere = "nrlmsise-00"'
NEEDS_BUILT_IN = "your own law does not read it. It needs a built-in law"
ENDING_DECIDES = "the ending decides the goal. It counts in a flight with no `until`"

# A dotted table, some of its keys, and what would make them count. Those that are given are idle.
Unread = tuple[str, str, str]


class Idle(NamedTuple):
    key: str  # dotted
    remedy: str
    entry: str = ""  # which of several [[faults]] or [[uploads]]

    def __str__(self) -> str:
        return f"{self.key} has no effect{self.entry}: {self.remedy}"


def needs_steering(laws: Iterable[GroundLaw]) -> str:
    names = " or ".join(f'"{law.name}"' for law in laws if law.has_goal)
    return f"an unsteered sail does not read it. It needs law = {names}"


def among_actuators(names: tuple[str, ...]) -> str:
    return " or ".join(f'"{name}"' for name in names) + " in guidance.actuators"


def actuators_flown(scenario: Scenario) -> set[str]:
    return {name for guidance in scenario.guidances for name in guidance.actuators}


def actuators_used(scenario: Scenario) -> set[str]:
    """With those that a comparison fits in place of the scenario's own."""
    if scenario.campaign.kind != "comparison":
        return actuators_flown(scenario)
    fitted = set().union(*scenario.campaign.actuator_sets) or set(get_args(Actuator))
    return actuators_flown(scenario) | fitted
