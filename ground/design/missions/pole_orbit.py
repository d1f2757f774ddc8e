"""The optimal control problem of a pole-sitter (Heiligers and others, 2021), and its solution.

Time zero is the winter solstice of the pole that is watched.
"""

import dataclasses
import math
from dataclasses import dataclass

import casadi
import numpy as np

from gnc.records import Array
from ground.design.collocation.continuation import continue_from
from ground.design.collocation.mesh import refine
from ground.design.collocation.path import Path
from ground.design.collocation.phase import Phase, Units
from ground.design.collocation.program import Program
from ground.design.missions.motion import Motion
from ground.design.three_body.dynamics import Expression
from ground.design.three_body.viewing import SUN_ANGLE_MARGIN, pole_at, surface_radius
from ground.errors import SolverError
from ground.mission.references import PoleSitter

_INTERVALS, _TOLERANCE_KM = 60, 1.0
# In Hill radii. A wide enough view needs no sail, and then the search stops here.
LIGHTNESS_FLOOR = 0.05


@dataclass(frozen=True)
class PoleOrbit:
    motion: Motion  # with the sail that flies it
    path: Path
    elevation: float
    mean_distance: float
    drift_km: float = math.nan

    @property
    def lightness(self) -> float:
        return self.motion.sail.lightness


def cold_start(wanted: PoleSitter, motion: Motion) -> PoleOrbit:
    """On the coarse mesh, from a guess that knows nothing of the sail."""
    guess = _first_guess(wanted, motion)
    return _Transcription(wanted, guess).solve(wanted.elevation + wanted.margin, guess.lightness)


def continued(wanted: PoleSitter, motion: Motion, start: PoleOrbit) -> PoleOrbit:
    """From another orbit, on its mesh, moving its elevation and lightness to those wanted.

    Whichever of them is optimised is left free.
    """
    problem = _Transcription(wanted, start, is_near=True)
    rise = wanted.elevation + wanted.margin - start.elevation
    growth = motion.sail.lightness / start.lightness

    def step(share: float, _: PoleOrbit) -> PoleOrbit:
        return problem.solve(start.elevation + share * rise, start.lightness * growth**share)

    orbit, done = continue_from(start, step)
    if done < 1:
        raise SolverError(
            "IPOPT could not continue past a lightness number of"
            f" {orbit.lightness:.4g} at an elevation of {math.degrees(orbit.elevation):.2f}°"
        )
    return orbit if wanted.optimise == "lightness" else dataclasses.replace(orbit, motion=motion)


def refined(wanted: PoleSitter, orbit: PoleOrbit) -> PoleOrbit:
    """On a mesh fine enough to re-propagate."""

    def again(paths: list[Path]) -> list[Path]:
        nonlocal orbit
        guess = dataclasses.replace(orbit, path=paths[0])
        problem = _Transcription(wanted, guess, is_near=True)
        orbit = problem.solve(orbit.elevation, orbit.lightness)
        motions[0] = orbit.motion  # the sail's size may be among the unknowns
        return [orbit.path]

    motions = [orbit.motion]
    drift = refine(motions, [orbit.path], again, _TOLERANCE_KM)[1]
    return dataclasses.replace(orbit, drift_km=drift)


def resized(motion: Motion, factor: float) -> Motion:
    sail = dataclasses.replace(motion.sail, area_to_mass=motion.sail.area_to_mass * factor)
    return dataclasses.replace(motion, sail=sail)


def _first_guess(wanted: PoleSitter, motion: Motion) -> PoleOrbit:
    """Tilted sunward from the pole, nearly as far as the view allows."""
    times = np.linspace(0, math.tau, _INTERVALS + 1)
    poles = pole_at(motion.system, times)
    tilt = 0.9 * (wanted.latitude - wanted.elevation)
    sunward = np.array([-1, 0, 0]) + poles[:, :1] * poles
    sunward /= np.linalg.norm(sunward, axis=1, keepdims=True)
    positions = 1.5 * motion.system.reach * (math.cos(tilt) * poles + math.sin(tilt) * sunward)
    states = np.hstack([positions, np.gradient(positions, times, axis=0)])
    north = math.copysign(min(math.tan(math.radians(20)), 0.9 * motion.control_radius), poles[0, 2])
    return PoleOrbit(
        motion,
        Path(times, states, np.tile([0, north], (len(times), 1))),
        wanted.elevation,
        math.nan,
    )


class _Transcription:
    """Set up once, and solved from its last answer for any elevation and lightness."""

    def __init__(self, wanted: PoleSitter, guess: PoleOrbit, is_near: bool = False) -> None:
        self._program = program = Program(120, is_near)
        self._motion = motion = guess.motion
        self._objective = objective = wanted.optimise
        reach = motion.system.reach
        elevation, size = self._elevation, self._size = [
            program.variable(value) if name == objective else program.parameter(value)
            for name, value in (("elevation", guess.elevation), ("lightness", 1.0))
        ]
        self._phase = phase = Phase(
            program, motion, guess.path, Units(reach), 0.0, math.tau, size * guess.lightness
        )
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
            if wanted.min_sun_angle:
                sunward = _cosine_off_pole(states, np.tile([-1.0, 0, 0], (len(when), 1)), 0.0)
                program.require(sunward <= math.cos(wanted.min_sun_angle + SUN_ANGLE_MARGIN))
        self._distance = distance = phase.mean(casadi.norm_2)
        # Near the limits the orbit can wander outwards at no cost, so distance always counts a bit.
        costs = {"distance": distance / reach, "elevation": -10 * elevation, "lightness": 10 * size}
        program.opti.minimize(costs[objective] + 1e-4 * (distance / reach + phase.roughness()))
        if objective == "lightness":
            program.require(size >= LIGHTNESS_FLOOR * reach / guess.lightness)
        if objective == "elevation":
            program.require(opening >= 0.01)

    def solve(self, elevation: float, lightness: float) -> PoleOrbit:
        """The value of the one that is optimised is not used."""
        program = self._program
        if self._objective != "elevation":
            program.opti.set_value(self._elevation, elevation)
        if self._objective != "lightness":
            program.opti.set_value(self._size, lightness / self._motion.sail.lightness)
        program.solve()
        size, *found = (
            float(program.value(x)) for x in (self._size, self._elevation, self._distance)
        )
        return PoleOrbit(resized(self._motion, size), self._phase.path(), *found)


def _cosine_off_pole(states: Expression, poles: Array, apex: Expression) -> Expression:
    """Seen from the apex of the cone that the sail must stay in."""
    offsets = states[:3, :] - apex * casadi.DM(poles.T)
    return casadi.sum1(offsets * poles.T) / casadi.sqrt(casadi.sum1(offsets**2))
