"""Year-long orbits that keep a planet's polar cap in view (Heiligers and others, 2021).

Time zero is the winter solstice of the pole that is watched.
"""

import dataclasses
import math
from dataclasses import dataclass

import casadi
import numpy as np

from gnc.records import Array
from ground.design.missions.collocation import Phase, Program, Units, refine
from ground.design.missions.motion import Motion, Path
from ground.design.three_body.dynamics import Expression
from ground.design.three_body.viewing import pole_at, surface_radius
from ground.errors import InputError, SolverError
from ground.scenario.references import PoleSitter

_INTERVALS, _TOLERANCE_KM = 60, 1.0


@dataclass(frozen=True)
class PoleOrbit:
    motion: Motion  # with the sail that flies it
    path: Path
    elevation: float
    mean_distance: float
    drift_km: float = math.nan


def design_pole_sitter(wanted: PoleSitter, motion: Motion) -> PoleOrbit:
    """Raises InputError, with the nearest feasible values, for more than the sail can do."""
    try:
        orbit = _solve(wanted, _first_guess(wanted, motion), wanted.optimise)
    except SolverError:
        orbit = _solve(wanted, _easier_start(wanted, motion), wanted.optimise)

    def again(paths: list[Path]) -> list[Path]:
        nonlocal orbit
        guess = dataclasses.replace(orbit, path=paths[0])
        orbit = _solve(wanted, guess, wanted.optimise, is_near=True)
        motions[0] = orbit.motion  # the sail's size may be among the unknowns
        return [orbit.path]

    motions = [orbit.motion]
    drift = refine(motions, [orbit.path], again, _TOLERANCE_KM)[1]
    return dataclasses.replace(orbit, drift_km=drift)


def _easier_start(wanted: PoleSitter, motion: Motion) -> PoleOrbit:
    low = dataclasses.replace(wanted, elevation=min(wanted.elevation, math.radians(10)))
    highest = _solve(low, _first_guess(low, motion), "elevation")
    if highest.elevation < wanted.elevation + wanted.margin and wanted.optimise == "distance":
        try:
            needed = _solve(wanted, highest, "lightness").motion.sail.lightness
            remedy = f"{math.degrees(wanted.elevation):g}° needs a lightness number of {needed:.4g}"
        except SolverError:
            remedy = "no lightness number was found that reaches it"
        reach = math.floor(100 * math.degrees(highest.elevation - wanted.margin)) / 100
        raise InputError(
            f"reference.min_elevation_deg: this sail can keep {reach:.2f}° at most, and {remedy}."
        )
    return highest


def _first_guess(wanted: PoleSitter, motion: Motion) -> PoleOrbit:
    """Tilted sunward from the pole, nearly as far as the view allows."""
    times = np.linspace(0, math.tau, _INTERVALS + 1)
    poles = pole_at(motion.system, times)
    lean = 0.9 * (wanted.latitude - wanted.elevation)
    sunward = np.array([-1, 0, 0]) + poles[:, :1] * poles
    sunward /= np.linalg.norm(sunward, axis=1, keepdims=True)
    positions = 1.5 * motion.system.reach * (math.cos(lean) * poles + math.sin(lean) * sunward)
    states = np.hstack([positions, np.gradient(positions, times, axis=0)])
    north = math.copysign(min(math.tan(math.radians(20)), 0.9 * motion.control_radius), poles[0, 2])
    return PoleOrbit(
        motion,
        Path(times, states, np.tile([0, north], (len(times), 1))),
        wanted.elevation,
        math.nan,
    )


def _solve(
    wanted: PoleSitter, guess: PoleOrbit, objective: str, is_near: bool = False
) -> PoleOrbit:
    program = Program(120, is_near)
    motion = guess.motion
    reach, sail = motion.system.reach, motion.sail
    elevation = (
        program.variable(guess.elevation)
        if objective == "elevation"
        else wanted.elevation + wanted.margin
    )
    size = program.variable(1.0) if objective == "lightness" else 1.0
    phase = Phase(program, motion, guess.path, Units(reach), 0.0, math.tau, size * sail.lightness)
    program.require((phase.states[:, 0] - phase.states[:, -1]) / reach == 0)
    program.require(phase.controls[:, 0] == phase.controls[:, -1])
    times = guess.path.times
    opening = wanted.latitude - elevation
    apex = surface_radius(motion.system) * casadi.cos(elevation) / casadi.sin(opening)
    for states, when in (
        (phase.states[:, :-1], times[:-1]),
        (phase.middles, (times[1:] + times[:-1]) / 2),
    ):
        program.require(
            _cosine_off_pole(states, pole_at(motion.system, when), apex) >= casadi.cos(opening)
        )
    distance = phase.mean(lambda state: casadi.norm_2(state[:3]))
    # Near the limits the orbit can wander outwards at no cost, so distance always counts a little.
    costs = {"distance": distance / reach, "elevation": -10 * elevation, "lightness": 10 * size}
    program.opti.minimize(costs[objective] + 1e-4 * (distance / reach + phase.roughness()))
    if objective != "distance":
        program.require(size >= 0.01 if objective == "lightness" else opening >= 0.01)
    program.solve()
    sail = dataclasses.replace(
        sail, area_to_mass=sail.area_to_mass * float(program.value(casadi.MX(size)))
    )
    found = float(program.value(casadi.MX(elevation))), float(program.value(distance))
    return PoleOrbit(dataclasses.replace(motion, sail=sail), phase.path(), *found)


def _cosine_off_pole(states: Expression, poles: Array, apex: Expression) -> Expression:
    """Seen from the apex of the cone that the sail must stay in."""
    offsets = states[:3, :] - apex * casadi.DM(poles.T)
    return casadi.sum1(offsets * poles.T) / casadi.sqrt(casadi.sum1(offsets**2))
