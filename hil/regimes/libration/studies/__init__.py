"""The campaigns of a mission between the Sun and a planet."""

from functools import partial
from typing import ClassVar

from ground.design.references import design_reference
from ground.designing import design_to_fly
from ground.errors import InputError
from ground.mission.references import Equilibrium, Halo, Transfer
from ground.mission.three_body import EphemerisMission, ThreeBodyMission
from ground.scenario.load import ScenarioSource
from hil.campaign.designs import designs_study
from hil.campaign.regime_studies import RegimeStudies
from hil.campaign.study import Findings, Job, Mapper, Study
from hil.regimes.libration.studies.comparison import attraction_study, comparison_study
from hil.regimes.libration.studies.dispersion import dispersion_study
from hil.regimes.libration.studies.tuning import tuning_study


def _in_circular_problem(study: Study, source: ScenarioSource, mapper: Mapper) -> Findings:
    """These ask whether the sail comes to rest, which among the real bodies it never does."""
    if isinstance(source.mission(), EphemerisMission):
        raise InputError(
            'campaign.kind: with system.ephemeris it is "dispersion", "designs" or "monte-carlo".'
            " The attraction radius is found in the circular problem."
        )
    return study(source, mapper)


class LibrationStudies(RegimeStudies[ThreeBodyMission]):
    offered: ClassVar = {
        "attraction": partial(_in_circular_problem, attraction_study),
        "comparison": partial(_in_circular_problem, comparison_study),
        "tuning": partial(_in_circular_problem, tuning_study),
        "dispersion": dispersion_study,
        "designs": designs_study,
    }

    def is_told(self, key: str) -> bool:
        if key.startswith(("epoch", "duration_", "system.eccentricity")):
            if isinstance(self.mission, EphemerisMission):
                return True
            return key == "epoch" and isinstance(self.mission.reference, Transfer)
        return super().is_told(key)

    def changes_design(self, key: str) -> bool:
        """A parking design's margin, against which a lightness error is judged, has one start."""
        if key.startswith("injection."):
            parks = isinstance(self.mission.reference, Equilibrium | Halo)
            return (
                parks and not self.mission.is_inertial and self.mission.truth.lightness_factor != 1
            )
        return super().changes_design(key)

    def path_facts(self) -> Job:
        if isinstance(self.mission, EphemerisMission):
            return design_to_fly(self.mission).facts
        return design_reference(self.mission.reference, self.mission)[1]


STUDIES = LibrationStudies
