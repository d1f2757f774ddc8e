"""A flight table's vehicle, for a trial flight with longer steps."""

import math

from gnc.vehicle import Vehicle


def with_step(vehicle: Vehicle, step: float, slew_rate: float) -> Vehicle:
    """Its limits are the same rates, and the monitor accepts any jump between states."""
    other = vehicle.copy()
    other.step, other.max_turn, other.largest_jump = step, min(slew_rate * step, math.pi), 1e15
    for name in ("lightness_change", "reflectivity_change", "pitch_change"):
        other.actuators[name] *= step / vehicle.step
    return other
