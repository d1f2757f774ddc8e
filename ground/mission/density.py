"""The density model of a mission that has an atmosphere."""

from ground.astro.msis import Msis
from ground.mission.orbit import OrbitMission


def density_model(mission: OrbitMission) -> Msis:
    atmosphere = mission.environment.atmosphere
    assert atmosphere is not None
    return Msis(mission.epoch, atmosphere.indices, atmosphere.ap_history)
