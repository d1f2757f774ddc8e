"""The compiled loop of `in_process`, for a sail that has to be turned."""

from collections.abc import Callable
from functools import cache
from typing import Any

from gnc.attitude.loop import after_guidance, before_guidance
from gnc.core import FlightCore
from gnc.jit import specialise
from gnc.records import Array, Record
from hil.flight.navigation import fill_sample
from hil.truth.attitude.coupling import Coupled
from hil.truth.attitude.sensors import sense_rotation
from hil.truth.navigation import sense
from hil.worlds.world import World

flight_step: Callable[[Record, Array], None]  # both are bound by `_compile_loop`
advance: Coupled


def run_with_attitude(
    core: FlightCore, world: World, arguments: tuple[Any, ...]
) -> tuple[int, bool]:
    """Takes and returns what the loop without attitude does."""
    assert core.attitude
    assert world.body
    loops, body = core.attitude.block, world.body
    board = loops, core.block["vehicle"], core.block["executive"]
    truth = body.means, body.bodies, world.true_states
    loop = _compile_loop(core.kernel, body.kernel)
    return loop(*arguments, *board, loops["sensors"], loops["actuation"], *truth)


@cache
def _compile_loop(step: Callable[..., None], truth: Coupled) -> Callable[..., tuple[int, bool]]:
    return specialise(_loop, flight_step=step, advance=truth)


def _loop(
    cores: Record,
    grid: Array,
    states: Record,
    commands: Record,
    models: Record,
    track: Array,
    spacecrafts: Record,
    logs: tuple[Record, Record, Record],
    first: int,
    end: int,
    loops: Record,
    vehicles: Record,
    executives: Record,
    readings: Record,
    actuations: Record,
    means: Record,
    bodies: Record,
    true_states: Record,
) -> tuple[int, bool]:
    (samples, truths, sent), taken = logs, 0
    for step in range(first, end):
        sense(models, spacecrafts, states, step)
        sense_rotation(bodies, true_states, states, readings, step)
        before_guidance(loops, vehicles, executives, states, commands)
        flight_step(cores, grid)  # noqa: F821
        after_guidance(loops, vehicles, executives, states, commands)
        truths[step - first], sent[step - first] = spacecrafts[0], commands[0]
        if taken < len(samples) and samples[taken].step == step:
            fill_sample(samples[taken], spacecrafts[0], cores[0].navigation)
            taken += 1
        later = (step + 1) * vehicles[0].step
        if not advance(  # noqa: F821
            models, track, spacecrafts, means, bodies, true_states, commands, actuations, later
        ):
            return step + 1, False
    return end, True
