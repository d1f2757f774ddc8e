"""The compiled loop of `in_process`, for a sail that has to be turned."""

from typing import Any

from gnc.attitude.loop import after_guidance, before_guidance
from gnc.core import FlightCore
from gnc.jit import kernel
from gnc.jit.addresses import address_of, ask_at, call_at
from gnc.records import Array, Record
from hil.flight.navigation import fill_sample
from hil.plant.simulator import Simulator
from hil.truth.attitude.sensors import sense_rotation
from hil.truth.navigation import sense


def run_with_attitude(
    core: FlightCore, plant: Simulator, arguments: tuple[Any, ...]
) -> tuple[int, bool]:
    """Takes and returns what the loop without attitude does."""
    assert core.attitude
    assert plant.body
    loops, body = core.attitude.block, plant.body
    board = loops, core.block["vehicle"], core.block["executive"]
    truth = body.means, body.bodies, plant.true_states
    orbit = plant.models, plant.track, plant.spacecrafts
    commands = core.block["command"], loops["actuation"]
    addresses = (
        address_of(before_guidance, *core.attitude.arguments),
        address_of(core.kernel, core.block, core.grid),
        address_of(after_guidance, *core.attitude.arguments),
        address_of(body.kernel, *orbit, *truth, *commands, 0.0),
    )
    more = *board, loops["sensors"], loops["actuation"], *truth
    return _loop(addresses, *arguments + more)


@kernel
def _loop(
    addresses: tuple[int, int, int, int],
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
    before, flight_step, after, advance = addresses
    for step in range(first, end):
        sense(models, spacecrafts, states, step)
        sense_rotation(bodies, true_states, states, readings, step)
        call_at(before, (loops, vehicles, executives, states, commands))
        call_at(flight_step, (cores, grid))
        call_at(after, (loops, vehicles, executives, states, commands))
        truths[step - first], sent[step - first] = spacecrafts[0], commands[0]
        if taken < len(samples) and samples[taken].step == step:
            fill_sample(samples[taken], spacecrafts[0], cores[0].navigation)
            taken += 1
        later = (step + 1) * vehicles[0].step
        if not ask_at(
            advance,
            (models, track, spacecrafts, means, bodies, true_states, commands, actuations, later),
        ):
            return step + 1, False
    return end, True
