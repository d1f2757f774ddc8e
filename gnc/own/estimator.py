"""`compiled_estimator`: a user's function takes the place of the orbit filter.

It stands before guidance, whose monitor then vets its estimate as it would a state.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from gnc.block import AnyCore, Navigated, navigated_end
from gnc.events import Event
from gnc.jit import kernel, specialise
from gnc.messages.step import State
from gnc.monitor import Monitor, vet_and_remember
from gnc.navigation.records import DRAG, THRUST
from gnc.own.part import Decorator, OwnPart, Slot, decorator_of
from gnc.own.results import Result
from gnc.physics.sun import sun_position
from gnc.physics.vectors import load, store
from gnc.records import Array, Records, Struct, array
from gnc.stage import Call, OwnSection, Stage
from gnc.vehicle import Vehicle

run: Callable[[Slot[Any]], None]  # bound by `CompiledEstimator.before_guidance`


class _Body(Struct):
    mu: float
    radius: float
    j2: float
    pole: Array = array(3)


class _Estimate(Struct):
    position: Array = array(3)
    velocity: Array = array(3)
    position_sigma: Array = array(3)
    velocity_sigma: Array = array(3)
    thrust_scale: float


class EstimatorCore(Struct):
    """What an estimator is given. It holds copies, so only its `estimate` reaches guidance."""

    settings: Any
    memory: Any
    telemetry: Any
    body: _Body
    vehicle: Vehicle
    state: State
    is_sound: int
    time: float
    elapsed: float
    sun: Array = array(3)
    estimate: _Estimate


class _Watch(Struct):
    """Of the states as they are received."""

    monitor: Monitor
    calls: int
    time: float
    step: float
    density: float  # of the last sound one
    events: int  # to add to the command


class _Estimating(Struct):
    body: _Body
    watch: _Watch
    estimate: _Estimate  # as last given
    slot: Any


class CompiledEstimator(OwnPart):
    """Decorates `estimator(core)`, which writes `core.estimate` and cannot allocate.

    It returns whether guidance is to steer by that.
    """

    kind, marker, arguments = "estimator", "@gnc.compiled_estimator", ("core",)
    result = Result("flag", "an estimator must return True or False on every path")
    seen, is_flown = EstimatorCore, True

    @cached_property
    def before_guidance(self) -> Callable[..., None]:
        return specialise(_before_guidance, run=self.run)

    def stage(self, section: OwnSection, cores: Records[AnyCore]) -> Stage:
        whole = np.zeros(1, _Estimating.completed(slot=self.slot_layout))
        self.fill(whole[0]["slot"], section.settings)
        try:
            whole["body"] = tuple(section.constants[name] for name in _Body.fields)
        except (KeyError, TypeError, ValueError):
            raise ValueError("the table does not describe the estimator's body") from None
        whole["estimate"]["thrust_scale"] = 1.0
        shared = cores["nominal"], navigated_end(cores)
        calls: Any = {
            "before": Call(self.before_guidance, (whole, *shared)),
            "after": Call(_after_guidance, (whole, *shared)),
            "handover": Call(_hand_over, shared[1:]),
        }
        stage = Stage(self.kind, whole, [whole["body"]], [whole["watch"], whole["estimate"]], calls)
        self.join(stage, whole["slot"])
        stage.of_one_phase = stage.changing  # its times and its centre may be anywhere in there
        return stage


compiled_estimator: Decorator[Callable[[EstimatorCore], bool]] = decorator_of(CompiledEstimator)


def _before_guidance(
    wholes: Records[_Estimating], nominals: Records[Vehicle], ends: Records[Navigated]
) -> None:
    whole, common = wholes[0], ends[0].common
    watch, slot, core, state = whole.watch, whole.slot, whole.slot.seen, common.state
    core.is_sound, core.elapsed = _vet(watch, common.vehicle, state)
    core.body, core.vehicle, core.state = whole.body, common.vehicle, state
    core.vehicle.push, core.time, core.estimate = nominals[0].push, watch.time, whole.estimate
    store(core.sun, sun_position(common.vehicle.sun, watch.time))
    slot.step = state.step
    run(slot)  # noqa: F821
    whole.estimate = core.estimate
    if slot.result[0]:
        watch.events = 0 if watch.events == 0 else Event.PREDICTING.value
        _steer_by(whole.estimate, watch, nominals[0], ends[0])
    else:
        watch.events, ends[0].navigation.estimate.agreed = Event.NO_ESTIMATE.value, 0


@kernel
def _vet(watch: _Watch, vehicle: Vehicle, state: State) -> tuple[bool, float]:
    """Whether the state is sound, and the time since the last call. It moves the clock on."""
    watch.events = fault = vet_and_remember(vehicle, watch.monitor, state)
    before, steps = watch.time, max(np.float64(state.step) - watch.step, 1.0)
    if not fault:
        watch.time, watch.density = state.time, state.density
    elif watch.calls:
        watch.time += steps * vehicle.step
    elapsed = watch.time - before if watch.calls else 0.0
    watch.calls, watch.step = watch.calls + 1, state.step
    return not fault, elapsed


@kernel
def _steer_by(estimate: _Estimate, watch: _Watch, nominal: Vehicle, end: Navigated) -> None:
    """Set it in the working state and vehicle, and where the orbit filter would have its own."""
    state, navigation, kept = end.common.state, end.navigation, end.navigation.estimate
    state.time, state.density = watch.time, watch.density
    store(state.position, load(estimate.position))
    store(state.velocity, load(estimate.velocity))
    if not 0.0 < estimate.thrust_scale < 1e3:
        state.time = np.nan  # for the monitor to report
        return
    navigation.thrust_scale = kept.mean[THRUST] = estimate.thrust_scale
    end.common.vehicle.push = nominal.push * estimate.thrust_scale
    kept.agreed, kept.step, kept.time, kept.mean[DRAG] = kept.agreed + 1, watch.step, watch.time, 1
    if not watch.events:
        kept.measured_at = watch.time
    for i in range(3):
        kept.mean[i], kept.mean[3 + i] = estimate.position[i], estimate.velocity[i]
        kept.covariance[i, i] = estimate.position_sigma[i] ** 2
        kept.covariance[3 + i, 3 + i] = estimate.velocity_sigma[i] ** 2


@kernel
def _after_guidance(
    wholes: Records[_Estimating], nominals: Records[Vehicle], ends: Records[Navigated]
) -> None:
    ends[0].common.command.events |= wholes[0].watch.events


@kernel
def _hand_over(ends: Records[Navigated]) -> None:
    """It starts afresh in a new phase, so its first estimate need not follow from its last."""
    ends[0].common.executive.monitor.seen = 0
