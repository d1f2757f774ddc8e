"""All that the design of an upload's goal takes from the mission, so that C can do the rest.

`c/goal.c` and `c/aims.c` follow `ground/regimes/orbit/tables/guided.py` and what it calls. A test
holds the two to the same tables.
"""

import math
from dataclasses import replace
from typing import cast

import numpy as np

from gnc.guidance.orbit_settings import Floor
from gnc.guidance.registry import LAWS
from gnc.physics.element_names import ELEMENT_COUNT, ELEMENTS
from gnc.records import Array, Records, Struct, array
from gnc.table import FlightTable
from ground.design.orbit.drift import natural_drift
from ground.design.orbit.field import board_degree, lowest_radius
from ground.design.orbit.floor import floor_settings
from ground.design.orbit.posing import element_values, mission_frames
from ground.design.orbit.tolerance import near_start, open_change, resolution, swing_terms
from ground.design.transfer.limits import greatest_averaged_a
from ground.digits import round_to_digits
from ground.export.interface import Aim, Ask
from ground.mission.common import Mission
from ground.mission.element_keys import KEYS, from_planner_units
from ground.mission.orbit import OrbitGuidance, OrbitMission
from ground.mission.tolerances import tolerance_groups

_TRIED_RADII = 64


class Swings(Struct):
    """The fields of `SwingTerms`."""

    radiation: float
    authority: float
    daily: float
    forced: float
    drag: float
    slew_arc: float


class GoalBasis(Struct):
    goal: Records[Aim] = array(ELEMENT_COUNT)  # the table's own
    has_first_goal: int
    # The first orbit, by which the ground sizes an upload's defaults:
    start: Array = array(ELEMENT_COUNT)  # mean elements, in the planner's units
    drift: Array = array(ELEMENT_COUNT)  # in one orbit
    a: float  # these two are osculating
    e: float
    is_equatorial: int
    near_end: float  # of the inclination's range, at which (ix, iy) vanishes
    sense: float
    resolution: float
    open_change: float
    near_start: float
    swings: Swings
    greatest_averaged_a: float
    body_radius: float
    ground: float  # the radius of the surface, or of re-entry
    floor: Floor  # with the radius that the scenario gives, or 0
    has_atmosphere: int
    until_escape: int
    until_reentry: int
    # What the table's models serve for:
    modelled_radii: Array = array(2)
    serves_one_goal: int


def has_goal(law: str, settings: np.dtype) -> bool:
    return law in LAWS and "objective" in (settings.names or ())


def goal_basis(table: FlightTable, part: Mission) -> GoalBasis:
    """Of a table whose law `has_goal`."""
    mission, basis = cast(OrbitMission, part), GoalBasis.new()
    orbit, tilt = mission.orbit, mission.orbit.perifocal[2] @ mission.orbit.axes[2]
    basis["goal"], basis.has_first_goal = (
        _as_asked(mission.guidance),
        mission.guidance.has_first_goal,
    )
    basis.start[:] = list(element_values(mission, ELEMENTS).values())
    basis.drift[:] = list(natural_drift(mission).values())
    basis.a, basis.e, basis.is_equatorial = orbit.a, orbit.e, abs(tilt) > 1 - 1e-12
    basis.near_end, basis.sense = math.pi * (tilt < 0), mission_frames(mission).sense
    basis.resolution, basis.open_change = resolution(mission), open_change(mission)
    basis.near_start, basis.greatest_averaged_a = near_start(mission), greatest_averaged_a(mission)
    for name, term in swing_terms(mission)._asdict().items():
        basis.swings[name] = term
    basis.body_radius, basis.ground = orbit.body.radius, mission.surroundings.lowest_radius
    basis.floor, basis.has_atmosphere = _floor(mission), mission.has_atmosphere
    basis.until_escape, basis.until_reentry = mission.until == "escape", mission.until == "re-entry"
    basis.modelled_radii[:] = _modelled_radii(table, mission)
    has_stored_goal = any(part.is_stored for part in mission.parts[1:])
    basis.serves_one_goal = table.settings["aero"]["point_counts"].any() or has_stored_goal
    return basis


def _as_asked(guidance: OrbitGuidance) -> Records[Aim]:
    aims, used = Aim.zeros(ELEMENT_COUNT), {key for key, *_ in tolerance_groups(guidance)}
    for aim, name in zip(aims, ELEMENTS, strict=True):
        if name in guidance.target:
            value = from_planner_units(KEYS[name], guidance.target[name])
            aim.ask, aim.value = Ask.TARGET, round_to_digits(value, 13)  # as the scenario has it
        elif name in guidance.change:
            aim.ask, aim.value = Ask.CHANGE, guidance.change[name]
        elif name in guidance.hold:
            aim.ask = Ask.HOLD
        aim.tolerance = guidance.tolerance.get(KEYS[name], 0.0) * (KEYS[name] in used)
    return aims


def _floor(mission: OrbitMission) -> Floor:
    """Its terms that no goal changes, from a goal that keeps one."""
    comes_down = mission.until == "re-entry"
    rising = replace(
        mission.guidance, change={"a": 1.0}, hold=(), target={}, ends_in_reentry=comes_down
    )
    floor = floor_settings(mission.with_phase(guidance=rising))
    floor.radius, floor.margin = rising.floor or 0.0, 0.0
    return floor


def _modelled_radii(table: FlightTable, mission: OrbitMission) -> tuple[float, float]:
    """Between which a target needs no more of the gravity field, and no other fit of the air."""
    surface, low, high = mission.orbit.body.radius, 0.0, math.inf
    if gravity := mission.environment.gravity:
        radii = np.geomspace(lowest_radius(mission), surface, _TRIED_RADII)
        degree = table.settings["field"]["degree"]
        served = [r for r in radii if board_degree(mission, gravity, r) <= degree]
        low = min(served) * (len(served) < len(radii))
    if mission.has_atmosphere:
        from ground.design.drag.density_fit import HIGHEST, LOWEST

        bottom, top = table.settings["aero"]["heights"]
        low = max(low, (surface + bottom) * (bottom > LOWEST))
        high = surface + top if top < HIGHEST else high
    return low, high
