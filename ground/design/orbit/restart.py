"""A mission round one body as it stands at a later point of its flight."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from gnc.physics.kepler import osculating_ellipse, true_anomaly_of
from gnc.physics.mean_orbit import secular_j2_rates
from gnc.physics.vectors import rotate
from gnc.records import Array
from ground.design.one_orbit.problem import as_axes
from ground.design.orbit.posing import first_orbit_problem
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


def started_later(mission: OrbitMission, time: float) -> OrbitMission:
    """Starting then, with the node and the periapsis turned by J2 unless they are held."""
    orbit, body, held = mission.orbit, mission.orbit.body, set(mission.guidance.hold)
    pole, axes = as_axes(body.equator)[2], as_axes(orbit.perifocal)
    area = body.j2 * mission.environment.j2 * body.radius**2
    node, periapsis, _ = secular_j2_rates(body.mu, area, pole, first_orbit_problem(mission).orbit)
    turns = (
        np.multiply(axes[2], time * periapsis * held.isdisjoint({"argp", "ex"})),
        np.multiply(pole, time * node * held.isdisjoint({"raan", "ix"})),
    )
    for turn in turns:
        axes = as_axes(np.array([rotate(tuple(turn.tolist()), axis) for axis in axes]))
    later = replace(orbit, perifocal=np.array(axes))
    return replace(mission, epoch=mission.epoch + timedelta(seconds=time)).with_phase(orbit=later)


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
