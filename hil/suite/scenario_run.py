"""What a suite does with one scenario: its flight, its campaign, or both."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gnc.events import Event
from gnc.law_errors import LawError
from gnc.link.serial_port import LinkError
from ground.earlier_runs import CAMPAIGN_FOLDER, clear_earlier_run
from ground.errors import InputError, SolverError
from ground.laws.own import guidance_changes
from ground.output import console
from ground.scenario.idle.campaign import campaign_kind
from ground.scenario.load import ScenarioSource, read_scenario
from hil import harness
from hil.board.requests import NoAnswer
from hil.board.targets import Target
from hil.campaign.run import run_campaign
from hil.flight.over_link import INTERRUPTED
from hil.plant.choice import choose_plant
from hil.suite.case import FlyOptions, Outcome

# These put values of their own in the scenario's place, so its own flight need not be sound.
_GRIDS = ("sweep", "designs", "comparison")


class ScenarioRun:
    def __init__(self, scenario: str, folder: Path, options: FlyOptions) -> None:
        self._scenario, self._folder, self._options = scenario, folder, options
        self._outcome = Outcome()
        self._accounts: dict[bool, list[str]] = {True: [], False: []}  # by whether it passed

    def run(self) -> Outcome:
        """Raises KeyboardInterrupt if it is cut short."""
        outcome, folder = self._outcome, self._folder
        with self._failing_on_errors():
            clear_earlier_run(folder)
            clear_earlier_run(folder / CAMPAIGN_FOLDER)
            self._run_parts(read_scenario(self._scenario))
        outcome.verdict = "fail" if self._accounts[False] else "pass"
        accounts = self._accounts[False] or self._accounts[True]
        outcome.account = "; ".join(text.rstrip(".") for text in accounts)
        return outcome

    def _run_parts(self, source: ScenarioSource) -> None:
        options, outcome = self._options, self._outcome
        changes = guidance_changes(options.guidance, source.path.parent, bool(options.board))
        scenario = source.scenario(changes)
        kind = campaign_kind(scenario) if "campaign" in scenario.model_fields_set else ""
        is_gated, is_plain = scenario.campaign.min_success is not None, options == FlyOptions()
        if is_gated and options.guidance:
            raise InputError(
                "campaign.min_success: a campaign flies the scenario's own parts, so its gate says"
                " nothing of --own. Name yours in the scenario, as in guidance.law"
            )
        if is_gated and options.plant:
            raise InputError(
                "campaign.min_success: a campaign flies the built-in truth, so its gate says"
                " nothing of --plant. Run this scenario in a suite without that option"
            )
        if kind not in _GRIDS or not is_plain:
            with self._failing_on_errors():
                self._fly(source, changes)
        if kind and (is_plain or is_gated):
            self._run_campaign(source, kind)
        if kind and not is_plain:
            fate = "flew on the host, with" if is_gated else "was left out, since it takes"
            outcome.notes.append(f"Its campaign {fate} none of the flights' options.")

    def _fly(self, source: ScenarioSource, changes: dict[str, object]) -> None:
        options, outcome = self._options, self._outcome
        mission = source.mission(changes)
        outcome.title = mission.name
        outcome.ran.append("flight")
        target = Target(guidance=options.guidance, board=options.board)
        plant = choose_plant(mission, options.plant, [source.path.parent])
        flight = harness.fly(
            mission, self._folder, target=target, force=True, plant=plant, warn=self._warn
        )
        if flight.ending == INTERRUPTED:
            raise KeyboardInterrupt
        failed = {check.name: check.account for check in flight.checks if not check.passed}
        goal = flight.history.goal.status
        self._accounts[False] += (f"{name}: {account}" for name, account in failed.items())
        passed = f"{len(flight.checks)} checks passed"
        self._accounts[True].append(passed + ("" if goal == "none" else f", goal {goal}"))
        fell_silent = Event.LINK_SILENT in flight.statistics.events
        outcome.may_be_load = bool(failed) and (
            "deadline" in failed or flight.link.late_commands > 0 or fell_silent
        )

    def _run_campaign(self, source: ScenarioSource, kind: str) -> None:
        outcome = self._outcome
        outcome.title = outcome.title or source.mission().name
        outcome.ran.append(kind)
        folder = self._folder / CAMPAIGN_FOLDER
        findings = run_campaign(source, folder, workers=1, force=True, warn=self._warn)
        for case in findings.cases():
            self._accounts[case.verdict == "pass"].append(f"{case.name}: {case.account}")

    def _warn(self, warning: str) -> None:
        if warning not in self._outcome.warnings:
            self._outcome.warnings.append(warning)
            console.warn(warning)

    @contextmanager
    def _failing_on_errors(self) -> Iterator[None]:
        try:
            yield
        except (InputError, SolverError, LawError, LinkError) as error:
            self._accounts[False].append(str(error))
            self._outcome.may_be_load |= isinstance(error, NoAnswer)
