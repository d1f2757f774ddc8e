"""Each kind of reference becomes a trajectory. To add a kind, register a function here."""

from functools import singledispatch

import numpy as np

from ground.design.missions import references as optimised
from ground.design.three_body.equilibria import find_equilibrium
from ground.design.three_body.periodic import reference_orbit
from ground.design.three_body.trajectory import Designed, Trajectory
from ground.mission.references import Equilibrium, Halo
from ground.mission.three_body import ThreeBodyMission

_HALO_INTERVALS = 360


def flown_reference(mission: ThreeBodyMission) -> Designed:
    """With time zero where the flight starts."""
    path, facts = design_reference(mission.reference, mission)
    if mission.elapsed:
        path = path.after(mission.elapsed / mission.system.time_unit)
    return path, facts


@singledispatch
def design_reference(wanted: object, mission: ThreeBodyMission) -> Designed:
    raise TypeError(f"no design is registered for {type(wanted).__name__}")


@design_reference.register
def _equilibrium(wanted: Equilibrium, mission: ThreeBodyMission) -> Designed:
    path = find_equilibrium(wanted, mission.sail, mission.system)
    system = mission.system
    position = path.states[0, :3]
    from_planet = (position - system.planet_position) * system.distance / 1e3
    return path, {"position": position.tolist(), "position_km": from_planet.tolist()}


@design_reference.register
def _halo(wanted: Halo, mission: ThreeBodyMission) -> Designed:
    """Flown facing the Sun."""
    mu, sail = mission.system.mass_ratio, mission.sail
    orbit = reference_orbit(wanted, mu, sail.lightness * sum(sail.optics.coefficients) / 2)
    half = orbit.sample(_HALO_INTERVALS)[0][: _HALO_INTERVALS // 2 + 1]
    states = np.vstack([half, half[-2::-1] * [1, -1, 1, -1, 1, -1]])  # mirrored, so it closes
    rays = states[:, :3] + [mu, 0, 0]
    path = Trajectory(
        np.linspace(0, orbit.period, len(states)),
        states,
        np.array([orbit.rate(state)[3:] for state in states]),
        rays / np.linalg.norm(rays, axis=1, keepdims=True),
    )
    return path, {"start": orbit.start.tolist(), "period_days": orbit.period * mission.system.days}


design_reference.register(optimised.pole_sitter_reference)
design_reference.register(optimised.transfer_reference)
design_reference.register(optimised.occultation_reference)
