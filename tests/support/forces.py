"""Measure the truth's forces from outside, by flying one short step of a scenario."""

from datetime import UTC, datetime, timedelta

import numpy as np

from gnc.messages.step import Command
from ground.astro.frames import facing
from hil.regimes.orbit.plant import build as orbit_plant
from tests.support.scenarios import mission

J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)
NO_SAIL = {"area_m2": 1e-9}
STEP = 1 / 64  # s, exact in binary


def days_of(moment):
    return (moment - J2000) / timedelta(days=1)


def unit(vector):
    return np.asarray(vector) / np.linalg.norm(vector)


def coasting(orbit, environment=None, **changes):
    """An 80 m², 16 kg sail that is not steered, in a world with only what `environment` adds."""
    unused = dict.fromkeys(["gamma1_deg", "gamma2_deg", "gamma3_deg"])
    keys = {
        "duration_orbits": None,
        "duration_days": 2,
        "step_s": STEP,
        "orbit": unused | {"frame": "eme2000", "e": 0} | orbit,
        "environment": environment or {},
        "guidance": {"law": "fixed", "change": None, "hold": None},
    }
    return mission("jpl-inclination", **keys | changes)


def step_acceleration(world, normal, time=0.0, position=None):
    """The mean over the step that starts at this time. Subtract two of them to isolate a force."""
    world.true_states["time"] = time
    if position is not None:
        world.true_states["position"] = position
    before, commands = world.true_states["velocity"][0].copy(), Command.zeros(1)
    commands["quaternion"] = facing(unit(normal))
    world.advance(commands, round(time / world.step))
    return (world.true_states["velocity"][0] - before) / world.step


def added_force(flight, without, normal=(0, 0, 1), **where):
    """Per unit mass: what acts in the first of two orbit missions and not in the second."""
    first, second = (step_acceleration(orbit_plant(f), normal, **where) for f in (flight, without))
    return first - second


def hold_attitude(flight):
    """The world, and its true state at every step until the flight ends."""
    world = orbit_plant(flight)
    commands = Command.zeros(1)
    commands["quaternion"] = world.true_states["quaternion"]
    true_states = [world.true_states.copy()]
    for step in range(flight.steps):
        flying = world.advance(commands, step)
        true_states.append(world.true_states.copy())
        if not flying:
            break
    return world, np.concatenate(true_states)
