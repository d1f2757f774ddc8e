"""Each kind of reference becomes a trajectory. To add a kind, register a function here."""

import math
from functools import singledispatch

import numpy as np

from gnc.records import Array
from ground.astro.frames import unit_rows
from ground.design.missions import references as optimised
from ground.design.sail_force import force_curve
from ground.design.three_body.periodic import reference_orbit
from ground.design.three_body.sun_angle import clear_equilibrium, clear_halo, least_sun_angle
from ground.design.three_body.trajectory import Designed, Trajectory
from ground.errors import InputError
from ground.mission.references import Equilibrium, Halo
from ground.mission.sail import Sail
from ground.mission.three_body import System, ThreeBodyMission

_HALO_INTERVALS = 360
_FEATHERED = 0.02  # the force on a natural halo, which would move it by about this many Hill radii


def flown_reference(mission: ThreeBodyMission) -> Designed:
    """With time zero where the flight starts."""
    path, facts = design_reference(mission.reference, mission)
    facts = facts | {"min_sun_angle_deg": math.degrees(least_sun_angle(path, mission.system))}
    if mission.elapsed:
        path = path.after(mission.elapsed / mission.system.time_unit)
    return path, facts


@singledispatch
def design_reference(wanted: object, mission: ThreeBodyMission) -> Designed:
    raise TypeError(f"no design is registered for {type(wanted).__name__}")


@design_reference.register
def _equilibrium(wanted: Equilibrium, mission: ThreeBodyMission) -> Designed:
    system = mission.system
    path, moved = clear_equilibrium(wanted, mission.sail, system, mission.min_sun_angle)
    position = path.states[0, :3]
    from_planet = (position - system.planet_position) * system.distance / 1e3
    return path, {"position": position.tolist(), "position_km": from_planet.tolist()} | moved


@design_reference.register
def _halo(wanted: Halo, mission: ThreeBodyMission) -> Designed:
    """Flown facing the Sun, unless it is a natural one."""
    system, sail = mission.system, mission.sail
    relief = 0.0 if wanted.is_natural else sail.lightness * sum(sail.optics.coefficients) / 2
    orbit = reference_orbit(wanted, system.mass_ratio, relief)
    orbit, moved = clear_halo(orbit, system, mission.min_sun_angle)
    half = orbit.sample(_HALO_INTERVALS)[0][: _HALO_INTERVALS // 2 + 1]
    states = np.vstack([half, half[-2::-1] * [1, -1, 1, -1, 1, -1]])  # mirrored, so it closes
    rays = states[:, :3] + [system.mass_ratio, 0, 0]
    rays = rays / np.linalg.norm(rays, axis=1, keepdims=True)
    path = Trajectory(
        np.linspace(0, orbit.period, len(states)),
        states,
        np.array([orbit.rate(state)[3:] for state in states]),
        _feathered(rays, sail, system) if wanted.is_natural else rays,
    )
    return path, {"start": orbit.start.tolist(), "period_days": orbit.period * system.days} | moved


def _feathered(rays: Array, sail: Sail, system: System) -> Array:
    """Normals that are nearly edge-on. Exactly so, the sail could not be steered by them."""
    cones = np.radians(np.linspace(45, 87, 85))
    forces = sail.lightness / 2 * np.hypot(*force_curve(sail.optics.coefficients, cones))
    cone = cones[np.count_nonzero(forces[:-1] > _FEATHERED * system.reach)]
    if cone >= sail.max_cone:
        raise InputError(
            f"reference.natural: this sail must turn {math.degrees(cone):g}° from the Sun for its"
            f" force to be small, and sail.max_cone_deg is {math.degrees(sail.max_cone):g}."
        )
    return math.cos(cone) * rays + math.sin(cone) * unit_rows(np.cross([0, 0, 1], rays))


design_reference.register(optimised.pole_sitter_reference)
design_reference.register(optimised.transfer_reference)
design_reference.register(optimised.occultation_reference)
