"""A campaign's verdict: whether enough of its runs succeeded."""

from typing import NamedTuple

from ground.errors import InputError
from ground.scenario.idle.campaign import campaign_kind, why_no_gate
from ground.sections.keys import Scenario
from hil.report.junit import JunitCase, verdict_of


class Successes(NamedTuple):
    """Of one set of runs."""

    name: str
    succeeded: int
    runs: int


def least_share(scenario: Scenario, asked: float | None) -> float | None:
    """The share that was asked for, or else the scenario's; None for no gate."""
    if asked is None:
        return scenario.campaign.min_success
    if not 0 < asked <= 1:
        raise InputError(f"--min-success: give a share above 0 and at most 1, not {asked:g}.")
    if reason := why_no_gate(campaign_kind(scenario)):
        raise InputError(f"--min-success: {reason}")
    return asked


def gate_cases(successes: list[Successes], least: float | None) -> list[JunitCase]:
    """Each set of runs must reach the share by itself."""
    if least is None:
        return []
    if not successes:
        reason = "the scenario has no goal and no [expect], so no run can succeed or fail"
        return [JunitCase("successes", "fail", reason)]
    return [
        JunitCase(
            name,
            verdict_of(succeeded / runs >= least),
            f"{succeeded:,} of {runs:,} runs succeeded, a share of {succeeded / runs:.6g}"
            f" (must be ≥ {least:.6g})",
        )
        for name, succeeded, runs in successes
    ]
