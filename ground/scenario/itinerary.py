"""A scenario with [[phases]] becomes its first phase, from which the others are built in turn."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ground.astro.timescales import utc_dates
from ground.errors import InputError
from ground.mission.common import Mission
from ground.mission.joins import Berth, Elapsed, Fix, JoinError, Joins
from ground.mission.own import OwnChoice
from ground.regimes.regime import Regime
from ground.regimes.registry import find_regime
from ground.scenario.build import build_mission, check_outcomes, validated
from ground.scenario.idle.find import idle_keys
from ground.scenario.phases import (
    Keys,
    keys_of_phase,
    phase_names,
    phase_regimes,
    start_keys,
    untaken_keys,
)
from ground.scenario.schema import takes
from ground.sections.bench import build_expectation
from ground.sections.common import build_epoch
from ground.sections.idle import Idle
from ground.sections.keys import Scenario
from ground.sections.problems import KeyProblem

_FOR_SOME_PHASES = "environment", "guidance", "step_s"


@dataclass(eq=False)
class ScenarioItinerary:
    keys: Keys
    path: Path
    names: tuple[str, ...]
    regimes: list[Regime]
    epoch: datetime
    whole: dict[str, Any]  # fields of a `Mission` that are the whole scenario's
    outline: tuple[Mission, ...] = ()
    berths: dict[int, Berth | None] = field(default_factory=dict)  # that each phase must reach
    flight_parts: tuple[OwnChoice, ...] | None = None

    def phase(self, index: int, entry: Fix, before: Elapsed) -> Mission:
        try:
            return self.built(index, entry, before)[1]
        except (KeyProblem, InputError) as problem:
            last, name = self.names[index - 1 : index + 1]
            raise JoinError(f'"{name}" cannot begin where "{last}" ends. {problem}') from None

    def built(self, index: int, entry: Fix | None, before: Elapsed) -> tuple[Scenario, Mission]:
        """Raises KeyProblem."""
        joins = Joins(self, index, before, entry, self.berths.get(index), self.flight_parts)
        keys = keys_of_phase(self.keys, self.regimes, index)
        if index:
            (date,) = utc_dates(self.epoch, [before.time])
            keys["epoch"] = datetime.fromisoformat(date).replace(tzinfo=UTC)
        later = self.regimes[index + 1 : index + 2]
        with self._in_phase(index):
            self.regimes[index].joiner.fill_in(keys, joins, later[0].keys if later else None)
            scenario = validated(keys, self.path.parent)
            return scenario, replace(build_mission(scenario, self.path, joins), **self.whole)

    def sketch(self, start: Fix | None) -> list[tuple[Scenario, Mission]]:
        """Each phase, from where the one before is likely to end."""
        built, entry, known = [], start, self.outline
        for index, regime in enumerate(self.regimes):
            built.append(self.built(index, entry, Elapsed()))
            self.outline = (*(mission for _, mission in built), *known[index + 1 :])
            if index + 1 < len(self.regimes):
                with self._in_phase(index):
                    entry = regime.joiner.likely_end(built[-1][1])
        return built

    @contextmanager
    def _in_phase(self, index: int) -> Iterator[None]:
        try:
            yield
        except KeyProblem as problem:
            table = problem.key.partition(".")[0]
            own = self.keys["phases"][index]
            is_shared = not _is_given(own, problem.key) and (
                _is_given(self.keys, problem.key) or (table in self.keys and table not in own)
            )
            said = f'in the phase "{self.names[index]}", {problem.message}'
            if is_shared and index and table in _FOR_SOME_PHASES:
                said += " To give it to some phases alone, move it into those."
            if is_shared:
                raise KeyProblem(problem.key, said if index else problem.message) from None
            raise KeyProblem(f"phases.{problem.key}", said, index) from None


def first_phase(
    keys: Keys, scenario: Scenario, path: Path, **whole: Any
) -> tuple[Mission, list[Idle]]:
    """With the idle keys of them all. Every phase's keys are checked. Raises KeyProblem."""
    names, regimes = phase_names(keys), phase_regimes(keys)
    check_outcomes(scenario, regimes)
    whole["expectations"] = tuple(build_expectation(*item) for item in scenario.expect.items())
    itinerary = ScenarioItinerary(keys, path, names, regimes, build_epoch(scenario), whole)
    start = _start(start_keys(keys, regimes[0]), path)
    itinerary.sketch(start)
    later = zip(regimes[1:], itinerary.outline[1:], strict=True)
    itinerary.berths = dict(enumerate(regime.joiner.berth(each) for regime, each in later))
    parts = {(x.kind, x.name): x for each in itinerary.outline for x in each.flight_parts}
    itinerary.flight_parts = tuple(parts.values())
    built = itinerary.sketch(start)
    _require_one_link(itinerary)
    return built[0][1], _idle_keys(itinerary, built)


def _require_one_link(itinerary: ScenarioItinerary) -> None:
    """One board flies them all, and its states and commands have one layout and one frame."""
    first, *later = (replace(each.messages, centre="") for each in itinerary.outline)
    for index, messages in enumerate(later, 1):
        if messages != first:
            odd = [block.text for block in {*messages.blocks} ^ {*first.blocks}]
            lacking = odd[0] if odd else "states in EME2000"
            names = itinerary.names[0], itinerary.names[index]
            problem = 'only one of "{}" and "{}" has {}, and one link serves both.'
            raise KeyProblem("phases", problem.format(*names, lacking), index)


def _start(keys: Keys | None, path: Path) -> Fix | None:
    """As for a launch state that goes straight on to a reference."""
    if keys is None:
        return None
    mission = build_mission(validated(keys, path.parent), path)
    return find_regime(mission.regime).joiner.start(mission)


def _idle_keys(itinerary: ScenarioItinerary, built: list[tuple[Scenario, Mission]]) -> list[Idle]:
    """A shared key counts if it does in any phase."""
    found, keys, regimes = [], itinerary.keys, itinerary.regimes
    idle = [{each.key: each for each in idle_keys(*phase)} for phase in built]
    for name, phase, unread in zip(itinerary.names, keys["phases"], idle, strict=True):
        for key, each in unread.items():
            takers = (x for x, regime in zip(idle, regimes, strict=True) if takes(regime, key))
            if _is_given(phase, key):
                found.append(Idle(f"phases.{key}", each.remedy, f' in the phase "{name}"'))
            elif _is_given(keys, key) and all(key in other for other in takers):
                found.append(each)
    untaken = (
        Idle(key, "no phase is of a kind that reads it") for key in untaken_keys(keys, regimes)
    )
    return list(dict.fromkeys([*found, *untaken]))


def _is_given(keys: Any, dotted: str) -> bool:
    for part in dotted.split("."):
        if isinstance(keys, list):
            return True
        if not isinstance(keys, dict) or part not in keys:
            return False
        keys = keys[part]
    return True
