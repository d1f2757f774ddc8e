"""Which stored commands cannot be carried out, found along the starting orbit as J2 turns it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gnc.physics.kepler import state_at, true_anomaly_of
from gnc.physics.mean_orbit import mean_anomaly, mean_ellipse, precessed_ellipse, secular_j2_rates
from gnc.physics.sun import sun_position
from gnc.power.stage import FULLEST
from gnc.records import Array
from gnc.vehicle import radiation_acceleration
from ground.astro.frames import unit_rows
from ground.astro.kepler import true_from_mean
from ground.design.avionics.advice import Designed
from ground.design.avionics.command_rehearsal import tried_until, worst_miss
from ground.design.avionics.pointing_rehearsal import Rehearsed
from ground.design.commands.turning import turn_time, unloads_by_sunlight
from ground.design.pointing.room import SUN, least_room
from ground.mission.commands import StoredCommand
from ground.mission.common import Mission
from ground.mission.directions import Track
from ground.mission.pointing import Constraint
from ground.mission.timeline import mission_timeline

_NORMAL = np.array([0.0, 0.0, 1.0])
_RUNS, _TIMES, _ROLLS = 12, 60, 36  # of one command that are looked at; in each; and about its axis
_TYPICAL = {"point": math.pi / 2, "feather": math.pi / 9, "unload": math.pi / 9}  # slews


class Trouble(NamedTuple):
    text: str
    fails: bool = True


def troubles(
    mission: Mission, designed: Designed, flown: Rehearsed, index: int
) -> Iterator[Trouble]:
    """Of a command that takes the attitude. Its slews are estimated only beyond the rehearsal."""
    command, timeline = mission.commands[index], mission_timeline(mission)
    spans = np.flatnonzero((timeline.commands == index) & (timeline.due < mission.duration))
    spans = spans[timeline.ends[spans] > timeline.due[spans]]
    if not len(spans):
        return
    firsts = spans[timeline.commands[spans - 1] != index]
    is_tried = np.fmin(timeline.ends[firsts], mission.duration) <= tried_until(mission, flown)
    for rows, may_fail in ((firsts[is_tried], False), (firsts[~is_tried], True)):
        late = _late(
            mission, command, timeline.begins[rows], timeline.due[rows], timeline.ends[rows]
        )
        yield from (Trouble(text, fails and may_fail) for text, fails in late)
    spans = spans[np.unique(np.linspace(0, len(spans) - 1, _RUNS).astype(int))]
    starts = np.fmax(timeline.begins, timeline.due)[spans]
    times = np.linspace(starts, np.fmin(timeline.ends[spans], mission.duration), _TIMES, axis=1)
    track = _track(mission, designed, times.ravel())
    wish = wish_of(mission, command)
    found = [*_forbidden(mission, command, wish, track)]
    if command.direction:
        found += _outrun(mission, designed, command, track)
    yield from found
    miss, time = worst_miss(mission, flown, index, wish)
    if miss > 0 and not any(each.fails for each in found):
        yield Trouble(
            f"in rehearsal it was {math.degrees(miss + command.within):.3g}° out at {time:,.0f} s,"
            " held back by the sail's limits. Make it later or longer, or raise lead_s"
        )
    if mission.power:
        yield from _drains_battery(mission, designed, wish, track, times)
    if command.action == "unload":
        yield from _stays_loaded(mission, command, times[0, 0], float(np.ptp(times[0])))


def wish_of(mission: Mission, command: StoredCommand) -> Constraint:
    """The attitudes that its check accepts."""
    name, within = f'do = "{command.action}"', command.within
    if command.direction and command.axis is not None:
        return Constraint(name, command.axis, command.direction, most=within)
    if command.action == "unload" and unloads_by_sunlight(mission):
        return Constraint(name, -(mission.sail.lit_face or 1) * _NORMAL, SUN, most=within)
    away = min(mission.sail.max_cone, *(other.max_cone for other in mission.commands)) - within
    return Constraint(name, _NORMAL, SUN, away, math.pi - away)


def _late(
    mission: Mission, command: StoredCommand, begins: Array, due: Array, ends: Array
) -> Iterator[Trouble]:
    """A point that had its lead is due at its time, and any other by its end."""
    has_lead = (due - begins >= command.lead - 1e-6) & (command.action == "point")
    given = np.where(has_lead, due, ends) - begins
    angle = _TYPICAL[command.action]
    usual = max(turn_time(mission, angle), mission.step * (command.action == "point"))
    if mission.attitude and not mission.attitude.wheels.span_three_axes:
        usual /= 2  # that is on the rods alone, and a wheel may help
    if len(given) and given.min() < command.slew_time - 1e-6:
        worst = given.argmin()
        remedy = "Raise lead_s" if has_lead[worst] else "Make it later or longer"
        yield Trouble(
            f"at {due[worst]:,.0f} s it has {given[worst]:,.0f} s to slew, where a turn of"
            f" {math.degrees(angle):.0f}° takes about {usual:,.0f} s and the longest may take"
            f" {command.slew_time:,.0f} s. {remedy}",
            given[worst] < usual,
        )
    elif command.action == "point" and not has_lead.all():
        first = int(has_lead.argmin())
        delay = begins[first] + command.slew_time - due[first]
        text = f"its slew cannot begin early enough for {due[first]:,.0f} s, so it may be up to"
        yield Trouble(f"{text} {delay:,.0f} s late", False)


def _forbidden(
    mission: Mission, command: StoredCommand, wish: Constraint, track: Track
) -> Iterator[Trouble]:
    constraints = mission.pointing.constraints if mission.pointing else ()
    has_cone = mission.sail.max_cone < math.pi / 2
    if has_cone and not command.direction and wish.least:
        yield Trouble("sail.max_cone_deg keeps it from edge-on, so it stops at that limit", False)
    if constraints or has_cone:
        room = least_room(mission, [*constraints, wish], track)
        if wish.name in (each.name for each in room.conflicting):
            others = " and ".join(str(x) for x in room.conflicting if x.name != wish.name)
            yield Trouble(
                f"at {room.time:,.0f} s it cannot be done within {others}, which comes first. Give"
                " it another time, or widen that"
            )


def _outrun(
    mission: Mission, designed: Designed, command: StoredCommand, track: Track
) -> Iterator[Trouble]:
    assert command.direction
    later = _track(mission, designed, track.times + 1.0)
    rates = np.linalg.norm(command.direction.along(later) - command.direction.along(track), axis=1)
    if rates.max() > mission.slew_limit:
        yield Trouble(
            f"at {track.times[rates.argmax()]:,.0f} s {command.direction.title} moves at"
            f" {math.degrees(rates.max()):.2g}°/s, and the sail turns at"
            f" {math.degrees(mission.slew_limit):.2g}°/s at most. Give it another time"
        )
    if (station := command.direction.station) and not station.sees(track).any():
        yield Trouble(f"{command.direction.title} is out of view throughout", False)


def _drains_battery(
    mission: Mission, designed: Designed, wish: Constraint, track: Track, times: Array
) -> Iterator[Trouble]:
    """From a full battery, with the roll that is best for the arrays."""
    power, vehicle = mission.power, designed.table.vehicle
    assert power
    cosines = -np.sum(wish.direction.along(track) * track.rays, axis=1, keepdims=True)
    cosines = 0 * cosines if wish.least else cosines.clip(-1, 1)
    first = np.cross(wish.axis, np.eye(3)[np.abs(wish.axis).argmin()])
    rolls = np.arange(_ROLLS)[:, None] * math.tau / _ROLLS
    sides = unit_rows(np.cos(rolls) * first + np.sin(rolls) * np.cross(wish.axis, first))
    suns = cosines[..., None] * wish.axis + np.sqrt(1 - cosines[..., None] ** 2) * sides
    watts = np.sum([x.watts * np.fmax(suns @ x.normal, 0.0) for x in power.arrays], axis=0)
    to_sun = np.subtract(sun_position(vehicle.sun, float(times[0, 0])), track.positions[0])
    flux = radiation_acceleration(vehicle, tuple(to_sun.tolist())) / vehicle.push
    drains = (power.load - flux * watts.max(axis=1) * _is_lit(mission, track)).reshape(times.shape)
    spent = np.cumsum(drains * np.diff(times, prepend=times[:, :1]), axis=1)
    deepest = (spent - np.minimum.accumulate(spent, axis=1)).max(axis=1)
    settings, period = designed.table.sections["power"], mission.surroundings.period or 0.0
    lap = _track(mission, designed, np.linspace(0, period, _TIMES) + times[0, 0])
    # The board also keeps back what the next eclipse will take: half of that, on average.
    reserve = 0.5 * power.load * period * (1 - _is_lit(mission, lap).mean())
    usable = FULLEST * power.capacity - settings.floor - reserve
    if deepest.max() > usable:
        yield Trouble(
            f"from {times[deepest.argmax(), 0]:,.0f} s it takes {deepest.max() / 3600:.3g} Wh from"
            f" a battery that can spare {usable / 3600:.3g} Wh, so the board will break it off to"
            " charge. Shorten it"
        )


def _is_lit(mission: Mission, track: Track) -> Array:
    behind = np.sum(track.positions * track.rays, axis=1)
    outside = np.linalg.norm(np.cross(track.positions, track.rays), axis=1)
    return (behind < 0) | (outside >= mission.surroundings.shadow_radius)


def _stays_loaded(
    mission: Mission, command: StoredCommand, start: float, span: float
) -> Iterator[Trouble]:
    body = mission.attitude
    assert body
    if unloads_by_sunlight(mission) or body.translator or body.panels or body.blades:
        return
    left, rate = command.max_fill * body.wheels.max_momentum, body.rod_torque
    if np.abs(body.wheels.momenta).max() - left > rate * (start + span):
        yield Trouble("the rods cannot drain the wheels' first momentum by its end. Lengthen it")
    elif (needed := (0.75 * body.wheels.max_momentum - left) / (0.5 * rate)) > span:
        text = f"it lasts {span:,.0f} s, and the rods need about {needed:,.0f} s"
        yield Trouble(f"{text} for wheels that are three quarters full", False)


def _track(mission: Mission, designed: Designed, times: Array) -> Track:
    """Where there is no orbit, the sail stays as it starts."""
    near, (r, v) = mission.surroundings, (tuple(x.tolist()) for x in np.split(designed.state, 2))
    states = np.tile([r, v], (len(times), 1, 1))
    if near.period:
        field = near.body.mu, near.j2 * near.body.radius**2, tuple(near.body.equator[2].tolist())
        orbit = mean_ellipse(*field, r, v)
        _, periapsis, latitude = secular_j2_rates(*field, orbit)
        first = mean_anomaly(orbit.e, true_anomaly_of(orbit.axes, r))
        anomalies = true_from_mean(orbit.e, first + (latitude - periapsis) * times)
        for row, (time, anomaly) in enumerate(zip(times.tolist(), anomalies.tolist(), strict=True)):
            states[row] = state_at(field[0], precessed_ellipse(*field, orbit, time), anomaly)
    suns = [sun_position(designed.table.vehicle.sun, time) for time in times.tolist()]
    return Track(times, states[:, 0], states[:, 1], unit_rows(states[:, 0] - suns))
