"""The stage that flies a table's "commands" section.

Before guidance it puts in what has been set. After guidance, or in its place in a silence, it asks
for the attitude of the command in force. The safe mode that follows a fault outranks that.
"""

import math
from typing import Any

from gnc.attitude.records import Loop
from gnc.avionics import Avionics
from gnc.block import Common, shared_parts
from gnc.commands.attitude import Known, Pose, ask_for_attitude
from gnc.commands.loads import (
    Loaded,
    Loader,
    Words,
    load_in_force,
    prepare_loader,
    put_in,
    restart_law,
    take_out,
    words_of,
)
from gnc.commands.records import Action, Settings, check_settings
from gnc.commands.schedule import NONE, attitude_command, limits_set
from gnc.events import MEANINGS, Event, Mode
from gnc.jit import kernel
from gnc.monitor import LATEST, has_attitude
from gnc.physics.quaternions import Quaternion, body_z, load_quaternion
from gnc.physics.vectors import load, store
from gnc.records import Records, Struct, scalar
from gnc.stage import Call, Moment, Stage

SETTINGS = Settings

_FAULTS = sum(e for e in Event if MEANINGS[e].severity == "fault" and e != Event.LINK_SILENT)
_ROUNDING = 1e-6  # of a step, by which a state may be early for a command


class Memory(Struct):
    known: Known
    time: float = scalar("The board's best, carried on through a silence")
    goal: int = scalar("That of the last load, for which the law was started")


class Block(Struct):
    settings: Settings
    loader: Loader
    memory: Memory
    loaded: Loaded


def stage(settings: Settings, core: Any) -> Stage:
    """`core` is a `FlightCore`. Raises ValueError if the section cannot be flown."""
    whole = Block.zeros(1)
    whole["settings"] = settings
    check_settings(whole[0].settings)
    prepare_loader(whole[0].settings, core, whole[0].loader)
    shared = whole, words_of(core.block), shared_parts(core.block)[1]
    calls: dict[Moment, Call]
    if core.attitude:  # which can do nothing in a silence
        loop = core.attitude.block
        calls = {
            "before": Call(_before_with_loop, (*shared, loop)),
            "after": Call(_after_with_loop, (*shared, core.avionics.whole, loop)),
        }
    else:
        calls = {
            "before": Call(_before, shared),
            "after": Call(_after, (*shared, core.avionics.whole)),
            "silence": Call(_in_silence, (whole, shared[2], core.avionics.whole)),
        }
    return Stage("commands", whole, [whole["settings"], whole["loader"]], [whole["memory"]], calls)


@kernel
def _before(blocks: Records[Block], cores: Records[Words], commons: Records[Common]) -> None:
    block, time = blocks[0], _expected_time(commons[0])
    _limit(block.settings, commons[0], time)
    row = load_in_force(block.settings, time)
    if row != NONE:
        put_in(block.settings, block.loader, row, block.loaded, cores[0].words)
        goal = block.settings.loads[row].goal
        if goal and goal != block.memory.goal:
            restart_law(block.loader, row, cores[0].words)
            block.memory.goal = goal


@kernel
def _before_with_loop(
    blocks: Records[Block], cores: Records[Words], commons: Records[Common], loops: Records[Loop]
) -> None:
    _before(blocks, cores, commons)
    memory, step = loops[0].memory, commons[0].vehicle.step
    slew = limits_set(blocks[0].settings, _expected_time(commons[0]))[1]
    memory.given_turn = min(memory.given_turn, slew * step)
    memory.slew_limit = min(memory.slew_limit, slew)


@kernel
def _after(
    blocks: Records[Block],
    cores: Records[Words],
    commons: Records[Common],
    avionics: Records[Avionics],
) -> None:
    block, common = blocks[0], commons[0]
    take_out(block.settings, block.loader, block.loaded, cores[0].words)
    attitude = common.state.quaternion if has_attitude(common.state) else common.executive.attitude
    _run_directly(block, common, avionics[0], _follow(block, common), load_quaternion(attitude))


