"""The flight table's power section, and the energy balance over the mission's seasons."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gnc.physics.constants import AU
from gnc.physics.kepler import osculating_ellipse
from gnc.physics.mean_orbit import secular_j2_rates
from gnc.physics.shadow import PENUMBRA, shadow_cone
from gnc.physics.sun import sun_position
from gnc.physics.vectors import rotate
from gnc.power.eclipse import Cycle, Workspace, eclipse_cycle
from gnc.power.stage import FULLEST, MAX_ASPECTS, PowerSettings
from gnc.records import Array
from gnc.table import FlightTable
from ground.astro.timescales import DAY
from ground.design.avionics.advice import Advice, Designed
from ground.mission.common import Mission
from ground.mission.power import Power
from ground.mission.timeline import mission_timeline

_DIRECTIONS, _DATES = 4000, 200
_MARGIN = 0.02  # of the usable charge
_LEAST_RESPONSE_STEPS, _LEAST_RESPONSE = 4, 120.0  # s
_NARROW = 0.9  # of what the arrays or the battery can give


class Season(NamedTuple):
    day: float
    cycle: Cycle
    flux: float  # as a share of that at 1 au


def section(mission: Mission, table: FlightTable) -> PowerSettings | None:
    if (power := mission.power) is None:
        return None
    settings, around = PowerSettings.new(), mission.surroundings
    half_turn = math.pi / mission.slew_limit
    settings.load, settings.capacity, settings.mu = power.load, power.capacity, around.body.mu
    settings.response_time = max(half_turn, _LEAST_RESPONSE_STEPS * mission.step, _LEAST_RESPONSE)
    least = power.min_charge + _MARGIN * (1 - power.min_charge)
    settings.floor = least * power.capacity + power.load * (half_turn + mission.step)
    if longest := _longest_command(mission):
        settings.command_time = longest + 2 * half_turn
    if around.shadow_radius:
        cone = shadow_cone(PENUMBRA, around.shadow_radius, table.vehicle.sun.a)
        settings.shadow_radius, settings.shadow_flare = cone
    aspects = _aspects(power, _sun_directions(mission))
    settings.aspect_count, settings.aspects[: len(aspects)] = len(aspects), aspects
    return settings


def advice(mission: Mission, designed: Designed) -> Advice:
    if (power := mission.power) is None:
        return Advice()
    settings = designed.table.sections["power"]
    seasons, best = _seasons(mission, designed, settings), settings.aspects["reachable"].max()
    darkest = max(seasons, key=lambda season: season.cycle.dark)
    leanest = max(seasons, key=lambda season: _balance(power, season.cycle) / season.flux)
    needed, given = _balance(power, leanest.cycle), float(best * leanest.flux)
    drain, usable = power.load * darkest.cycle.dark, power.capacity * (1 - power.min_charge)
    facts = {
        "longest_eclipse_s": darkest.cycle.dark,
        "eclipse_wh": drain / 3600,
        "usable_wh": usable / 3600,
        "balance_w": needed,
        "best_w": given,
    }
    of_battery = (
        f"the longest eclipse, {darkest.cycle.dark / 60:.1f} min on day {darkest.day:.0f}, takes"
        f" {drain / 3600:.3g} Wh of the {usable / 3600:.3g} Wh above min_charge"
    )
    of_arrays = (
        f"on day {leanest.day:.0f} the arrays must give {needed:.3g} W in sunlight, and can give"
        f" {given:.3g} W"
    )
    failures, warnings = [], []
    if drain > FULLEST * usable:
        failures.append(f"power.battery_wh: {of_battery}. The charge will fall below it")
    elif drain > _NARROW * usable:
        warnings.append(f"power.battery_wh: {of_battery}, which leaves little for slews")
    if (day := _day_of_running_down(power, seasons, best)) is not None and not failures:
        why = of_arrays if needed > given else "the first eclipse comes before it has charged"
        failures.append(f"power: {why}. The charge will fall below min_charge by day {day:.2g}")
    elif needed > _NARROW * given:
        warnings.append(f"power.arrays: {of_arrays}, so the sail will have little time to steer")
    lines = f"Power: {of_arrays}.", *[f"Battery: {of_battery}."] * (drain > 0)
    return Advice(facts, lines, tuple(warnings), tuple(failures))


def _balance(power: Power, cycle: Cycle) -> float:
    """The watts in sunlight that leave the charge as it was an orbit before."""
    return power.load * (1 + cycle.dark / cycle.sunlit)


def _day_of_running_down(power: Power, seasons: list[Season], best: float) -> float | None:
    """With the arrays always at their best."""
    energy, least = power.initial_charge * power.capacity, power.min_charge * power.capacity
    first, end = seasons[0], seasons[-1].day * DAY
    dark, sunlit, since = first.cycle
    if dark:
        light, shade = max(sunlit - since, 0.0), min(dark, dark + sunlit - since)
        energy = min(energy + (best * first.flux - power.load) * min(light, end), power.capacity)
        energy -= power.load * min(shade, max(end - light, 0.0))
        if energy < least:
            return min(light + shade, end) / DAY
    for season, later in pairwise(seasons):
        dark, sunlit, _ = season.cycle
        mean = best * season.flux / (1 + dark / sunlit) - power.load
        energy = min(energy + mean * (later.day - season.day) * DAY, power.capacity)
        if energy < least:
            return later.day
    return None


def _seasons(mission: Mission, designed: Designed, settings: PowerSettings) -> list[Season]:
    """Of the first orbit, as J2 turns it and the Sun moves."""
    vehicle, around, work = designed.table.vehicle, mission.surroundings, Workspace.new()
    position, velocity = (tuple(part.tolist()) for part in np.split(designed.state, 2))
    orbit, pole = osculating_ellipse(settings.mu, position, velocity), around.body.equator[2]
    node = periapsis = 0.0
    if settings.shadow_radius:
        area = around.j2 * around.body.radius**2
        node, periapsis, _ = secular_j2_rates(settings.mu, area, tuple(pole.tolist()), orbit)
    seasons = []
    for time in np.linspace(0, mission.duration, _DATES).tolist():
        ray = np.subtract(position, sun_position(vehicle.sun, time))
        distance, axes = np.linalg.norm(ray), orbit.axes
        for turn in (np.multiply(axes[2], periapsis * time), pole * node * time):
            x, y, z = (rotate(tuple(turn.tolist()), axis) for axis in axes)
            axes = x, y, z
        shadow = settings.mu, settings.shadow_radius, settings.shadow_flare
        sunlight = tuple((ray / distance).tolist())
        cycle = eclipse_cycle(*shadow, orbit._replace(axes=axes), position, sunlight, work)
        flux = float(AU / distance) ** 2 if vehicle.push_follows_sun else 1.0
        seasons.append(Season(time / DAY, cycle, flux))
    return seasons


def _aspects(power: Power, directions: Array) -> list[tuple[Array, float, float]]:
    """For each set of arrays that the Sun can light together, the best sets first."""
    arrays = np.array([each.watts * each.normal for each in power.arrays])
    shares = directions @ arrays.T
    sets, of_direction = np.unique(shares > 0, axis=0, return_inverse=True)
    aspects = []
    for index, is_lit in enumerate(sets):
        total = is_lit @ arrays
        if watts := float(np.linalg.norm(total)):
            reachable = (directions[of_direction == index] @ total).max()
            aspects.append((total / watts, watts, float(reachable)))
    in_the_dark = (power.arrays[0].normal, power.arrays[0].watts, 0.0)
    return sorted(aspects, key=lambda aspect: -aspect[2])[:MAX_ASPECTS] or [in_the_dark]


def _sun_directions(mission: Mission) -> Array:
    """In the body's axes, all over the part of the sky where the Sun is allowed."""
    z = np.linspace(-1, 1, _DIRECTIONS)
    azimuth, across = np.arange(_DIRECTIONS) * math.pi * (3 - math.sqrt(5)), np.sqrt(1 - z * z)
    directions = np.column_stack([across * np.cos(azimuth), across * np.sin(azimuth), z])
    is_allowed = (np.abs(z) >= math.cos(mission.sail.max_cone)) & (mission.sail.lit_face * z <= 0)
    for constraint in mission.pointing.constraints if mission.pointing else ():
        for axis, least in constraint.keep_outs * (constraint.direction.name == "sun"):
            is_allowed &= directions @ axis <= math.cos(least)
    return directions[is_allowed]


def _longest_command(mission: Mission) -> float:
    return float(np.diff(mission_timeline(mission).taken(mission.duration)).max(initial=0.0))
