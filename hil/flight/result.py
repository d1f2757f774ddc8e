"""The result of a flight and the record of its link, as JSON and as text for a terminal."""

import math
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from gnc.events import MEANINGS
from ground.astro.timescales import DAY, utc_date
from ground.digits import format_number
from ground.laws.tables.design import Design
from ground.mission.attitude import ATTITUDE_OUTCOMES
from ground.mission.common import Mission
from ground.mission.orbit import FILTER_OUTCOMES
from ground.mission.phase import ENDING_OUTCOMES
from ground.output.console import days_and_date
from hil.board.exported import Footprint
from hil.checks.check import Check
from hil.flight.forecast import Forecast
from hil.flight.navigation import FilterHistory
from hil.flight.plant_account import PLANT_OUTCOMES
from hil.flight.statistics import FlightStatistics
from hil.judge.judge import History
from hil.judge.phases import why_missed
from hil.judge.words import NO_GOAL, days
from hil.plant.choice import BUILT_IN
from hil.recording import Recording


@dataclass(frozen=True)
class LinkRecord:
    board: str  # as it describes itself
    retries: int
    restarts: int
    late_commands: int
    faults_injected: dict[str, int]
    host_paused_s: float = 0.0  # while it awaited replies; no latency includes this

    def describe(self) -> str:
        faults = "".join(f", {count:,} × {kind}" for kind, count in self.faults_injected.items())
        counts = f"{self.retries:,} retries, {self.restarts} restarts, {self.late_commands:,} late"
        paused = f"; the host paused for {self.host_paused_s:.1f} s"
        return counts + faults + (paused if self.host_paused_s > 0.1 else "")


_OF_THE_WHOLE = ("name", "plant", "report", *(each.name for each in fields(LinkRecord)))


