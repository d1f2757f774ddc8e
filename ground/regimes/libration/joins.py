"""A phase between the Sun and a planet, among its neighbours. It is always in the ephemeris."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from gnc.records import Array
from ground.astro.bodies import SYSTEMS
from ground.astro.timescales import DAY
from ground.errors import InputError, SolverError
from ground.mission.joins import Berth, Fix, Joins
from ground.mission.references import Equilibrium, Halo
from ground.mission.three_body import EphemerisMission
from ground.regimes.regime import Keys
from ground.sections.problems import KeyProblem

if TYPE_CHECKING:
    from ground.design.n_body.gains import RealTrajectory
    from ground.laws.tables.design import Design

_MOST_STARTS = 8


def fill_in(keys: dict[str, Any], joins: Joins, following: Keys | None) -> None:
    """A phase with a join and no end runs until it arrives. Its planet is the one that it is at."""
    system = keys.setdefault("system", {})
    if not isinstance(system, dict):
        return
    if system.setdefault("ephemeris", True) is False:
        raise KeyProblem("system.ephemeris", "a phase is always among the real bodies. Remove it.")
    if joins.entry:
        if joins.entry.centre.path in SYSTEMS:
            system.setdefault("planet", joins.entry.centre.path)
        if "duration_days" not in keys:
            keys.setdefault("until", "arrival")


def start(mission: EphemerisMission) -> Fix:
    raise KeyProblem("reference", "to start on a reference, make it the first of the [[phases]].")


def likely_end(mission: EphemerisMission) -> Fix:
    """At rest, a Hill radius from the planet."""
    from ground.design.n_body.sky import Sky

    system = mission.system
    is_beyond = getattr(mission.reference, "near", "") == "L2"
    point = np.array([system.reach if is_beyond else -system.reach, 0, 0.1 * system.reach, 0, 0, 0])
    (matrix,), (origin,) = Sky(system, mission.day).from_pulsating(np.zeros(1))
    return Fix(system.planet, mission.day, (matrix @ point + origin) * system.state_units)


def berth(mission: EphemerisMission) -> Berth:
    """An equilibrium's own point. For a path, that of the same sail facing the Sun."""
    x, y, z = (mission.system.distance * _resting_point(mission)).tolist()
    return Berth(mission.system.planet, point=(x, y, z))


def foreseen_end(mission: EphemerisMission, design: "Design[RealTrajectory]") -> Fix:
    system, path, time = mission.system, design.path, mission.duration
    if mission.until:
        arrival = path.loop_start * system.time_unit
        if (time := max(math.ceil(arrival / mission.step), 1) * mission.step) > mission.duration:
            raise SolverError(f"its join takes {arrival / DAY:,.1f} days, more than it is allowed")
    state = path.inertial_states(np.array([time / system.time_unit]))[0] * system.state_units
    return Fix(system.planet, mission.day + time / DAY, state, None, mission.thrust_scale)


def times_to_go(missions: list[EphemerisMission]) -> list[float] | None:
    """Each costs a rough join, so of many starts only some are tried, evenly from the first."""
    from ground.design.n_body.join import rough_arrival
    from ground.design.n_body.problem import Problem
    from ground.regimes.libration.ephemeris import entry_state, problem_of

    circular, times = problem_of(missions[0])[0].circular, [math.inf] * len(missions)
    for index in range(0, len(missions), math.ceil(len(missions) / _MOST_STARTS)):
        mission, state = missions[index], entry_state(missions[index])
        assert state is not None
        times[index] = (
            rough_arrival(Problem.of(mission, circular), state) * mission.system.time_unit
        )
    return times


def _resting_point(mission: EphemerisMission) -> Array:
    """From the planet, in canonical units."""
    from ground.design.references import design_reference
    from ground.design.three_body.periodic import collinear_point

    system, wanted, sail = mission.system, mission.reference, mission.sail
    if isinstance(wanted, Equilibrium):
        try:
            return design_reference(wanted, mission)[0].states[0, :3] - system.planet_position
        except InputError as error:
            key, _, problem = str(error).partition(": ")
            raise KeyProblem(key, problem) from None
    halo = wanted if isinstance(wanted, Halo) else Halo("L1", 0.0)
    relief = 0.0 if halo.is_natural else sail.lightness * sum(sail.optics.coefficients) / 2
    x = collinear_point(system.mass_ratio, halo.near, relief)
    return np.array([x, 0, halo.height]) - system.planet_position