@kernel
def _after_with_loop(
    blocks: Records[Block],
    cores: Records[Words],
    commons: Records[Common],
    avionics: Records[Avionics],
    loops: Records[Loop],
) -> None:
    block, common, memory = blocks[0], commons[0], loops[0].memory
    take_out(block.settings, block.loader, block.loaded, cores[0].words)
    seen = load_quaternion(memory.estimate.attitude)
    # From the reference, or the estimate's noise would add up from step to step.
    attitude = load_quaternion(memory.reference.attitude) if memory.steps else seen
    pose = Pose(attitude, body_z(seen), min(memory.slew_limit / loops[0].settings.bandwidth, 1.0))
    row = _run(block, common, avionics[0], _follow(block, common), 0.0, pose)
    unloads = row != NONE and block.settings.entries[row].action == Action.UNLOAD.value
    loops[0].goal.unloads = unloads


@kernel
def _in_silence(
    blocks: Records[Block], commons: Records[Common], avionics: Records[Avionics]
) -> None:
    """Each call comes one `silence` after the last. With none, the caller asked to go safe."""
    block, common = blocks[0], commons[0]
    block.memory.time += common.vehicle.silence
    _limit(block.settings, common, block.memory.time)
    attitude = load_quaternion(common.executive.attitude)
    _run_directly(block, common, avionics[0], common.vehicle.silence > 0.0, attitude)


@kernel
def _run_directly(
    block: Block, common: Common, avionics: Avionics, may_turn: bool, attitude: Quaternion
) -> None:
    """The sail takes an attitude at once and holds it, so it is for the middle of the step."""
    pose = Pose(attitude, body_z(attitude), common.vehicle.max_turn)
    _run(block, common, avionics, may_turn, 0.5 * common.vehicle.step, pose)


@kernel
def _expected_time(common: Common) -> float:
    """Of the step that is beginning, whose state has yet to be vetted."""
    executive, step, told = common.executive, common.vehicle.step, common.state.time
    time = executive.time + step
    if abs(told - time) < 0.5 * step or (not executive.monitor.seen and abs(told) < LATEST):
        time = told
    return time + _ROUNDING * step


@kernel
def _limit(settings: Settings, common: Common, time: float) -> None:
    vehicle = common.vehicle
    _, slew, cone = limits_set(settings, time)
    vehicle.max_turn = min(vehicle.max_turn, slew * vehicle.step)
    vehicle.max_cone = min(vehicle.max_cone, cone)


@kernel
def _follow(block: Block, common: Common) -> bool:
    """Keep the time and the state. False for a fault; a state that is only missing is none."""
    memory, state, command = block.memory, common.state, common.command
    known, memory.time = memory.known, common.executive.time
    if math.isnan(state.position[0]) and abs(state.time) < LATEST:
        memory.time = state.time
        return True
    if command.mode == Mode.SAFE and command.events & _FAULTS:
        return False
    known.is_set, known.time = 1, state.time
    store(known.position, load(state.position))
    store(known.velocity, load(state.velocity))
    return True


@kernel
def _run(
    block: Block, common: Common, avionics: Avionics, may_turn: bool, ahead: float, pose: Pose
) -> int:
    """Returns the row of the command that has the attitude, or NONE."""
    settings, memory, status = block.settings, block.memory, avionics.status
    vehicle, command = common.vehicle, common.command
    time = memory.time + _ROUNDING * vehicle.step
    row = attitude_command(settings, time) if may_turn and memory.known.is_set else NONE
    setting = limits_set(settings, time)[0] + 1
    if row != NONE or setting != status.stored_setting:
        command.events |= Event.COMMANDED.value
    status.stored_command, status.stored_setting = row + 1, setting
    if row != NONE:
        entry, then = settings.entries[row], memory.time + ahead
        ask_for_attitude(
            settings, entry, vehicle, memory.known, then, pose, command, avionics.request
        )
    return row
