"""The tracking laws' last step: from controls to what the actuators are asked for."""

from gnc.guidance.tracking.records import (
    CONTROL,
    GAIN,
    LIGHTNESS,
    REFLECTIVITY,
    STATE,
    TrackingMemory,
    TrackingSettings,
)
from gnc.jit import kernel
from gnc.messages.step import Command
from gnc.physics.linear import inner
from gnc.physics.three_body import normal_from
from gnc.physics.vectors import Vector, load, norm, scale, store, subtract


@kernel
def feedback(memory: TrackingMemory, row: int) -> float:
    """That row of −K × error."""
    return -inner(memory.error, memory.row[GAIN + 6 * row :])


@kernel
def within_limits(
    settings: TrackingSettings, memory: TrackingMemory, j: int, control: float
) -> float:
    reference = memory.row[CONTROL + j]
    return min(max(control, reference + settings.low[j]), reference + settings.high[j])


@kernel
def demand(settings: TrackingSettings, memory: TrackingMemory, command: Command) -> Vector:
    """Fill in the command, and return the wanted normal."""
    fill_in(settings, memory, command)
    controls = memory.controls
    return normal_from(settings.chart, controls[0], controls[1], load(memory.sunlight))


@kernel
def fill_in(settings: TrackingSettings, memory: TrackingMemory, command: Command) -> None:
    """Write the lightness and reflectivity of `memory.controls`, and the telemetry."""
    controls = memory.controls
    command.lightness = controls[LIGHTNESS] / settings.lightness
    command.reflectivity = controls[REFLECTIVITY] - settings.reflectivity
    error = subtract(load(memory.position), load(memory.row[STATE:]))
    command.telemetry[0] = 1e-3 * settings.length_unit * norm(error)
    acceleration_unit = settings.length_unit / settings.time_unit**2
    store(command.telemetry[1:], scale(acceleration_unit, load(memory.disturbance)))
