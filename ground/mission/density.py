"""The density model of a mission that has an atmosphere."""

from ground.astro.msis import Msis
from ground.mission.common import Mission


def density_model(mission: Mission) -> Msis:
    atmosphere = mission.surroundings.atmosphere
    assert atmosphere is not None
    return Msis(mission.epoch, atmosphere.indices, atmosphere.ap_history)
