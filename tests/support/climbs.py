"""How far a flight program, closed round the bench's truth, raises the orbit."""

import numpy as np

from gnc.core import FlightCore
from hil.plant.plant import build_plant


def closed_loop(flight, design, answer):
    """The climb in m. `answer(step, state)` gives a command."""
    world, axes = build_plant(flight, design), []
    for index in range(flight.steps):
        state = np.frombuffer(bytearray(world.sense(index)), flight.messages.state)
        world.advance(answer(index, state), index)
        true = world.true_states[0]
        speed = np.linalg.norm(true["velocity"])
        axes.append(1 / (2 / np.linalg.norm(true["position"]) - speed**2 / flight.orbit.body.mu))
    orbit = round(flight.orbit.period / flight.step)
    return np.mean(axes[-orbit:]) - np.mean(axes[:orbit])


def bench_climb(flight, design):
    core = FlightCore(design.table)

    def answer(_, state):
        return np.frombuffer(bytearray(core.exchange(state.tobytes())), flight.messages.command)

    return closed_loop(flight, design, answer)
