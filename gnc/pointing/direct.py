"""The pointing stage of a sail that turns at once: it writes the command's quaternion."""

from gnc.actuators.drive import drive_actuators
from gnc.attitude.rotations import normalised
from gnc.avionics import Avionics
from gnc.block import Common
from gnc.jit import kernel
from gnc.monitor import has_attitude
from gnc.physics.quaternions import body_z, load_quaternion, store_quaternion
from gnc.physics.vectors import load, store
from gnc.pointing.records import Pointing
from gnc.pointing.scene import follow_state
from gnc.pointing.slew import next_attitude
from gnc.pointing.step import choose_target
from gnc.records import Records

_ROLL_SHARE = 0.5  # of the slew limit, that a preferred roll may take


@kernel
def before_guidance(
    pointings: Records[Pointing], avionics: Records[Avionics], commons: Records[Common]
) -> None:
    """Note where the sail and its blades are, before the executive moves them."""
    pointing, state, executive = pointings[0], commons[0].state, commons[0].executive
    known = state.quaternion if has_attitude(state) else executive.attitude
    store_quaternion(pointing.memory.attitude, load_quaternion(known))
    pointing.work.drive = executive.drive


@kernel
def after_guidance(
    pointings: Records[Pointing], avionics: Records[Avionics], commons: Records[Common]
) -> None:
    pointing, common = pointings[0], commons[0]
    follow_state(pointing, common, False)
    _steer(pointing, avionics[0], common)
    if common.vehicle.actuators.blades:  # their cyclic pitch is in the body's axes
        executive = common.executive
        executive.drive = pointing.work.drive
        drive_actuators(common.vehicle, executive.drive, load(executive.sunlight), common.command)


@kernel
def in_silence(
    pointings: Records[Pointing], avionics: Records[Avionics], commons: Records[Common]
) -> None:
    if pointings[0].memory.started:
        follow_state(pointings[0], commons[0], True)
        _steer(pointings[0], avionics[0], commons[0])


@kernel
def _steer(pointing: Pointing, avionics: Avionics, common: Common) -> None:
    memory, vehicle = pointing.memory, common.vehicle
    seen, here = (
        body_z(load_quaternion(memory.attitude)),
        normalised(load_quaternion(memory.attitude)),
    )
    pointing.work.margin = pointing.settings.margin
    roll_rate = _ROLL_SHARE * vehicle.max_turn / vehicle.step
    aim = choose_target(pointing, avionics, common, here, seen, roll_rate)
    store(memory.toward, aim.toward)
    w, x, y, z = normalised(next_attitude(pointing, here, vehicle.max_turn))
    sign = 1.0 if w * here[0] + x * here[1] + y * here[2] + z * here[3] >= 0.0 else -1.0
    attitude = sign * w, sign * x, sign * y, sign * z
    store_quaternion(memory.attitude, attitude)
    store_quaternion(common.executive.attitude, attitude)
    store_quaternion(common.command.quaternion, attitude)
