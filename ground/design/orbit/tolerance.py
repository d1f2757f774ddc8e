"""How near is on target, or held: as the scenario says, or by default from what it asks.

A default is the larger of a share of the request and what no guidance could avoid. Both are found
as regular changes (Δa/a, Δe, radians of tilt), and then put in each element's own unit.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gnc.physics.element_names import ELEMENTS, GROUPS
from gnc.physics.elements import element_difference
from gnc.records import Array
from ground.design.orbit.drift import natural_drift
from ground.design.orbit.knowledge import element_error
from ground.design.orbit.navigation import noise_share
from ground.design.orbit.posing import element_values, mission_frames
from ground.design.orbit.strength import drag_strength, sunlight_strength
from ground.design.sail_force import force_curve
from ground.digits import round_to_digits
from ground.mission.common import once_per_mission
from ground.mission.element_keys import KEYS
from ground.mission.free_time import taken_spans
from ground.mission.orbit import OrbitGuidance, OrbitMission
from ground.mission.tolerances import VECTORS, tolerance_groups


class Rules(NamedTuple):
    """An exported core is given these too, for a goal that is set in flight."""

    own_share: float = 0.01  # of the change asked of the element itself
    others_share: float = 0.03  # of the largest change asked of any
    others_most: float = 5e-4
    least_for_a_hold: float = 2e-5
    most_swing: float = 0.03  # an orbit that swings by more than this never counts as held
    most_of_a_move: float = 0.5  # of the main change, so that a sail cannot arrive by staying put
    most_angle: float = math.radians(5)
    dead_band: float = 0.25  # of the tolerance, less the part that allows for swings


class SwingTerms(NamedTuple):
    """Regular changes within an orbit, which no goal alters."""

    radiation: float  # ε a²/μ
    authority: float  # the most that the sail can cause
    daily: float  # from C22
    forced: float  # by a sail that cannot be edge-on
    drag: float
    slew_arc: float  # rad of orbit in a quarter turn


RULES = Rules()
_SWING = 12.0  # within an orbit at full thrust, in units of ε a²/μ
_POINTING = 5e-4  # rad by which a sail that means to be edge-on is not
_VECTOR_NAMES = {"e": "the eccentricity vector", "i_deg": "the plane"}


@dataclass(frozen=True)
class Aim:
    """An element, or a vector of two, that must come to a value or stay at one."""

    key: str  # in `guidance.tolerance`
    values: dict[str, float]  # by element, in the planner's units
    is_held: bool  # at its starting value
    tolerance: float  # in the key's unit
    unit: float  # the key's unit, in the planner's
    dead_band: float  # in the planner's units
    is_length: bool = False  # only the vector's length was asked for, though guidance holds it all
    inclination_deg: float | None = None  # 0 or 180, for a target of (ix, iy) = 0

    @property
    def name(self) -> str:
        if self.is_length:
            return self.key.partition("_")[0]
        return _VECTOR_NAMES[self.key] if len(self.values) > 1 else next(iter(self.values))

    @property
    def judged(self) -> tuple[str, ...]:
        """The elements that `errors` reads."""
        return (self.name,) if self.is_length else tuple(self.values)

    def errors(self, series: Mapping[str, Array], start: Mapping[str, float]) -> Array:
        """In the key's unit, from elements in the planner's. One that is held is so at `start`."""
        if self.is_length:
            apart = np.abs(series[self.name] - start[self.name])
            return np.degrees(apart) if self.key.endswith("_deg") else apart
        parts = []
        for name, wanted in self.values.items():
            apart = series[name] - (start[name] if self.is_held else wanted)
            if self.key.endswith("_km"):
                apart = np.expm1(apart)
            elif KEYS[name].endswith("_deg"):
                apart = (apart + math.pi) % math.tau - math.pi
            parts.append(apart)
        return np.linalg.norm(parts, axis=0) / self.unit


@once_per_mission
def mission_aims(mission: OrbitMission) -> tuple[Aim, ...]:
    """Those targeted, then those held."""
    guidance = mission.guidance
    if not (groups := tolerance_groups(guidance)):
        return ()
    start = element_values(mission, tuple(KEYS))
    end = start | guidance.target
    asked = {n: _distance(n, start[n], end[n]) / _size(n, end) for n in guidance.target}
    settled = mission
    if mission.has_just_arrived:  # the orbit that it was captured on is no choice of the user's
        asked = dict.fromkeys(asked, 1.0)
        settled = mission.with_phase(orbit=replace(mission.orbit, a=math.exp(end["a"])))
    floor = resolution(mission)
    others = min(RULES.others_share * _largest_change(mission, asked), RULES.others_most)
    swings = {is_held: _swing(settled, is_held) for is_held in {group[2] for group in groups}}
    aims = []
    for key, group, is_held in groups:
        own = RULES.own_share * math.hypot(*(asked.get(name, 0.0) for name in group))
        is_largest = own > 0 and own >= RULES.own_share * max(asked.values())
        request = max(own, floor, 0.0 if is_largest else max(others, RULES.least_for_a_hold))
        if is_held:  # a target keeps its tolerance, or staying put might meet it
            request = max(request, min(4 * element_error(mission, group[0]), RULES.most_swing))
        swing = swings[is_held]
        if is_largest and max(asked.values()) > near_start(mission):
            swing = min(swing, RULES.most_of_a_move * max(asked.values()))
        size, unit = _size(group[0], end), _unit(key, group[0], end)
        most = RULES.most_angle if key.endswith("_deg") else math.inf
        # Rounded, so that the figure which is printed is the one which is used.
        default = round_to_digits(min(size * max(request, swing), most) / unit, 2)
        tolerance = guidance.tolerance.get(key, default)
        band = RULES.dead_band * min(size * request, tolerance * unit)
        is_length = is_held and len(group) > 1 and _asks_only_length(guidance, key)
        values = {name: end[name] for name in group}
        inclination = None
        if not is_held and values == {"ix": 0.0, "iy": 0.0}:
            inclination = 0.0 if mission_frames(mission).sense > 0 else 180.0
        aims.append(Aim(key, values, is_held, tolerance, unit, band, is_length, inclination))
    return tuple(aims)


def element_sizes(mission: OrbitMission) -> dict[str, float]:
    """How far each element moves for a unit regular change, on the orbit that is aimed at."""
    values = element_values(mission, tuple(KEYS)) | mission.guidance.target
    return {name: _size(name, values) for name in KEYS}


def near_start(mission: OrbitMission) -> float:
    """A target this near means "stay": one copied from the start is off by J2's swing."""
    orbit, body = mission.orbit, mission.orbit.body
    oblateness = body.j2 * mission.environment.j2 * (body.radius / orbit.a) ** 2
    return 1e-4 + 2 * abs(oblateness) / (1 - orbit.e) ** 3


