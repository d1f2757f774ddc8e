"""Stations among the real bodies, and what the planet sees of them by DE440 alone."""

import erfa
import numpy as np

from ground.designing import design_to_fly
from hil.flight.in_process import Simulation
from tests.support.de440 import place
from tests.support.scenarios import mission

PERFECT = {"lightness_factor": None, "position_noise_km": None, "velocity_noise_m_s": None}
NO_HALO = {"height_km": None, "near": None, "min_sun_angle_deg": None}


def station(days=200, truth=(), **changes):
    """The halo sunward of L1, with a perfect sail unless `truth` says otherwise."""
    return mission("sub-l1-halo", duration_days=days, truth=PERFECT | dict(truth), **changes)


def point(days=200, system=(), **keys):
    return station(days, reference=NO_HALO | {"kind": "equilibrium"} | keys, system=dict(system))


def flown(mission, samples=400):
    """The true states, and the history."""
    simulation = Simulation(mission, design_to_fly(mission))
    return simulation.samples(samples), simulation.history()


def sun_angles_deg(mission, states):
    suns = place("sun", mission.day + states["time"] / 86_400, mission.system.planet.path)[:, :3]
    return np.degrees(erfa.sepp(suns, states["position"]))


def arctic_elevations_deg(mission, states, latitude_deg=65.8):
    """The lowest from 72 places on that parallel of date, on a sphere."""
    to_date = erfa.pnm06a(erfa.DJ00, mission.day + states["time"] / 86_400)
    positions = erfa.rxp(to_date, states["position"])[:, None]
    up = erfa.s2c(np.radians(np.arange(0, 360, 5)), np.radians(latitude_deg))
    return 90 - np.degrees(erfa.sepp(positions - 6_378_200 * up, up)).max(axis=1)
