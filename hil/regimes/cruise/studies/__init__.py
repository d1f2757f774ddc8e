"""The campaigns of a cruise."""

from typing import ClassVar

from ground.mission.cruise import CruiseMission
from hil.campaign.designs import designs_study
from hil.campaign.regime_studies import RegimeStudies
from hil.campaign.study import Job
from hil.regimes.cruise.studies.departures import cruise_facts, departures_study

_OF_THE_GROUND = "cruise.redesign_km", "cruise.contact_days", "cruise.delay_days"


class CruiseStudies(RegimeStudies[CruiseMission]):
    offered: ClassVar = {"departures": departures_study, "designs": designs_study}

    def is_told(self, key: str) -> bool:
        return super().is_told(key) and not key.startswith(_OF_THE_GROUND)

    def path_facts(self) -> Job:
        return cruise_facts(self.mission)


STUDIES = CruiseStudies
