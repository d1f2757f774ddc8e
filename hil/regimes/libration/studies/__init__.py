"""The campaigns of a mission between the Sun and a planet."""

from typing import ClassVar

from ground.design.references import design_reference
from ground.mission.references import Equilibrium, Halo, Transfer
from ground.mission.three_body import ThreeBodyMission
from hil.campaign.designs import designs_study
from hil.campaign.regime_studies import RegimeStudies
from hil.campaign.study import Job
from hil.regimes.libration.studies.comparison import attraction_study, comparison_study
from hil.regimes.libration.studies.dispersion import dispersion_study
from hil.regimes.libration.studies.tuning import tuning_study


class LibrationStudies(RegimeStudies[ThreeBodyMission]):
    offered: ClassVar = {
        "attraction": attraction_study,
        "comparison": comparison_study,
        "tuning": tuning_study,
        "dispersion": dispersion_study,
        "designs": designs_study,
    }

    def is_told(self, key: str) -> bool:
        if key.startswith(("epoch", "duration_", "system.eccentricity")):
            return key == "epoch" and isinstance(self.mission.reference, Transfer)
        return super().is_told(key)

    def changes_design(self, key: str) -> bool:
        """A parking design's margin, against which a lightness error is judged, has one start."""
        if key.startswith("injection."):
            parks = isinstance(self.mission.reference, Equilibrium | Halo)
            return parks and self.mission.truth.lightness_factor != 1
        return super().changes_design(key)

    def path_facts(self) -> Job:
        return design_reference(self.mission.reference, self.mission)[1]


STUDIES = LibrationStudies
