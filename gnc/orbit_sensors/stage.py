"""The stage that flies a table's "orbit_sensors" section."""

from typing import Any

from gnc.block import navigated_end, shared_parts
from gnc.navigation.records import check_filter, reset_navigation
from gnc.orbit_sensors.clock import ClockTuning
from gnc.orbit_sensors.records import GRID_CELLS, Navigator, Settings
from gnc.physics.density import DENSITY_TERMS, check_aero
from gnc.physics.field import field_size
from gnc.stage import Call, Stage

SETTINGS = Settings


def stage(settings: Settings, core: Any) -> Stage:
    """`core` is a `FlightCore`. Raises ValueError if the settings cannot be flown."""
    from gnc.orbit_sensors import step  # so that reading a table does not load the kernels

    if core.is_filtered or core.estimator:
        raise ValueError("the table has orbit sensors, and another estimator of the orbit")
    whole = Navigator.zeros(1)
    whole["settings"] = settings
    _check(whole[0].settings)
    reset_navigation(whole[0].memory.navigation)
    nominal, common = shared_parts(core.block)
    arguments = whole, nominal, navigated_end(core.block), core.avionics.whole
    before = Call(step.before_guidance, arguments)
    if core.attitude:
        before = Call(step.before_attitude_loop, (*arguments, core.attitude.block))
    calls: Any = {"before": before, "after": Call(step.after_guidance, (whole, common))}
    return Stage("orbit_sensors", whole, [whole["settings"]], [whole["memory"]], calls)


def _check(settings: Settings) -> None:
    check_filter(settings.filter)
    field_size(settings.field, settings.grid)
    if (spare := GRID_CELLS - DENSITY_TERMS * int(settings.aero.spans)) < 0:
        raise ValueError("the orbit filter's density model does not fit its grid")
    check_aero(settings.aero, settings.grid, spare)
    if not (settings.has_receiver or settings.set_error > 0):
        raise ValueError("the orbit sensors need a receiver, or the error of an element set")
    if settings.has_receiver and not min(settings.earth.spacing, settings.clock.pulse_noise) > 0:
        raise ValueError("a receiver needs the Earth's rotation, and the noise of its pulse")
    sizes = [settings.set_error, settings.oldest, *(settings.clock[x] for x in ClockTuning.fields)]
    if min(sizes) < 0 or not settings.body.mu > 0:
        raise ValueError("the orbit sensors' errors and times cannot be negative, nor their μ zero")
