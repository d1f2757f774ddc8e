"""The campaigns of a mission round one body."""

from typing import ClassVar

from ground.mission.element_keys import KEYS
from ground.mission.orbit import OrbitMission
from ground.mission.phase import ENDING_OUTCOMES
from hil.campaign.regime_studies import RegimeStudies
from hil.regimes.orbit.studies.sweep import sweep_study


class OrbitStudies(RegimeStudies[OrbitMission]):
    offered: ClassVar = {"sweep": sweep_study}

    def changes_design(self, key: str) -> bool:
        """A sail that is not its model turns the filter on, and its film sizes the noise in it."""
        mission, truth = self.mission, self.mission.truth
        if not (mission.has_filter and key.startswith("truth.")):
            return super().changes_design(key)
        is_on_anyway = mission.navigation.filter or truth.position_noise or truth.velocity_noise
        return key != "truth.lightness_factor" or not (is_on_anyway or mission.orbit_sensors)

    def plotted(self, outcomes: list[str]) -> list[str]:
        """Of the many elements, only the usual ones and those that the scenario names."""
        guidance = self.mission.guidance
        names = [*ENDING_OUTCOMES, *(expected.key for expected in self.mission.expectations)]
        names += [KEYS[name] for name in (*guidance.change, *guidance.target, *guidance.hold)]
        return [*names, "target_error", "a_km", "e", "i_deg"]


STUDIES = OrbitStudies
