"""A closed-loop day with 20 × 20 gravity, Sun, Moon, drag and sunlight, beside satkit's open loop.

Ours is timed warm, from building the `Simulation` to its last step: the truth with its ephemerides
and NRLMSISE-00, the noise, and the flight core with its filter. The design of the flight table
is not timed. Each side's error is how far it ends from its own run at much tighter settings.
"""

from functools import partial
from unittest.mock import patch

import numba
import numpy as np

from benchmarks.satkit_peer import settings_within
from benchmarks.timing import compare, fastest, note, readable, seconds
from gnc.core import FlightCore
from gnc.messages.step import Command
from gnc.records import Array, Record
from ground.designing import design_mission
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission
from ground.scenario.load import load_mission
from hil.flight.in_process import Simulation
from hil.plant.plant import build_plant
from hil.truth.algebra import Triple, length, plus, put, rotate, times, triple
from hil.truth.forces.registry import smooth_pull
from hil.truth.orbiter import acceleration
from hil.truth.track import SUN, axes_at, position_at

_CHANGES = {
    "duration_days": 1,
    "environment.gravity": {"degree": 20, "order": 20},
    "environment.third_bodies": ["sun", "moon"],
}
_NOISE = {"truth.position_noise_km": 0.01, "truth.velocity_noise_m_s": 0.05}
_PARTS = {
    "  with exact states, and so no filter": {},
    "  and facing the Sun, with no plans": {"guidance": {"law": "sun-pointing"}},
}
_TIGHT_PIECES = 10  # of each step
_SEEDS = 8  # one flight may end near its tight run by luck, which would hold satkit to too much


def _fly(mission: OrbitMission, design: Design) -> None:
    Simulation(mission, design).run(mission.steps)


def _record(mission: OrbitMission, design: Design) -> tuple[list[bytes], Record, Record]:
    """What the core was told and what it commanded at each step, and the true states after."""
    core, world = FlightCore(design.table), build_plant(mission, design)
    states, commands, true_states = [], Command.zeros(mission.steps), []
    for step in range(mission.steps):
        states.append(world.sense(step))
        commands[step] = np.frombuffer(core.exchange(states[-1]), Command.dtype)[0]
        world.advance(commands[step : step + 1], step)
        true_states.append(world.true_states.copy())
    return states, commands, np.concatenate(true_states)


@numba.njit
def _pull(model: Record, track: Array, time: float, normal: Triple, r: Triple, v: Triple) -> Triple:
    sun = position_at(model, track, SUN, time)
    return plus(
        acceleration(model, time, sun, normal, r, v), 1.0, smooth_pull(model, track, time, r)
    )


@numba.njit
def _advance_tightly(
    models: Record, track: Array, true_states: Record, commands: Record, end: float
) -> bool:
    """Short Runge-Kutta steps, with every force found afresh at every stage."""
    model, spacecraft = models[0], true_states[0]
    normal = rotate(commands[0].quaternion, (0.0, 0.0, 1.0))
    t, r, v = spacecraft.time, triple(spacecraft.position), triple(spacecraft.velocity)
    h = (end - t) / _TIGHT_PIECES
    for _ in range(_TIGHT_PIECES):
        pole = axes_at(model, track, t)[2]
        put(model.pole, times(1.0 / length(pole), pole))
        a1 = _pull(model, track, t, normal, r, v)
        v2 = plus(v, h / 2, a1)
        a2 = _pull(model, track, t + h / 2, normal, plus(r, h / 2, v), v2)
        v3 = plus(v, h / 2, a2)
        a3 = _pull(model, track, t + h / 2, normal, plus(r, h / 2, v2), v3)
        v4 = plus(v, h, a3)
        a4 = _pull(model, track, t + h, normal, plus(r, h, v3), v4)
        r = plus(r, h / 6, plus(plus(v, 1.0, v4), 2.0, plus(v2, 1.0, v3)))
        v = plus(v, h / 6, plus(plus(a1, 1.0, a4), 2.0, plus(a2, 1.0, a3)))
        t += h
    spacecraft.time = end
    put(spacecraft.position, r)
    put(spacecraft.velocity, v)
    return True


def _fly_tightly(mission: OrbitMission, design: Design, commands: Record) -> Array:
    """The same attitudes again, with the density sampled every 5 s and much nearer the path."""
    with patch.multiple("hil.plant.density", _SPACING=5.0, _STRAY=4.0, _RISE=500.0):
        world = build_plant(mission, design)
        world.models["drag"]["spin"] = _spin_in_flight(mission, design)
        world.kernel = _advance_tightly
        for step in range(mission.steps):
            world.advance(commands[step : step + 1], step)
    return world.true_states["position"][0]


def _spin_in_flight(mission: OrbitMission, design: Design) -> Array:
    """The truth turns the atmosphere about the true pole from its first step on."""
    simulation = Simulation(mission, design)
    simulation.run(1)
    return simulation.plant.models["drag"]["spin"]


def _cannonball(mission: OrbitMission, true_states: Record) -> tuple[float, float]:
    """C_D A/m and C_R A/m of a ball with about the sail's mean surface forces on that day."""
    normals = np.array([rotate(q, (0.0, 0.0, 1.0)) for q in true_states["quaternion"]])
    velocity = true_states["velocity"]
    facing = np.abs(np.sum(normals * velocity, axis=1)) / np.linalg.norm(velocity, axis=1)
    lit = np.sum(normals * true_states["ray"], axis=1) ** 2
    return (
        2.2 * mission.sail.area_to_mass * facing.mean(),
        2 * mission.sail.area_to_mass * lit.mean(),
    )


def _step_times(design: Design, states: list[bytes]) -> Array:
    """The least of three times of each step, with about a microsecond for the call from Python."""
    cores = [FlightCore(design.table) for _ in range(3)]
    return np.min(
        [[seconds(partial(c.exchange, state)) for state in states] for c in cores], axis=0
    )


def _error(seed: int, design: Design) -> float:
    mission = load_mission("leo-raise-circular", _CHANGES | _NOISE | {"truth.seed": seed})
    _, commands, true_states = _record(mission, design)
    tight = _fly_tightly(mission, design, commands)
    return float(np.linalg.norm(tight - true_states["position"][-1]))


def main() -> None:
    mission = load_mission("leo-raise-circular", _CHANGES | _NOISE)
    design = design_mission(mission)
    states, _, true_states = _record(mission, design)
    errors = [_error(seed, design) for seed in range(_SEEDS)]
    peer = settings_within(mission, *_cannonball(mission, true_states), max(errors))[0]
    simpler = [load_mission("leo-raise-circular", _CHANGES | part) for part in _PARTS.values()]
    flights = [partial(_fly, each, design_mission(each)) for each in (mission, *simpler)]
    theirs, ours, *parts = fastest(peer.fly, *flights, rounds=15)
    compare("A closed-loop day in the full world", ours, "satkit, open loop", theirs)
    for name, part in zip(_PARTS, parts, strict=True):
        compare(name, part, "the same", theirs)
    note("  ours, against its tight run", f"{min(errors):.2g} to {max(errors):.2g} m")
    note("  satkit, against its tight run", f"{peer.error:.2g} m, with {peer.name}")
    steps = _step_times(design, states)
    note("  a flight step: median, worst", f"{readable(np.median(steps))}, {readable(steps.max())}")
