"""A phase round one body, among its neighbours."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from gnc.physics.constants import AU
from ground.astro.bodies import BODIES, MOON_DISTANCE
from ground.astro.kepler import conic_state
from ground.astro.third_bodies import hill_radius
from ground.astro.timescales import DAY
from ground.errors import SolverError
from ground.mission.joins import Berth, Fix, Joins, widest_berth
from ground.mission.orbit import OrbitMission
from ground.regimes.regime import Keys
from ground.sections.problems import KeyProblem

if TYPE_CHECKING:
    from ground.laws.tables.design import Design

_STEPS = 60_000  # in a rehearsal of a phase that stays round its body


def fill_in(keys: dict[str, Any], joins: Joins, following: Keys | None) -> None:
    """A phase with no end runs until its target, or escapes for a cruise or a reference."""
    orbit, guidance = keys.setdefault("orbit", {}), keys.get("guidance", {})
    if joins.entry and isinstance(orbit, dict):
        _fill_in_centre(orbit, joins, joins.entry)
    if not {"until", "duration_days"} & keys.keys():
        if isinstance(guidance, dict) and "target" in guidance:
            keys["until"] = "arrival"
        elif following and following.table != "orbit":
            keys["until"] = "escape"


def _fill_in_centre(orbit: dict[str, Any], joins: Joins, entry: Fix) -> None:
    """The body that the last phase leads to. The scenario's frame holds while its body does."""
    outline, first = joins.itinerary.outline, joins.itinerary.keys.get("orbit", {})
    body = outline[joins.index].surroundings.body if joins.index < len(outline) else entry.centre
    orbit.setdefault("body", first.get("body") if body.path == "circle" else body.path)
    is_first_body = bool(outline) and all(x.centre == body.name for x in outline[: joins.index])
    if "frame" in first and is_first_body:
        orbit.setdefault("frame", first["frame"])


def start(mission: OrbitMission) -> Fix:
    return Fix(mission.orbit.body, mission.day, mission.orbit.state.ravel())


def likely_end(mission: OrbitMission) -> Fix:
    orbit, body, target = mission.orbit, mission.orbit.body, mission.guidance.target
    if mission.until == "re-entry":
        raise KeyProblem("until", "no phase can follow a re-entry. Make this one the last.")
    if mission.until != "escape":
        e = target.get("e", 0.0)
        p = math.exp(target.get("a", math.log(orbit.a))) * (1 - e * e)
    elif body.path == "moon":
        body, p, e = BODIES["earth"], 0.7 * MOON_DISTANCE, 0.0
    else:
        p, e = min(hill_radius(body, mission.day), AU) / 4, 1.01
    return Fix(body, mission.day, conic_state(body.mu, p, e, math.pi / 2, orbit.perifocal).ravel())


def berth(mission: OrbitMission) -> Berth:
    """In the target's plane, and no lower than the target."""
    target, floor = mission.guidance.target, mission.guidance.min_periapsis
    widest = widest_berth(mission.orbit.body, mission.sail.area_to_mass, floor)
    radius = max(widest.radius, math.exp(target.get("a", -math.inf)))
    inclination = target.get("i", 0.0 if "ix" in target else None)
    return replace(widest, radius=radius, inclination=inclination, node=target.get("raan"))


def foreseen_end(mission: OrbitMission, design: "Design") -> Fix:
    """By a rehearsal, in which an escape is aimed as it will be in flight."""
    from ground.design.rehearsal.flight import rehearsal_step
    from ground.design.rehearsal.onward import Onward
    from ground.regimes.orbit.escape import aim_escape, aiming_energy, is_aimed
    from ground.regimes.orbit.tables.guided import models_table
    from ground.regimes.orbit.tables.transfer import has_no_way_to_go

    assert mission.joins
    sail, end = Onward(mission, models_table(mission), mission.joins.entry), mission.duration
    in_time = f"in the {end / DAY:,.4g} days allowed"
    if mission.until == "arrival":
        days = 0.0 if has_no_way_to_go(mission) else design.facts.get("transfer_days")
        if days is None or (end := max(DAY * days, mission.step)) > mission.duration:
            raise SolverError(f"it will not arrive {in_time}")
    if is_aimed(mission):
        sail.spiral_out(design.table, end, aiming_energy(mission))
        if not sail.has_come_down and (aim := aim_escape(mission, design.table, sail.fix)):
            return aim.end
    if mission.until == "escape":
        sail.spiral_out(design.table, end)
    else:
        sail.fly(design.table, end, step=rehearsal_step(mission, end / _STEPS))
    if sail.has_come_down and mission.until != "re-entry":
        raise SolverError(f"in rehearsal the sail came down on day {sail.time / DAY:,.4g} of it")
    if mission.until == "escape" and sail.fix.energy < 0:
        raise SolverError(f"it will not escape {in_time}")
    if mission.until == "re-entry" and not sail.has_come_down:
        raise SolverError(f"it will not re-enter {in_time}")
    return sail.fix


def times_to_go(missions: list[OrbitMission]) -> None:
    return None
