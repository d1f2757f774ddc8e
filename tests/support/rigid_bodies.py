"""Worlds with attitude dynamics, driven by hand with no flight software."""

import numpy as np
from scipy.spatial.transform import Rotation

from ground.designing import design_mission
from hil.plant.plant import build_plant
from hil.regimes.orbit.plant import build as orbit_plant
from tests.support.scenarios import mission

SKEWED = [[11.0, 0.4, -0.3], [0.4, 13.0, 0.6], [-0.3, 0.6, 20.0]]
PYRAMID = [[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]
FOUR_WHEELS = {"axes": PYRAMID, "max_momentum_n_m_s": 0.06, "max_torque_n_m": 0.005}
ASKEW = [0.6, 0.3, -0.5, 0.55]
NO_HEAT = {"optics": {"reflectivity": 0.9, "specular_fraction": 0.8}}
BENT = {
    "centre_of_pressure_m": None,
    "facets": [
        {"area_m2": 20, "normal": [0.03, 0, 1], "centre_m": [3.02, 0, 0.1]},
        {"area_m2": 21, "normal": [0.01, -0.02, 1], "centre_m": [0, 2.9, 0.05]},
        {"area_m2": 19, "normal": [-0.04, 0.01, 1], "centre_m": [-3, 0.1, 0.1]},
        {"area_m2": 20, "normal": [0, 0.05, 1], "centre_m": [0.05, -3, -0.02]},
    ],
}


def on_wheels(attitude=(), **changes):
    """acs3-wheels and its world, turned to no special attitude."""
    flight = mission("acs3-wheels", attitude={"quaternion": ASKEW} | dict(attitude), **changes)
    return flight, orbit_plant(flight)


def at_l1(**changes):
    flight = mission("solar-cruiser", **changes)
    return flight, build_plant(flight, design_mission(flight))


def command(world, **fields):
    commands = np.zeros(1, world.messages.command)
    commands["lightness"] = 1
    for name, value in fields.items():
        commands[name][0, ...].flat[: np.size(value)] = value
    return commands


def fly(world, steps, **fields):
    """On from where it is, under one command. Returns the last true state."""
    first, commands = round(world.true_states["time"][0] / world.step), command(world, **fields)
    for step in range(first, first + steps):
        assert world.advance(commands, step)
    return world.true_states[0].copy()


def rotation(quaternion):
    return Rotation.from_quat(np.roll(quaternion, -1, axis=-1))


def momentum(flight, true):
    """The whole spacecraft's, in the quaternion's reference frame."""
    axes = flight.attitude.wheels.axes
    own = flight.attitude.inertia @ true["rate"] + true["wheel_momenta"][: len(axes)] @ axes
    return rotation(true["quaternion"]).apply(own)


def felt_torque(flight, world, **fields):
    """The mean over the next step, in the body's axes, from the change of momentum."""
    before = world.true_states[0].copy()
    after = fly(world, 1, **fields)
    change = momentum(flight, after) - momentum(flight, before)
    return rotation(before["quaternion"]).inv().apply(change) / flight.step
