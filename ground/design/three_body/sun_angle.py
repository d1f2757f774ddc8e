"""Keeping a reference clear of the Sun as its planet sees it, where radio noise drowns the link.

One that comes too near is moved along its own family: a halo is raised, and an equilibrium leans.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ground.design.three_body.equilibria import find_equilibrium
from ground.design.three_body.periodic import PeriodicOrbit, halo_at_height
from ground.design.three_body.trajectory import Designed, Trajectory
from ground.design.three_body.viewing import SUN_ANGLE_MARGIN, sun_angles
from ground.errors import InputError, SolverError
from ground.mission.references import Equilibrium
from ground.mission.sail import Sail
from ground.mission.three_body import System, ThreeBodyMission

_LEAN = math.radians(4)  # from one trial to the next
_RISE = 0.03  # likewise, in Hill radii
_MOST_RISES = 80


def least_sun_angle(path: Trajectory, system: System) -> float:
    """On station."""
    on_station = path.states[path.times >= path.loop_start, :3]
    return float(sun_angles(on_station - system.planet_position).min())


def clear_equilibrium(wanted: Equilibrium, sail: Sail, system: System, least: float) -> Designed:
    """It leans further the way that it does, or else north. The facts have any keys that moved."""
    path = find_equilibrium(wanted, sail, system, least)
    if (best := least_sun_angle(path, system)) >= least:
        return path, {}
    first = math.hypot(wanted.pitch, wanted.azimuth)
    way = np.array([wanted.pitch, wanted.azimuth]) / first if first else np.array([1.0, 0.0])

    def leaning(lean: float) -> Trajectory:
        pitch, azimuth = (lean * way).tolist()
        return find_equilibrium(replace(wanted, pitch=pitch, azimuth=azimuth), sail, system)

    def shortfall(lean: float) -> float:
        return least + SUN_ANGLE_MARGIN - least_sun_angle(leaning(lean), system)

    for lean in np.arange(first + _LEAN, math.pi / 2, _LEAN):
        try:
            short = shortfall(lean)
        except InputError:
            break
        if short <= 0:
            lean = brentq(shortfall, lean - _LEAN, lean, xtol=1e-7)
            moved = zip(("pitch_deg", "azimuth_deg"), np.degrees(lean * way).tolist(), strict=True)
            return leaning(lean), {"moved": dict(moved)}
        best = max(best, least - short)
    raise _out_of_reach("an equilibrium", best)


def clear_halo(
    orbit: PeriodicOrbit, system: System, least: float
) -> tuple[PeriodicOrbit, dict[str, Any]]:
    """With the facts of any key that moved."""

    def angle_of(orbit: PeriodicOrbit) -> float:
        return float(sun_angles(orbit.sample(120)[0][:, :3] - system.planet_position).min())

    if not least or (best := angle_of(orbit)) >= least:
        return orbit, {}
    if not orbit.start[2]:
        raise InputError("reference.min_sun_angle_deg: a planar orbit crosses the Sun. Raise it.")
    older, wanted, best = orbit, least + SUN_ANGLE_MARGIN, best - SUN_ANGLE_MARGIN
    for _ in range(_MOST_RISES):
        height = orbit.start[2] + math.copysign(_RISE * system.reach, orbit.start[2])
        try:
            older, orbit = orbit, halo_at_height(older, orbit, height)
        except SolverError:
            break
        if (angle := angle_of(orbit)) >= wanted:
            height = np.interp(wanted, (angle_of(older), angle), (older.start[2], height))
            moved = {"height_km": float(height) * system.distance / 1e3}
            return halo_at_height(older, orbit, height), {"moved": moved}
        best = max(best, angle - SUN_ANGLE_MARGIN)
    raise _out_of_reach("a halo", best)


def moved_warnings(mission: ThreeBodyMission, facts: dict[str, Any]) -> Iterator[str]:
    if moved := facts.get("moved"):
        keys = " and ".join(f"{key} = {value:.6g}" for key, value in moved.items())
        yield (
            "reference.min_sun_angle_deg: as it was asked for, the reference comes within"
            f" {math.degrees(mission.min_sun_angle):g}° of the Sun, so it is moved to {keys}"
        )


def _out_of_reach(what: str, best: float) -> InputError:
    return InputError(
        f"reference.min_sun_angle_deg: with this sail, {what} there can keep"
        f" {max(math.floor(10 * math.degrees(best)), 0) / 10:g}° from the Sun at most."
    )
