"""Each optimised mission as a flight reference. Results are cached, since some take minutes."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ground.astro.bodies import BODIES, SYSTEMS
from ground.astro.timescales import calendar_date
from ground.design.cache import Arrays, remembered
from ground.design.collocation.mesh import remeshed
from ground.design.collocation.path import Path, join
from ground.design.collocation.work import GAVE_UP, work_limit
from ground.design.missions.departure import earth_as_third_body, restate
from ground.design.missions.frames import RotatingFrame
from ground.design.missions.motion import Motion
from ground.design.missions.occultation import design_occultation, whole_cycle
from ground.design.missions.pole_orbit import PoleOrbit
from ground.design.missions.pole_sitter import design_pole_sitter
from ground.design.missions.transfer import TransferPlan, design_transfer
from ground.design.three_body.trajectory import Designed, Trajectory
from ground.mission.references import Occultation, PoleSitter, Transfer
from ground.mission.three_body import System, ThreeBodyMission
from ground.progress import report

_Solution = tuple[list[Path], list[float]]  # paths, and figures of them

_MOST_WORK = 96e6  # for each; see `collocation.work`


def pole_sitter_reference(wanted: PoleSitter, mission: ThreeBodyMission) -> Designed:
    orbit = _pole_orbit(wanted, mission)
    date = mission.day
    solstice = RotatingFrame.near(mission.system, date).next_date(0.0, date)
    facts = {"start_date": calendar_date(solstice)} | _orbit_facts(wanted, orbit)
    return orbit.motion.trajectory(orbit.path, sail=orbit.motion.sail), facts


def transfer_reference(wanted: Transfer, mission: ThreeBodyMission) -> Designed:
    orbit = _pole_orbit(wanted.orbit, mission)
    date = mission.day
    is_local = mission.system.planet.path == "earth"
    earth = mission.system if is_local else System(BODIES["earth"], *SYSTEMS["earth"][:2])
    plan = _transfer_plan(wanted, orbit, earth, date)
    first, second = plan.paths
    step = mission.step / mission.system.time_unit
    if wanted.fly_from == "start" and not is_local:
        reference = _from_the_earth(plan, orbit, earth, date, step)
    else:
        legs = {"start": [first, second], "second-phase": [second], "insertion": []}
        reference = _into_orbit(legs[wanted.fly_from], second.times[-1], orbit, step)
    facts = {
        "transfer_days": plan.days,
        "departure": calendar_date(plan.departure),
        "start_date": calendar_date(
            RotatingFrame.near(mission.system, date).date(reference.season)
        ),
        "arrival": calendar_date(plan.departure + plan.days),
        "insertion_days": reference.loop_start * mission.system.days,
        "transfer_repropagation_km": plan.drift_km,
    }
    return reference, facts | _orbit_facts(wanted.orbit, orbit)


def _into_orbit(legs: list[Path], arrival: float, orbit: PoleOrbit, step: float) -> Trajectory:
    """These legs, then the orbit for ever, which is joined at that season.

    The attitude jumps there, so the flight starts a whole number of steps before. A jump in the
    middle of a three-hour step would cost thousands of kilometres.
    """
    path = join(*legs, _lap_from(orbit, arrival))
    start = path.times[0] + (arrival - path.times[0]) % step
    insertion = float(path.times[sum(len(leg.times) for leg in legs)] - start)
    return orbit.motion.trajectory(path, start, loop_start=insertion, sail=orbit.motion.sail)


def _from_the_earth(
    plan: TransferPlan, orbit: PoleOrbit, earth: System, date: float, step: float
) -> Trajectory:
    """The whole way to another planet, in its frame. The design feels the Earth until halfway."""
    motions = [dataclasses.replace(orbit.motion, system=earth), orbit.motion]
    home, away = frames = [RotatingFrame.near(motion.system, date) for motion in motions]
    first, second = restate(plan.paths[0], motions, frames), plan.paths[1]
    whole = _into_orbit([first, second], second.times[-1], orbit, step)
    body = earth_as_third_body(home, away, away.date(whole.season))
    by_earth = np.zeros_like(whole.accelerations)
    from_sun = first.states[:, :3] + np.array([1, 0, 0])
    by_earth[: len(from_sun)] = body.accelerations(first.times - whole.season, from_sun)
    return dataclasses.replace(
        whole,
        accelerations=whole.accelerations + by_earth,
        third_body=body,
        third_body_accelerations=by_earth,
    )


def _transfer_plan(wanted: Transfer, orbit: PoleOrbit, earth: System, date: float) -> TransferPlan:
    def solve() -> _Solution:
        plan = design_transfer(wanted, orbit, earth, date)
        return plan.paths, [plan.departure, plan.days, plan.drift_km]

    inputs = dataclasses.replace(wanted, fly_from=""), orbit.motion, date
    paths, (departure, days, drift) = _solved("transfer", inputs, solve, "another epoch")
    return TransferPlan(departure, days, paths, drift)


def occultation_reference(wanted: Occultation, mission: ThreeBodyMission) -> Designed:
    motion = Motion(mission.system, mission.sail, shaded=True)
    days = mission.system.days

    def solve() -> _Solution:
        report("Finding the occultation cycle")
        cycle = design_occultation(wanted, motion)
        return [cycle.arc], [cycle.sunlight, cycle.shortfall, cycle.drift_km]

    (arc,), figures = _solved("cycle", (wanted, motion), solve, "a shorter coast")
    sunlight, shortfall, drift = figures
    cycle = whole_cycle(wanted, motion, arc)
    return motion.trajectory(cycle), {
        "start_date": f"{mission.epoch:%Y-%m-%d}",  # a cycle has no season to wait for
        "arc_days": float(np.ptp(arc.times)) * days,
        "sunlight_days": sunlight * days,
        "cycle_days": float(cycle.times[-1]) * days,
        "maximum_principle_shortfall": shortfall,
        "repropagation_km": drift,
    }


def _pole_orbit(wanted: PoleSitter, mission: ThreeBodyMission) -> PoleOrbit:
    motion = Motion(mission.system, mission.sail)

    def solve() -> _Solution:
        report("Finding the pole-sitter's orbit")
        orbit = design_pole_sitter(wanted, motion)
        size = orbit.motion.sail.area_to_mass
        return [orbit.path], [size, orbit.elevation, orbit.mean_distance, orbit.drift_km]

    (path,), (size, *figures) = _solved("pole-sitter", (wanted, motion), solve, "a lower view")
    sized = dataclasses.replace(motion, sail=dataclasses.replace(mission.sail, area_to_mass=size))
    return PoleOrbit(sized, path, *figures)


def _solved(what: str, inputs: object, solve: Callable[[], _Solution], remedy: str) -> _Solution:
    """Within the bound on work, or from the cache."""

    def compute() -> Arrays:
        reason = f"no {what} was found: {GAVE_UP}. A larger sail or {remedy} may give one"
        with work_limit(_MOST_WORK, reason):
            paths, figures = solve()
        tables = (np.column_stack([p.times, p.states, p.controls]) for p in paths)
        return {f"path-{n}": rows for n, rows in enumerate(tables)} | {"figures": np.array(figures)}

    *tables, figures = remembered(f"{what}s", inputs, compute).values()
    return [Path(rows[:, 0], rows[:, 1:7], rows[:, 7:]) for rows in tables], figures.tolist()


def _orbit_facts(wanted: PoleSitter, orbit: PoleOrbit) -> dict[str, Any]:
    return {
        "mean_distance_km": orbit.mean_distance * orbit.motion.system.distance / 1e3,
        "elevation_deg": math.degrees(orbit.elevation - wanted.margin),
        "lightness_number": orbit.motion.sail.lightness,
        "repropagation_km": orbit.drift_km,
    }


def _lap_from(orbit: PoleOrbit, season: float) -> Path:
    """One turn of the orbit, starting at that season."""
    path = orbit.path
    later = np.sort((path.times[:-1] - season) % math.tau)
    times = season + np.array([0, *later[(later > 1e-4) & (later < math.tau - 1e-4)], math.tau])
    return dataclasses.replace(remeshed(orbit.motion, path, times % math.tau), times=times)