def _asks_only_length(guidance: OrbitGuidance, key: str) -> bool:
    asked = {part for name in guidance.hold_as_asked for part in GROUPS.get(name, (name,))}
    return key.partition("_")[0] in asked and asked.isdisjoint(VECTORS[key])


def _largest_change(mission: OrbitMission, asked: dict[str, float]) -> float:
    return open_change(mission) if mission.guidance.change else max(asked.values(), default=0.0)


def open_change(mission: OrbitMission) -> float:
    """About what the flight can do, for an open-ended `change`."""
    radians = math.tau * mission.duration / mission.orbit.period
    return 0.5 * radians * max(sunlight_strength(mission), drag_strength(mission))


def resolution(mission: OrbitMission) -> float:
    """How well the board can know its mean elements."""
    orbit, truth = mission.orbit, mission.truth
    body, closeness = orbit.body, (orbit.body.radius / (orbit.a * (1 - orbit.e))) ** 2
    second_order = 10 * (mission.environment.j2 * body.j2 * closeness) ** 2 / (1 - orbit.e)
    speed = math.sqrt(body.mu / orbit.a)
    noise = 8 * (truth.position_noise / orbit.a + truth.velocity_noise / speed) / (1 - orbit.e)
    return min(1e-7 + second_order + noise * noise_share(mission), RULES.most_swing)


def swing_terms(mission: OrbitMission) -> SwingTerms:
    sail, orbit = mission.sail, mission.orbit
    radiation, drag = sunlight_strength(mission), drag_strength(mission)
    closeness = (orbit.body.radius / (orbit.a * (1 - orbit.e))) ** 2
    cone = min(sail.max_cone, 0.5 * math.pi - _POINTING)
    least_force = math.hypot(*force_curve(sail.lit_optics.coefficients, cone))
    slew_time = 0.5 * math.pi / mission.slew_limit
    return SwingTerms(
        radiation,
        authority=_SWING * max(radiation, drag) / math.sqrt(1 - orbit.e**2),
        daily=40 * mission.environment.c22 * orbit.body.j22 * closeness,
        forced=0.5 * _SWING * radiation * least_force,
        drag=0.1 * _SWING * drag,
        slew_arc=min(slew_time * math.tau / orbit.period, 2.0),
    )


def _swing(mission: OrbitMission, is_held: bool) -> float:
    """How far the elements must move within an orbit, even under perfect guidance."""
    guidance, terms = mission.guidance, swing_terms(mission)
    if is_held and (guidance.change or guidance.target):
        return min(terms.authority + terms.daily, RULES.most_swing)
    # The sail swings every element while it cancels the drift of any one.
    drift, sizes = natural_drift(mission), element_sizes(mission)
    drifts = [abs(drift[name]) / sizes[name] for name in (*guidance.hold, *guidance.target)]
    fighting = 2 * max(drifts) + terms.forced + terms.drag + terms.daily
    # It starts facing the Sun, and a slow sail keeps accelerating until it has slewed away.
    lag = terms.slew_arc * (2 * terms.radiation if is_held else fighting)
    if len(spans := taken_spans(mission)):  # for up to an orbit, the sail can correct nothing
        arc = math.tau * min(np.diff(spans).max() / mission.orbit.period, 1.0)
        is_lit = any(command.action in ("point", "unload") for command in mission.commands)
        lag += arc * 2 * (terms.radiation + terms.drag) if is_lit else arc / math.tau * fighting
    return min(min(fighting + lag, terms.authority) + terms.daily, RULES.most_swing)


def _size(name: str, values: dict[str, float]) -> float:
    """How far the element moves for a unit regular change, on the orbit with these values."""
    if name in ("argp", "gamma3"):
        return 1 / max(values["e"], 1e-6)
    if name in ("raan", "gamma1"):
        return 1 / max(math.sin(values["i" if name == "raan" else "gamma2"]), 1e-6)
    if name in ("ix", "iy"):
        return 0.5 * (1 + values["ix"] ** 2 + values["iy"] ** 2)
    return math.hypot(1, 1 / (1 - values["e"])) if name == "periapsis" else 1.0


def _unit(key: str, name: str, values: dict[str, float]) -> float:
    if key.endswith("_km"):
        return 1e3 / math.exp(values[name])
    if key.endswith("_deg"):
        return math.radians(_size(name, values) if name == "ix" else 1.0)
    return 1.0


def _distance(name: str, start: float, end: float) -> float:
    """A length's is a share of its target, so that 1 % of it is 1 % of the change in km."""
    if KEYS[name].endswith("_km"):
        return abs(math.expm1(start - end))
    return abs(element_difference(ELEMENTS.index(name), end, start))
