"""The interface of a kind of campaign, and what one finds."""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ground.designing import design_phase
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.output.console import brief, in_columns
from ground.progress import without_advice
from ground.scenario.load import ScenarioSource
from ground.scenario.packed import PackedScenario, pack
from hil.campaign.gate import Successes
from hil.report.junit import JunitCase, verdict_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Job = dict[str, Any]  # jobs and their results are plain JSON, so that they can be stored and sent
Worker = Callable[[ScenarioSource, Job], Job]
Figures = dict[str, Callable[[], "Figure"]]  # by title
Mapper = Callable[[Worker, Iterable[Job], int], Iterator[Job]]  # results, in the jobs' order

_MOST = 40  # rows of a table in a terminal


@dataclass
class Findings:
    kind: str
    rows: list[dict[str, Any]]
    headline: dict[str, Any] = field(default_factory=dict)
    figures: Figures = field(default_factory=dict)
    report: Path | None = None
    warnings: tuple[str, ...] = ()
    prints_rows: bool = field(default=True, kw_only=True)  # or they are only in the files
    failure: str = field(default="", kw_only=True)  # why no run has a result, if none has
    successes: list[Successes] = field(default_factory=list, kw_only=True)
    gate: list[JunitCase] = field(default_factory=list, kw_only=True)  # on those, if one is set

    @property
    def passed(self) -> bool:
        return all(case.verdict == "pass" for case in self.cases())

    def cases(self) -> list[JunitCase]:
        """Those of the gate. With none, a campaign is asked only to give results."""
        if self.gate and not self.failure:
            return self.gate
        found = f"{len(self.rows):,} rows of results"
        if runs := sum(each.runs for each in self.successes):
            found = f"{sum(each.succeeded for each in self.successes):,} of {runs:,} runs succeeded"
        account = self.failure or f"{found}, with no gate"
        return [JunitCase(self.kind, verdict_of(not self.failure), account)]

    def summary(self) -> dict[str, Any]:
        found = {"kind": self.kind, **self.headline, "rows": self.rows, "report": str(self.report)}
        error = {"error": self.failure} if self.failure else {}
        gate = [{"name": c.name, "verdict": c.verdict, "account": c.account} for c in self.gate]
        found |= {"verdict": verdict_of(self.passed), "gate": gate} if gate else {}
        return found | {"warnings": list(self.warnings)} | error

    def describe(self) -> list[str]:
        """Lines for a terminal."""
        lines = _table(self.rows) if self.prints_rows else []
        for key, value in self.headline.items():
            if is_table(value):
                lines += ["", f"{key}:", *_table(value)]
            elif value != []:
                lines.append(f"{key}: {brief(value, 6)}")
        lines += (f"{case.verdict.upper()}  {case.name}: {case.account}" for case in self.gate)
        return [*lines, f"report: {self.report}"]


def is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _table(rows: list[Job]) -> list[str]:
    names = [name for name in rows[0] if name != "goal_text"] if rows else []  # too wide
    shown = (["–" if row[n] is None else brief(row[n], 6) for n in names] for row in rows[:_MOST])
    lines = in_columns([names, *shown])
    if len(rows) > _MOST:
        lines.append(f"({len(rows) - _MOST:,} more rows are in the report)")
    return lines


Study = Callable[[ScenarioSource, Mapper], Findings]


def map_grid(mapper: Mapper, worker: Worker, axes: Mapping[str, Sequence[Any]]) -> list[Job]:
    """A job for each combination of the axes' values. The last axis changes fastest."""
    jobs = (dict(zip(axes, point, strict=True)) for point in product(*axes.values()))
    return list(mapper(worker, jobs, math.prod(map(len, axes.values()))))


def prepare(
    source: ScenarioSource, changes: dict[str, Any], with_advice: bool = False
) -> tuple[Mission, Design]:
    """The mission with these changes, and its design. A process keeps the last few by digest."""
    mission, design = _prepare(pack(source), json.dumps(changes), with_advice)
    for part in mission.flight_parts:  # another of its name may have flown since
        part.compiled.register()
    return mission, design


@lru_cache(maxsize=4)
def _prepare(source: PackedScenario, changes: str, with_advice: bool) -> tuple[Mission, Design]:
    mission = source.mission(json.loads(changes))
    with nullcontext() if with_advice else without_advice():
        return mission, design_phase(mission)
