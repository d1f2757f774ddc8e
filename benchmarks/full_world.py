"""A closed-loop day with 20 × 20 gravity, Sun, Moon, drag and sunlight, beside satkit's open loop.

Ours is a whole `simulate`, compiled already: the design with its SOS seed, the truth with its
ephemerides and NRLMSISE-00, the noise, the flight core with its filter and plans, and the verdict.
Each side's error is how far it ends from its own run at much tighter settings.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np

from benchmarks.satkit_peer import settings_within
from benchmarks.timing import compare, fastest, note, readable, seconds
from gnc.core import FlightCore
from gnc.jit import kernel
from gnc.messages.step import Command
from gnc.records import Array, Record
from ground.designing import design_mission, design_to_fly
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission
from ground.scenario.load import load_mission
from hil.flight.in_process import Simulation, simulate
from hil.plant.plant import build_plant
from hil.truth.algebra import put, rotate, triple
from hil.truth.integrator import RUNGE_KUTTA_4, stepper
from tests.support.every_force import acceleration

_CHANGES = {
    "duration_days": 1,
    "environment.gravity": {"degree": 20, "order": 20},
    "environment.third_bodies": ["sun", "moon"],
}
_NOISE = {"truth.position_noise_km": 0.01, "truth.velocity_noise_m_s": 0.05}
_PARTS = {
    "  its steps alone": _NOISE,
    "  with exact states, and so no filter": {},
    "  and facing the Sun, with no plans": {"guidance": {"law": "sun-pointing"}},
}
_TIGHT_PIECES = 10  # of each step
_SEEDS = 8  # one flight may end near its tight run by luck, which would hold satkit to too much


def _afresh(call: Callable[[OrbitMission], object], mission: OrbitMission) -> None:
    """As a mission that is new: nothing is known of it, and the cache of designs is shut."""
    with patch("ground.design.cache.cache_folder", lambda: None):
        call(replace(mission))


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


_tight_step = stepper(acceleration)


@kernel
def _advance_tightly(
    blocks: Record, track: Array, commands: Record, actuations: Record, end: float
) -> bool:
    """Short Runge-Kutta steps, with every force found afresh at every stage."""
    model, true = blocks[0].model, blocks[0].true
    context = model, track, rotate(commands[0].quaternion, (0.0, 0.0, 1.0))
    r, v, h = triple(true.position), triple(true.velocity), (end - true.time) / _TIGHT_PIECES
    for piece in range(_TIGHT_PIECES):
        r, v = _tight_step(RUNGE_KUTTA_4, model.stages, context, true.time + piece * h, r, v, h)
    true.time = end
    put(true.position, r)
    put(true.velocity, v)
    return True


def _fly_tightly(mission: OrbitMission, design: Design, commands: Record) -> Array:
    """The same attitudes again, with the density sampled every 5 s and much nearer the path."""
    with patch.multiple("hil.plant.density", _SPACING=5.0, _DEVIATION=4.0, _RISE=500.0):
        plant = build_plant(mission, design)
        plant.kernel = _advance_tightly
        for step in range(mission.steps):
            plant.advance(commands[step : step + 1], step)
    return plant.true_states["position"][0]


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
    variants = [load_mission("leo-raise-circular", _CHANGES | part) for part in _PARTS.values()]
    (flown := Simulation(mission, design)).run(mission.steps)
    parts = {
        "  its design": partial(_afresh, design_to_fly, mission),
        "  its verdict": flown.history,
    }
    for name, each in zip(_PARTS, variants, strict=True):
        parts[name] = partial(_fly, each, design_mission(each))
    whole = partial(_afresh, simulate, mission)
    theirs, ours, *times = fastest(peer.fly, whole, *parts.values(), rounds=15)
    compare("A closed-loop day in the full world", ours, "satkit, open loop", theirs)
    for name, part in zip(parts, times, strict=True):
        compare(name, part, "the same", theirs)
    note("  ours, against its tight run", f"{min(errors):.2g} to {max(errors):.2g} m")
    note("  satkit, against its tight run", f"{peer.error:.2g} m, with {peer.name}")
    steps = _step_times(design, states)
    note("  a flight step: median, worst", f"{readable(np.median(steps))}, {readable(steps.max())}")
