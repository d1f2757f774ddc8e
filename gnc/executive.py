"""One state in, one command out: choose the mode, run the law, and apply the limits.

Any fault means the safe mode. The way back is through standby, which holds the attitude: guidance
resumes on the third sound state in a row. With the orbit filter, a bad state is no fault while the
filter's prediction can stand in for it.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

from gnc.actuators.attitude import feathered, point_sail
from gnc.actuators.drive import drive_actuators, reset_drive
from gnc.block import AnyCore, Core, Executive
from gnc.events import Event, Mode
from gnc.guidance.law import Law
from gnc.jit import kernel, specialise
from gnc.jit.portable import portable
from gnc.messages.step import Command, State
from gnc.monitor import fault_in, has_attitude, vet_and_remember
from gnc.navigation.orbit_filter import estimated_density, navigate
from gnc.navigation.prediction import Model
from gnc.navigation.records import FilteredSettings
from gnc.physics.linear import fill
from gnc.physics.quaternions import body_z, load_quaternion, store_quaternion
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, load, store, subtract, unit
from gnc.records import Array, Records
from gnc.vehicle import Vehicle

Step: TypeAlias = Callable[[Records[Core[Any, Any]], Array], None]

_STATES_TO_RESUME = 3

guide: Callable[..., Vector]  # these two are bound by `compile_step`
choose_mode: Callable[[AnyCore, Array], None]


def reset_executive(core: AnyCore) -> None:
    executive = core.executive
    reset_drive(core.vehicle.actuators, executive.drive)
    executive.attitude[:], executive.sunlight[:] = (1, 0, 0, 0), (1, 0, 0)
    core.command.quaternion = executive.attitude
    core.command.lightness = 1.0


@cache
def compile_step(law: Law, is_filtered: bool = False) -> Step:
    """The flight step with this law in it. It takes the length-1 array of `FlightCore`."""
    step = specialise(
        _step, guide=law.guide, choose_mode=_on_estimate if is_filtered else _on_state
    )
    return portable(step) if law.is_portable else step


def _step(cores: Records[AnyCore], grid: Array) -> None:
    core = cores[0]
    vehicle = core.vehicle
    executive = core.executive
    command = core.command
    choose_mode(core, grid)  # noqa: F821
    sunlight = load(executive.sunlight)
    wanted = body_z(load_quaternion(executive.attitude))
    if command.mode == Mode.GUIDANCE:
        wanted = guide(core, grid, sunlight)  # noqa: F821
        if command.events & Event.SOLVER_FAILED.value:
            command.mode, executive.recovery_count = Mode.SAFE, _STATES_TO_RESUME
    _point(vehicle, executive, wanted, command)
    drive_actuators(vehicle, executive.drive, sunlight, command)


@kernel
def will_guide(cores: Records[AnyCore]) -> bool:
    """Whether the next step will run the law."""
    core = cores[0]
    ready = core.executive.recovery_count <= 1 and not core.executive.was_silent
    return ready and fault_in(core.vehicle, core.executive.monitor, core.state) == 0


@kernel
def step_in_silence(cores: Records[AnyCore]) -> None:
    """With no state, slew one step further towards the safe attitude."""
    executive, command = cores[0].executive, cores[0].command
    executive.was_silent = 1
    command.mode = Mode.SAFE
    command.events = Event.LINK_SILENT
    _point(cores[0].vehicle, executive, (0.0, 0.0, 1.0), command)


@kernel
def _on_state(core: AnyCore, grid: Array) -> None:
    fault = _vet(core.vehicle, core.executive, core.state)
    _choose_mode(core.vehicle, core.executive, core.state, fault, core.command)


@kernel
def _on_estimate(core: Core[FilteredSettings, object], grid: Array) -> None:
    """Run the filter, and set its estimates in the working state and vehicle."""
    vehicle, settings, executive, state = core.vehicle, core.settings, core.executive, core.state
    navigation, estimate = core.navigation, core.navigation.estimate
    step, film = vehicle.step, load(vehicle.b)
    model = Model(
        core.nominal, settings.body, settings.field, settings.aero, settings.filter, step, film
    )
    fault = _vet(vehicle, executive, state)
    normal = body_z(load_quaternion(executive.attitude))
    is_fit, events = navigate(model, grid, navigation, state, fault, normal, has_attitude(state))
    if is_fit:
        state.time = estimate.time
        store(state.position, load(estimate.mean))
        store(state.velocity, load(estimate.mean[3:]))
        if settings.filter.reads_density:
            state.density = estimated_density(model, grid, navigation)
        vehicle.push = core.nominal.push * navigation.thrust_scale
    _choose_mode(vehicle, executive, state, 0 if is_fit else events, core.command)
    core.command.events |= events


@kernel
def _vet(vehicle: Vehicle, executive: Executive, state: State) -> int:
    """The monitor's event for the state. Its attitude is kept, if it has one."""
    fault = vet_and_remember(vehicle, executive.monitor, state)
    if has_attitude(state):
        store_quaternion(executive.attitude, load_quaternion(state.quaternion))
    return fault


@kernel
def _choose_mode(
    vehicle: Vehicle, executive: Executive, state: State, fault: int, command: Command
) -> None:
    executive.time = executive.time + vehicle.step if fault else state.time
    if not fault:
        store(executive.position, load(state.position))
    sun = sun_position(vehicle.sun, executive.time)
    store(executive.sunlight, unit(subtract(load(executive.position), sun)))

    command.step = state.step
    command.events = fault | executive.was_silent * Event.LINK_SILENT.value
    executive.was_silent = 0
    fill(command.telemetry, 0.0)
    if command.events:
        command.mode, executive.recovery_count = Mode.SAFE, _STATES_TO_RESUME
    elif executive.recovery_count > 1:
        command.mode = Mode.STANDBY
        executive.recovery_count -= 1
    else:
        command.events = executive.recovery_count * Event.RESUMED.value
        command.mode, executive.recovery_count = Mode.GUIDANCE, 0


@kernel
def _point(vehicle: Vehicle, executive: Executive, wanted: Vector, command: Command) -> None:
    attitude, sunlight = load_quaternion(executive.attitude), load(executive.sunlight)
    if command.mode == Mode.SAFE:
        normal = body_z(attitude)
        wanted = normal if vehicle.holds_when_safe else feathered(sunlight, normal)
    attitude = point_sail(attitude, unit(wanted), sunlight, vehicle.max_cone, vehicle.max_turn)
    store(command.wanted_normal, unit(wanted))
    store_quaternion(command.quaternion, attitude)
    store_quaternion(executive.attitude, attitude)
