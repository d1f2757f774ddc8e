"""The periapsis floor that guidance keeps: the scenario's, or a default above the atmosphere."""

import math
from dataclasses import replace

from gnc.guidance.floor import yielded_floor
from gnc.guidance.orbit_settings import Floor
from ground.astro.bodies import MOON_DISTANCE
from ground.astro.timescales import DAY
from ground.design.orbit.field import board_field
from ground.design.orbit.posing import element_values, lower_periapsis
from ground.design.orbit.strength import drag_strength
from ground.design.orbit.tolerance import resolution
from ground.mission.orbit import OrbitMission
from ground.mission.tolerances import held_elements

DEFAULT_ALTITUDE = 0.05  # of the body's radius
_DRAG_FREE_ALTITUDE = 600e3  # m; from here up, a pass of periapsis costs less than an orbit gains
_DENSEST = 2.0  # the atmosphere's density on a bad day, over that of the first


def periapsis_floor(mission: OrbitMission) -> float:
    """The radius that the scenario gives, or else the default. See also `keeps_floor`."""
    if given := mission.guidance.floor:
        return given
    radius, ground = mission.orbit.body.radius, mission.surroundings.lowest_radius
    lowest = min(lower_periapsis(mission), goal_periapsis(mission))
    usual = (1 + DEFAULT_ALTITUDE) * radius
    above_reentry = min(0.5 * (ground + lowest), usual) if lowest > ground > radius else 0.0
    return max(yielded_floor(usual, radius, lowest), above_reentry)


def keeps_floor(mission: OrbitMission) -> bool:
    """False if the scenario gives no floor and the goal is to come down."""
    change = mission.guidance.change
    descends = change.get("periapsis", change.get("a", 0.0)) < 0
    comes_down = (
        mission.until == "re-entry" or goal_periapsis(mission) <= mission.surroundings.lowest_radius
    )
    return bool(mission.guidance.floor) or not (descends or comes_down)


def goal_periapsis(mission: OrbitMission) -> float:
    """The highest that the target and the holds allow. An upload's holds are not known."""
    guidance = mission.guidance
    fixed = element_values(mission, held_elements(guidance) if guidance.has_first_goal else ())
    fixed |= guidance.target
    if "periapsis" in fixed:
        return math.exp(fixed["periapsis"])
    if "a" not in fixed:
        return math.inf
    e = fixed.get("e", math.hypot(fixed.get("ex", 0.0), fixed.get("ey", 0.0)))
    return math.exp(fixed["a"]) * (1 - e)


def floor_settings(mission: OrbitMission) -> Floor:
    """A floor that is given is judged, so it also has margins for the board's errors and drag."""
    record, guidance = Floor.new(), mission.guidance
    if not keeps_floor(mission):
        return record
    record.radius = radius = periapsis_floor(mission)
    if (highest := goal_periapsis(mission)) < math.inf:
        record.goal_periapsis = highest
    for tide, motion in _tides(mission):
        record.tide += tide
        record.tide_swing += tide / motion
    if mission.starts_in_flight:
        held = set(held_elements(guidance))
        record.yields = not guidance.floor
        record.latches = "periapsis" in held or ("a" in held and bool(held & {"e", "ex", "ey"}))
    if guidance.floor:
        record.margin = min(resolution(mission) * radius, 0.5 * max(highest - radius, 0.0))
        circular = mission.with_phase(orbit=replace(mission.orbit, a=radius, e=0.0))
        record.drag = _DENSEST * drag_strength(circular) * mission.orbit.body.mu / radius**2
    elif mission.has_atmosphere:
        record.drag_free = mission.orbit.body.radius + _DRAG_FREE_ALTITUDE
    return record


def _tides(mission: OrbitMission) -> list[tuple[float, float]]:
    """μ/r³ and the mean motion of the Sun, and of the other of the Earth and the Moon."""
    known, tides = board_field(mission), []
    if known.field.sun_mu:
        motion = abs(float(known.series.mean_motion)) or math.tau / (365.25 * DAY)
        tides.append((motion**2, motion))
    if mu := float(known.field.companion_mu):
        pair = mu + mission.orbit.body.mu
        tides.append((mu / MOON_DISTANCE**3, math.sqrt(pair / MOON_DISTANCE**3)))
    return tides
