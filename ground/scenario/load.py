"""Read a scenario file, or a bundled example."""

import pickle
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from itertools import islice, pairwise, product
from pathlib import Path
from typing import Any

from ground.errors import InputError
from ground.formats.nesting import TOO_DEEP, is_too_deep, require_shallow_toml
from ground.formats.text import parse_epoch, read_text
from ground.mission.common import Mission
from ground.regimes.registry import REGIMES
from ground.scenario.build import build_mission, validated
from ground.scenario.catalogue import find_scenario
from ground.scenario.distributions import draw_runs
from ground.scenario.idle.campaign import campaign_kind, varied_keys
from ground.scenario.idle.find import idle_keys
from ground.scenario.itinerary import first_phase
from ground.scenario.numeric_keys import changes_for, key_parts
from ground.scenario.problems import line_of
from ground.scenario.syntax import explain_syntax
from ground.sections.attitude import attitude_warnings
from ground.sections.idle import Idle
from ground.sections.keys import FORMAT_VERSION, Scenario
from ground.sections.problems import KeyProblem

_MAX_SCENARIO_BYTES = 1 << 20
_MOST_VARIANTS = 64  # of a campaign's grid, looked at for idle keys
_DRAWS_LOOKED_AT = 4


@dataclass(frozen=True)
class ScenarioSource:
    """A scenario's text, from which missions are built as it stands or with some keys changed."""

    text: str
    path: Path  # files that it names are found beside this

    def mission(self, changes: Mapping[str, Any] | None = None) -> Mission:
        """`changes` maps dotted keys, such as "orbit.a_km", to new values; None removes a key."""
        with self.naming_lines():
            scenario, mission, idle = self._built(changes or {})
            idle = self._idle_over_campaign(scenario, idle, changes or {})
        warnings = *map(str, idle), *attitude_warnings(mission.attitude), *mission.warnings
        return replace(mission, warnings=warnings)

    def scenario(self, changes: Mapping[str, Any] | None = None) -> Scenario:
        with self.naming_lines():
            return validated(self.keys(changes or {}), self.path.parent)

    def keys(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """As nested tables, not yet validated. Raises KeyProblem."""
        keys: dict[str, Any] = pickle.loads(_parsed(self.text, self.path))
        for dotted, value in changes.items():
            if is_too_deep(value, dotted.count(".") + 1):
                raise KeyProblem(dotted, f"this is {TOO_DEEP}")
            _change(keys, dotted, deepcopy(value))
        _read_epoch(keys)
        return keys

    @contextmanager
    def naming_lines(self) -> Iterator[None]:
        """Turns a KeyProblem into an InputError that names the file and the line."""
        try:
            yield
        except KeyProblem as problem:
            line = line_of(problem.key, self.text, problem.entry)
            raise InputError(f"{self.path}{f', line {line}' if line else ''}: {problem}") from None

    def _idle_over_campaign(
        self, scenario: Scenario, idle: list[Idle], changes: Mapping[str, Any]
    ) -> list[Idle]:
        """A key counts if it does in any case of the campaign, and the varied keys may be idle."""
        if campaign_kind(scenario) == "monte-carlo" and scenario.campaign.distributions:
            return self._idle_over_draws(scenario, idle, changes)
        vary = varied_keys(scenario)
        if not vary or vary.keys() & changes.keys():  # the latter is one case of the grid
            return idle
        cases = []
        for values in islice(product(*map(_extremes, vary.values())), _MOST_VARIANTS):
            with suppress(InputError, KeyProblem):  # which the campaign reports
                case = restated(dict(zip(vary, values, strict=True)))
                cases.append(self._idle_with({**changes, **case}))
        return _idle_in_all(idle, cases, "campaign.vary", list(vary))

    def _idle_over_draws(
        self, scenario: Scenario, idle: list[Idle], changes: Mapping[str, Any]
    ) -> list[Idle]:
        """Raises KeyProblem if none of the first draws makes a mission."""
        cases, problems = [], []
        for drawn in draw_runs(scenario, _MOST_VARIANTS):
            try:
                cases.append(self._idle_with({**changes, **drawn_changes(scenario, drawn)}))
            except (InputError, KeyProblem) as problem:
                problems.append(self.without_path(problem))
            if len(cases) == _DRAWS_LOOKED_AT:
                break
        if not cases:
            raise KeyProblem(
                "campaign.distributions",
                f"none of the first {_MOST_VARIANTS} draws is valid. In the first, {problems[0]}",
            )
        keys = [re.sub(r"\[\d+\]", "", key) for key in scenario.campaign.distributions]
        own = [each for each in idle if each.key.startswith("campaign.")]
        others = [each for each in idle if each not in own]
        return _idle_in_all(others, cases, "campaign.distributions", keys) + own

    def _idle_with(self, changes: Mapping[str, Any]) -> dict[str, str]:
        return {x.key: x.remedy for x in self._built(changes)[2]}

    def _built(self, changes: Mapping[str, Any]) -> tuple[Scenario, Mission, list[Idle]]:
        scenario = self.scenario(changes)
        written: dict[str, Any] = {"text": self.text, "changes": dict(changes)}
        if scenario.phases:
            return scenario, *first_phase(self.keys(changes), scenario, self.path, **written)
        mission = replace(build_mission(scenario, self.path), **written)
        return scenario, mission, idle_keys(scenario, mission)

    def without_path(self, problem: Exception) -> str:
        """Its message, without the file and the line, which did not hold the value at fault."""
        return re.sub(rf"^{re.escape(str(self.path))}(, line \d+)?: ", "", str(problem))


def _idle_in_all(
    idle: list[Idle], cases: list[dict[str, str]], table: str, varied: list[str]
) -> list[Idle]:
    always = {k: why for k, why in (cases or [{}])[0].items() if all(k in c for c in cases)}
    named = {each.key for each in idle}
    return [each for each in idle if not cases or each.key in always] + [
        Idle(f"{table}.{key}", always[idle_key])
        for key in dict.fromkeys(varied)
        for idle_key in always
        if f"{key}.".startswith(f"{idle_key}.") and f"{table}.{key}" not in named
    ]


def drawn_changes(scenario: Scenario, drawn: Mapping[str, float]) -> dict[str, Any]:
    """The changes that make one run of a Monte Carlo campaign a scenario of its own."""
    displaced = {key: None for key in restated(drawn) if key not in drawn}
    return changes_for(scenario, drawn) | displaced | {"campaign": None}


def restated(changes: Mapping[str, Any]) -> dict[str, Any]:
    """These changes, after removing the scenario's other way to state each element in them."""
    pairs = [pair for regime in REGIMES for pair in regime.keys.alternatives]
    pairs += [(second, first) for first, second in pairs]
    return {other: None for key, other in pairs if key in changes} | dict(changes)


def read_scenario(scenario: str | Path) -> ScenarioSource:
    path = find_scenario(scenario)
    return ScenarioSource(read_text(path, _MAX_SCENARIO_BYTES), path)


def load_mission(scenario: str | Path, changes: Mapping[str, Any] | None = None) -> Mission:
    """Raises InputError, naming the file, the line, the key and the remedy."""
    return read_scenario(scenario).mission(changes)


def _extremes(values: list[Any]) -> list[Any]:
    """Every choice, and the least and greatest number."""
    numbers = sorted(value for value in values if not isinstance(value, str))
    choices = [value for value in values if isinstance(value, str)]
    return list(dict.fromkeys([*choices, *numbers[:1], *numbers[-1:]]))


def _change(keys: dict[str, Any], dotted: str, value: Any) -> None:
    """One of a list of tables is named by its place, as in phases[0].step_s."""
    *path, key = key_parts(dotted)
    table: Any = keys
    for before, part in pairwise(["", *path, key]):
        if isinstance(part, str) and not isinstance(table, dict):
            raise KeyProblem(dotted, f"{before} is not a table of keys.")
        if isinstance(part, int) and not (isinstance(table, list) and part < len(table)):
            raise KeyProblem(dotted, f"{before} has no entry [{part}]. The first is [0].")
        holder, table = table, table[part] if isinstance(part, int) else table.setdefault(part, {})
    if value is None or isinstance(key, str):
        del holder[key]
    if value is not None:
        holder[key] = value


@lru_cache(maxsize=1)
def _parsed(text: str, path: Path) -> bytes:
    """Pickled, so that each run of a campaign gets a copy quickly."""
    require_shallow_toml(text, path)
    try:
        keys = tomllib.loads(text)
    except ValueError as error:
        raise explain_syntax(error, text, path) from None
    if is_too_deep(keys):
        raise InputError(f"{path}: its tables or lists are {TOO_DEEP}")
    if isinstance(version := keys.get("format"), int) and version > FORMAT_VERSION:
        raise KeyProblem("format", f"this sailgnc reads format {FORMAT_VERSION}. Get a newer one.")
    return pickle.dumps(keys)


def _read_epoch(keys: dict[str, Any]) -> None:
    """A quoted epoch, or a bare date, is read as orbit files' epochs are."""
    if isinstance(epoch := keys.get("epoch"), str) or type(epoch) is date:
        try:
            keys["epoch"] = parse_epoch(str(epoch), "epoch")
        except InputError:
            raise KeyProblem("epoch", "write it as in epoch = 2026-06-02T00:00:00Z.") from None