@dataclass(frozen=True)
class Flight:
    mission: Mission
    design: Design
    folder: Path
    link: LinkRecord
    checks: list[Check]
    statistics: FlightStatistics
    history: History
    ending: str = ""  # why it stopped early, if it did
    filtered: FilterHistory | None = None  # from the host's twin of a board with an orbit filter
    forecast: Forecast = field(default_factory=lambda: Forecast({}))
    footprint: Footprint | None = None  # of an exported core that the harness built
    plant: str = BUILT_IN  # the simulator that was the truth
    # Of the [[phases]] that began, each on its own clock. The mission and design are the first's.
    phases: tuple["Flight", ...] = ()

    @property
    def parts(self) -> tuple["Flight", ...]:
        """Each has one centre and one step."""
        return self.phases or (self,)

    @property
    def phase_name(self) -> str:
        """Empty unless it is one of the [[phases]] of a flight."""
        return self.mission.joins.name if self.mission.joins and not self.phases else ""

    @property
    def unflown(self) -> tuple[str, ...]:
        """The names of the [[phases]] that never began."""
        joins = self.mission.joins
        return joins.itinerary.names[len(self.phases) :] if joins and self.phases else ()

    @cached_property
    def recording(self) -> Recording:
        whole = Recording(self.folder)
        return (
            next(x for x in whole.phases if x.start.name == self.phase_name)
            if self.phase_name
            else whole
        )

    @property
    def headline(self) -> str:
        """What became of the goal. Of [[phases]] it says only which missed, as each has its own."""
        history = self.history
        if not self.phases:
            return history.goal.text
        whole = f"Every phase was flown, in {days(float(history.times[-1]))}."
        return why_missed(history.phases, history.failed_join) or whole

    @property
    def span_text(self) -> str:
        """Of one of the [[phases]]."""
        mission = self.mission
        first, last = ((mission.time_before + t) / DAY for t in (0, self.history.times[-1]))
        return f"days {format_number(first)} to {format_number(last)}, round {mission.centre}"

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def verdict(self) -> str:
        return "pass" if self.passed else "fail"

    @property
    def report(self) -> Path:
        return self.folder / "report.html"

    def summary(self) -> dict[str, Any]:
        """What `fly --json` prints and summary.json holds."""
        statistics = self.statistics
        outcomes = {key: _number(value) for key, value in self.history.outcomes.items()}
        endings = {key: outcomes.pop(key) for key in ENDING_OUTCOMES if key in outcomes}
        navigation = {key: outcomes.pop(key) for key in FILTER_OUTCOMES if key in outcomes}
        turning = {key: outcomes.pop(key) for key in ATTITUDE_OUTCOMES if key in outcomes}
        forces = {key: outcomes.pop(key) for key in PLANT_OUTCOMES if key in outcomes}
        change = {key: outcomes.pop(key) for key in self.history.change_keys}
        elapsed = float(self.history.times[-1])
        return {
            "name": self.mission.name,
            "verdict": self.verdict,
            "goal": asdict(self.history.goal),
            **(self._phase_summaries() if self.phases else {}),
            "guidance_share": self.history.guidance_share,
            "steps": statistics.steps,
            "elapsed_days": elapsed / DAY,
            "end_date": f"{utc_date(self.mission.epoch, self.mission.elapsed + elapsed)}+00:00",
            "ending": self.ending or "complete",
            "commands_sha256": statistics.commands_sha256,
            "change": change,
            **outcomes,
            **endings,
            **turning,
            **self._transfer(),
            **({"navigation": navigation} if navigation else {}),
            **({"hold_cost": self._hold_cost} if self._hold_cost else {}),
            "plant": self.plant,
            **({"plant_forces": forces} if forces else {}),
            "remarks": self.history.remarks,
            "checks": {
                c.name: {"passed": c.passed, "worst": _number(c.worst), "margin": _number(c.margin)}
                for c in self.checks
            },
            "events": {
                event.name: {"count": seen.count, "first_time_s": seen.first_time}
                | MEANINGS[event]._asdict()
                for event, seen in statistics.events.items()
            },
            **{
                key: {"median": d.quantile(0.5), "p999": d.quantile(0.999), "worst": d.worst}
                for key, d in (
                    ("latency_s", statistics.latency),
                    ("compute_time_s", statistics.compute_time),
                )
            },
            "warnings": self.design.warnings,
            **asdict(self.link),
            **(asdict(self.footprint) if self.footprint else {}),
            "report": str(self.report),
        }

    def describe(self) -> list[str]:
        """Lines for a terminal."""
        statistics = self.statistics
        failed = [check for check in self.checks if not check.passed]
        goal, cost = self.history.goal, self._hold_cost
        return [
            f"{self.verdict.upper()}  {self.mission.name}",
            f"goal     {goal.status}. {self.headline}",
            *(
                f'phase    "{x.phase_name}", {x.span_text}: {x.history.goal.status}. {x.headline}'
                for x in self.phases
            ),
            *(f'phase    "{name}": never began.' for name in self.unflown),
            *([f"plant    {self.plant}"] if self.plant != BUILT_IN else []),
            f"steps    {statistics.steps:,}" + (f"; {self.ending}" if self.ending else ""),
            f"checks   {len(self.checks) - len(failed)} of {len(self.checks)} passed",
            *(f"failed   {check.name}: {check.account}" for check in failed if not check.reason),
            f"outcome  {self.outcome_text()}",
            *(f"         {remark}" for remark in self.history.remarks),
            *([f"transfer {text}"] if (text := self.transfer_text()) else []),
            *([f"hold     {cost['text']}"] if cost else []),
            *(
                f"{MEANINGS[event].severity:<9}{MEANINGS[event].text} ({seen.count:,}×)"
                for event, seen in statistics.events.items()
                if MEANINGS[event].severity != "info"
            ),
            f"latency  median {1e3 * statistics.latency.quantile(0.5):.3f} ms,"
            f" worst {1e3 * statistics.latency.worst:.3f} ms",
            f"link     {self.link.describe()}",
            *([f"board    {self.footprint.describe()}"] if self.footprint else []),
            f"report   {self.report}",
        ]

    def outcome_text(self) -> str:
        """The chief outcomes, and those of which something is expected."""
        outcomes = self.history.outcomes
        first = [key for key in ENDING_OUTCOMES if key in outcomes] or list(outcomes)[:3]
        if self.phases:  # the rest tell how one of them ended
            first = ["elapsed_days", *(key for key in first if key.endswith("_days"))]
        first += [key for key in ("days_lost", "redesigns", "peak_wheel_fill") if key in outcomes]
        shown = dict.fromkeys([*first, *(e.key for e in self.mission.expectations)])
        texts = (f"{key} {outcomes.get(key, math.nan):.4g}" for key in shown)
        return ", ".join(texts).replace(" nan", " none")

    def transfer_text(self) -> str:
        """What was designed and what the board last predicted; empty with no such transfer."""
        facts, parts = self._transfer(), []
        if "transfer_days" in facts:
            days = facts["transfer_days"]
            found = days and days_and_date(days, facts["arrival_date"])
            parts.append(f"designed for {found}" if found else "none was found on the ground")
        if "planned_days" in facts:
            margin = f"{100 * self.design.facts['thrust_margin']:.3g} % margin of thrust"
            parts = [f"the least time is {facts['transfer_days']:,.2f} days" for _ in parts]
            parts.append(f"planned for {facts['planned_days']:,.2f} with a {margin}")
        if "predicted_arrival_days" in facts:
            days = facts["predicted_arrival_days"]
            found = days and days_and_date(days, facts["predicted_arrival_date"])
            parts.append(f"the board last predicted {found or 'no arrival'}")
        return "; ".join(parts)

    @property
    def _hold_cost(self) -> Any:
        return None if self.phases else self.design.facts.get("hold_cost")

    def _phase_summaries(self) -> dict[str, Any]:
        """Within each, days and steps count from its own start."""
        flown = [
            {
                "name": x.phase_name,
                "start_days": x.mission.time_before / DAY,
                "start_date": f"{utc_date(x.mission.epoch, 0.0)}+00:00",
                "first_step": x.mission.steps_before,
                "step_s": x.mission.step,
                "centre": x.mission.centre,
                "law": x.design.table.law,
            }
            | {key: value for key, value in x.summary().items() if key not in _OF_THE_WHOLE}
            for x in self.phases
        ]
        goal = asdict(NO_GOAL) | {"status": "not-begun", "text": "This phase never began."}
        unflown = {"start_days": None, "elapsed_days": None, "goal": goal}
        phases = flown + [{"name": name} | unflown for name in self.unflown]
        return {"phases": phases, "failed_join": self.history.failed_join or None}

    def _transfer(self) -> dict[str, Any]:
        facts = {key: self.design.facts.get(key) for key in self.history.planned_keys}
        # A table that only keeps its orbit has no arrival to predict.
        if self.forecast.applies and (facts or self.mission.upload_steps):
            time = self.forecast.last_arrival
            facts["predicted_arrival_days"] = time and time / DAY
            facts["predicted_arrival_date"] = time and f"{utc_date(self.mission.epoch, time)}+00:00"
        return facts


def _number(value: float) -> float | None:
    """JSON has no infinity."""
    return value if math.isfinite(value) else None
