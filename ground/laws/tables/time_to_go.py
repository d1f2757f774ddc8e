"""The least time in which the true sail could reach its target, from a point of a flight."""

from dataclasses import replace
from datetime import timedelta

from gnc.physics.kepler import Ellipse
from gnc.records import Array
from ground.design.orbit.posing import mission_target
from ground.design.transfer.limits import transfer_settings
from ground.design.transfer.search import quickest_transfer
from ground.laws.tables.orbit import aim_table, bare_table
from ground.mission.common import Sail
from ground.mission.orbit import Atmosphere, OrbitMission

_SLOTS_A_DAY = 8  # of `ap_history`


def time_to_go(
    mission: OrbitMission, time: float, orbit: Ellipse, position: Array, held: dict[str, float]
) -> float | None:
    """From this mean orbit, with held elements at these values. None if no transfer is found."""
    table = bare_table(_starting_at(mission, time), "least-time")
    # The target, its tolerances and its limits stay those of the scenario.
    aim_table(table, mission)
    table.settings["transfer"] = transfer_settings(mission, table.settings["field"])
    rows = [list(mission_target(mission)).index(name) for name in held]
    table.settings["objective"]["target"][rows] = list(held.values())
    transfer = quickest_transfer(table, orbit, tuple(position.tolist()))
    return None if transfer is None else transfer.duration


def _starting_at(mission: OrbitMission, time: float) -> OrbitMission:
    """With the Sun, the field, the weather and the true sail of that time."""
    environment, guidance = mission.environment, mission.guidance
    epoch = mission.epoch + timedelta(seconds=time)
    if environment.atmosphere:
        days = (epoch.date() - mission.epoch.date()).days
        environment = replace(environment, atmosphere=_days_later(environment.atmosphere, days))
    return replace(
        mission,
        epoch=epoch,
        sail=_true_sail(mission, time),
        environment=environment,
        guidance=replace(guidance, density="fitted", method="search"),
    )


def _true_sail(mission: OrbitMission, time: float) -> Sail:
    sail, truth = mission.sail, mission.truth
    film = truth.optics or sail.optics
    left = 1 - truth.reflectivity_loss * min(time / truth.loss_time, 1.0)
    worn = film._replace(reflectivity=left * film.reflectivity)
    return replace(sail, optics=worn, area_to_mass=sail.area_to_mass * truth.lightness_factor)


def _days_later(atmosphere: Atmosphere, days: int) -> Atmosphere:
    """The weather stays as it last was where the record ends."""

    def shifted(rows: Array, count: int) -> Array:
        return rows[min(count, len(rows) - 1) :]

    storms = atmosphere.ap_history
    return replace(
        atmosphere,
        indices=shifted(atmosphere.indices, days),
        ap_history=None if storms is None else shifted(storms, _SLOTS_A_DAY * days),
    )
