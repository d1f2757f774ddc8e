"""The interface by which a regime offers its campaigns, and informs those that all regimes have."""

from collections.abc import Mapping
from typing import ClassVar, Generic, TypeVar

from ground.mission.common import Mission
from hil.campaign.study import Job, Study
from hil.regime_parts import regime_part

M = TypeVar("M", bound=Mission)

_ATTITUDE_TRUTH = tuple(
    f"attitude.{key}"
    for key in ("rate_", "quaternion", "wheels.momenta", "centre_of_", "facets", "residual_")
)


class RegimeStudies(Generic[M]):
    offered: ClassVar[Mapping[str, Study]]  # by `campaign.kind`, beside Monte Carlo

    def __init__(self, mission: M) -> None:
        self.mission = mission

    def is_told(self, key: str) -> bool:
        """Whether the flight table can depend on this key. It is told how noisy states are."""
        if key.startswith("truth."):
            return "noise" in key and not key.startswith("truth.settings.")
        return not key.startswith(
            ("injection.", "sensors.", "bench.settings.", "faults[", *_ATTITUDE_TRUTH)
        )

    def changes_design(self, key: str) -> bool:
        """Whether a run that draws this key needs a design of its own."""
        return self.is_told(key) or key.startswith("attitude.rate_")  # it can set the default step

    def plotted(self, outcomes: list[str]) -> list[str]:
        """Those of a Monte Carlo that its report shows."""
        return outcomes

    def path_facts(self) -> Job:
        """Of the designed path, with no flight table. It is asked only if "designs" is offered."""
        raise NotImplementedError


def studies_of(mission: Mission) -> RegimeStudies[Mission]:
    return regime_part(mission, "studies").STUDIES(mission)
