"""Sound states of a flight, and the mistakes that a flight program makes with them."""

import numpy as np
from scipy.spatial.transform import Rotation

from gnc.core import FlightCore
from hil.plant.plant import build_plant

SPIN = 7.292115e-5
# The readings of other clocks at 2022-07-01T00:00:00Z.
CLOCKS = {"gps": 1_340_668_818.0, "unix": 1_656_633_600.0, "j2000": 709_905_669.184}


def sensed_states(flight, design, count):
    world, core, states = build_plant(flight, design), FlightCore(design.table), []
    for step in range(count):
        states.append(world.sense(step))
        command = np.frombuffer(bytearray(core.exchange(states[-1])), core.messages.command)
        world.advance(command, step)
    return np.frombuffer(b"".join(states), core.messages.state).copy()


def mistaken(sound, mistake):
    states = sound.copy()
    if mistake in CLOCKS:
        states["time"] += CLOCKS[mistake]
    elif mistake in ("km", "km/s"):
        states["position" if mistake == "km" else "velocity"] /= 1e3
    else:
        spin = np.array([0, 0, {"earth-fixed": SPIN, "turned-back": -SPIN}[mistake]])
        turn = Rotation.from_rotvec(-np.outer(sound["time"] + 5e3, spin))
        states["position"] = turn.apply(sound["position"].copy())
        states["velocity"] = turn.apply(sound["velocity"] - np.cross(spin, sound["position"]))
    return states
