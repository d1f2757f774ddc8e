"""The pointing stage's section of a flight table."""

import math

from gnc.pointing.records import MAX_ARRAYS, Limit, Settings
from ground.astro.orientation import spin_rate
from ground.design.pointing.margins import (
    acceleration,
    direction_error,
    direction_rate,
    margins,
    periapsis,
    slew_rate,
)
from ground.mission.common import Mission
from ground.mission.pointing import Constraint

_HORIZON_TURN = 1.5  # rad: it looks ahead for as long as this slew takes,
_HORIZON_ARC = 0.6  # or for this much of the orbit if that is less
_EASING_SHARE = 0.3  # of the slew rate, at which a limit closes in before a pass
_FAST = 0.7  # of the slew rate: a direction that can turn faster is looked out for
_MOST_EASING = 30.0
_EARLY = math.radians(1.0)  # of elevation: the board's horizon is square to the radius


def pointing_record(mission: Mission) -> Settings:
    record, near = Settings.new(), mission.surroundings
    record.lit_face = mission.sail.lit_face
    record.margin, record.most_margin = margins(mission)
    record.slew_rate, record.acceleration = slew_rate(mission), acceleration(mission)
    radius, speed = periapsis(mission)
    record.horizon = min(_HORIZON_TURN / record.slew_rate, _HORIZON_ARC * radius / speed)
    record.mu, record.centre[:] = near.body.mu * mission.is_inertial, near.position
    record.radius = near.body.radius * (near.body.path != "sun")
    if tracker := mission.attitude_sensors and mission.attitude_sensors.star_tracker:
        for name in record.tracker.fields:
            record.tracker[name] = getattr(tracker, name)
        record.tracker.max_rate = min(tracker.max_rate, math.tau)
    if mission.power:
        arrays = sorted(mission.power.arrays, key=lambda each: -each.watts)[:MAX_ARRAYS]
        record.array_count, watts = len(arrays), sum(each.watts for each in arrays) or 1.0
        for row, each in enumerate(arrays):
            record.arrays[row] = each.normal * each.watts / watts
    for constraint in mission.pointing.constraints if mission.pointing else ():
        error = min(direction_error(mission, constraint.direction), record.most_margin / 2)
        for axis, least in constraint.keep_outs:
            limit = record.limits[record.count]
            limit.axis[:], limit.least = axis, least + error
            limit.direction = constraint.direction.record()
            limit.is_fast = direction_rate(mission, constraint.direction) > _FAST * record.slew_rate
            _fill_passes(limit, mission, constraint)
            record.count += 1
    return record


def _fill_passes(limit: Limit, mission: Mission, constraint: Constraint) -> None:
    if constraint.only_in_view and (station := constraint.direction.station):
        radius, speed = periapsis(mission)
        nearing = speed / radius + abs(spin_rate(station.body))
        limit.easing = min(_EASING_SHARE * slew_rate(mission) / nearing, _MOST_EASING)
        limit.elevation = station.min_elevation - _EARLY
