"""The stage that hands the board over from one of a mission's phases to the next.

Each phase counts time and steps from zero, and may have another step and another centre. When a
table of another phase takes over, the memory is put in its terms. The last state of the old phase
then has a negative time and step number, and the new phase's first state must follow from it.
"""

from typing import Any

from gnc.block import Navigated, navigated_end
from gnc.jit import inlined, kernel
from gnc.navigation.records import MEASURED, SIZE, Navigation
from gnc.physics.vectors import add, combine, load, store
from gnc.records import Array, Records, Struct, array, scalar
from gnc.stage import Call, Stage


class Phase(Struct):
    """The flight table's "phase" section."""

    index: int
    start: float = scalar("Since the mission's epoch", "s")
    step: float = scalar(unit="s")
    thrust_scale: float = scalar("By which the ground has corrected this table's sail")
    largest_jump: float = scalar("The vehicle's", "m")
    restarts_filter: int = scalar("1 for a new centre, or drag that only one phase has")
    offset: Array = array(6, "The last centre's position and velocity from this one, at the start")


class Handover(Struct):
    settings: Phase
    last: Phase  # the one in whose terms the memory is


SETTINGS = Phase


def stage(settings: Phase, core: Any) -> Stage:
    """`core` is a `FlightCore`. Raises ValueError if the settings cannot be flown."""
    if not (settings.step > 0 and settings.thrust_scale > 0):
        raise ValueError("the phase's step and thrust scale must be above zero")
    whole = Handover.zeros(1)
    whole["settings"] = whole["last"] = settings
    call = Call(_hand_over, (whole, navigated_end(core.block)))
    return Stage("phase", whole, [whole["settings"]], [whole["last"]], {"handover": call})


@inlined
def elapsed(handover: Handover) -> float:
    """The length of the phase that has ended."""
    return handover.settings.start - handover.last.start


@inlined
def renumbered(handover: Handover, step: float) -> float:
    """A step of the phase that has ended, as the new one counts."""
    steps = (elapsed(handover) / handover.last.step + 0.5) // 1.0
    return (step - steps) * (handover.last.step / handover.settings.step)


@kernel
def _hand_over(handovers: Records[Handover], ends: Records[Navigated]) -> None:
    handover, executive = handovers[0], ends[0].common.executive
    monitor, offset = executive.monitor, handover.settings.offset
    executive.time = -handover.settings.step  # so that a first state that is bad has the time 0
    store(executive.position, add(load(executive.position), load(offset)))
    monitor.time -= elapsed(handover)
    monitor.step = renumbered(handover, monitor.step)
    # As if the old centre had not accelerated, so that the monitor's test is the one it would have
    # made there.
    moved = combine(1.0, load(offset), monitor.time, load(offset[3:]))
    store(monitor.position, add(load(monitor.position), moved))
    store(monitor.velocity, add(load(monitor.velocity), load(offset[3:])))
    if handover.last.largest_jump > 2 * max(-monitor.step, 1.0) * handover.settings.largest_jump:
        monitor.seen = 0  # those states were too far apart to say anything of each other
    _carry_filter(handover, ends[0].navigation)
    handover.last = handover.settings


@inlined
def _carry_filter(handover: Handover, navigation: Navigation) -> None:
    """If it starts again, it keeps only what it has learnt of the sail."""
    estimate = navigation.estimate
    if not estimate.agreed:
        navigation.thrust_scale = 1.0  # the table has the ground's estimate
        return
    ratio = handover.last.thrust_scale / handover.settings.thrust_scale
    navigation.thrust_scale *= ratio
    navigation.drag_scale *= ratio  # since the ground corrects the sail's area
    for scale in range(MEASURED, SIZE):
        estimate.mean[scale] *= ratio
        for i in range(SIZE):
            estimate.covariance[scale, i] *= ratio
            estimate.covariance[i, scale] *= ratio
    estimate.step = renumbered(handover, estimate.step)
    estimate.time -= elapsed(handover)
    estimate.measured_at -= elapsed(handover)
    estimate.held.span, estimate.held.until = 0.0, estimate.time
    navigation.candidate.agreed = 0
    if handover.settings.restarts_filter:
        estimate.agreed = navigation.restarts = 0
        navigation.drag_scale = navigation.density_ratio = 1.0
