"""A mission round one body as it stands at a later point of its flight."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from gnc.physics.kepler import osculating_ellipse, true_anomaly_of
from gnc.records import Array
from ground.mission.orbit import OrbitMission
from ground.mission.surroundings import Atmosphere

_SLOTS_A_DAY = 8  # of `ap_history`


def restarted(mission: OrbitMission, time: float, position: Array, velocity: Array) -> OrbitMission:
    """From this state, with the Sun, the field and the weather of that time."""
    environment, epoch = mission.environment, mission.epoch
    if environment.sun == "ephemeris":  # a fixed Sun stays where the epoch has it
        epoch += timedelta(seconds=time)
    if environment.atmosphere:
        days = (epoch.date() - mission.epoch.date()).days
        environment = replace(environment, atmosphere=_days_later(environment.atmosphere, days))
    r, v = tuple(position.tolist()), tuple(velocity.tolist())
    a, e, axes = osculating_ellipse(mission.orbit.body.mu, r, v)
    anomaly = true_anomaly_of(axes, r)
    orbit = replace(mission.orbit, a=a, e=e, perifocal=np.array(axes), true_anomaly=anomaly)
    phase = replace(mission.phases[0], first_step=0, orbit=orbit, environment=environment)
    return replace(mission, epoch=epoch, phases=(phase,))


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
