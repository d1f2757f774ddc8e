"""The board's clock: its offset from the mission's time, and its drift.

It is a two-state Kalman filter, with a random walk of the drift. It stands at the last pulse of the
receiver, which gives the clock's reading at a known GPS time, and is read forward from there.
"""

import math

from gnc.jit import kernel
from gnc.records import Struct, scalar

MOST_DRIFT = 1e-3

_GATE = 7.0  # standard deviations
_JITTER = 0.01  # of a step: how well the step's length measures a jump


class ClockTuning(Struct):
    """Each error is a standard deviation."""

    offset_error: float = scalar("Before any pulse", "s")
    drift_error: float = scalar("Likewise")
    wander: float = scalar("The variance that the drift gains in a second", "1/s")
    pulse_noise: float = scalar("Of the clock's reading at a pulse", "s")


class Clock(Struct):
    calls: int
    reading: float  # the last
    step: float  # and its step's number
    interval: float  # on this clock, for each step before it
    pulses: int  # that have been taken in
    # At the reading `pulse`, with the drift for each second of this clock:
    pulse: float
    offset: float
    drift: float
    offset_variance: float
    covariance: float
    drift_variance: float
    # A pulse that failed the gate. The next one will tell whether the clock has jumped.
    has_doubt: int
    doubted_pulse: float
    doubted_offset: float


@kernel
def time_now(clock: Clock) -> float:
    return clock.reading - offset_at(clock, clock.reading)


@kernel
def offset_at(clock: Clock, reading: float) -> float:
    return clock.offset + clock.drift * (reading - clock.pulse)


@kernel
def covariance_at(tuning: ClockTuning, clock: Clock, reading: float) -> tuple[float, float, float]:
    """The offset's variance, its covariance with the drift, and the drift's variance."""
    span = reading - clock.pulse
    gained, both = tuning.wander * abs(span), clock.covariance + span * clock.drift_variance
    offset = clock.offset_variance + span * (clock.covariance + both) + gained * span * span / 3
    return offset, both + gained * span / 2, clock.drift_variance + gained


@kernel
def tick(tuning: ClockTuning, clock: Clock, reading: float, number: float, step: float) -> float:
    """Take this step's reading. Returns the clock's seconds for each step since the last.

    A reading that does not move on, or is over half a step late, is a jump of the clock. The
    steps' numbers then give the time that has passed. A smaller surprise may be a jump or an uneven
    call, so it is believed, and added to the offset's error.
    """
    steps, is_readable = max(number - clock.step, 1.0), abs(reading) < 1e11
    counted, elapsed = steps * step / (1.0 - clock.drift), reading - clock.reading
    surprise = min(abs(elapsed - counted), abs(elapsed - steps * clock.interval))
    if not clock.calls:
        clock.offset_variance, clock.drift_variance = tuning.offset_error**2, tuning.drift_error**2
        reading, elapsed = reading if is_readable else number * step, counted
    elif not is_readable:
        reading, elapsed = clock.reading + counted, counted
    elif not 0.0 < elapsed <= counted + 0.5 * step:
        jump, elapsed = elapsed - counted, counted
        clock.pulse, clock.offset, clock.has_doubt = clock.pulse + jump, clock.offset + jump, 0
        clock.offset_variance += (_JITTER * step) ** 2
    elif surprise > _JITTER * step:
        clock.offset_variance += surprise * surprise
    clock.calls, clock.reading, clock.step = clock.calls + 1, reading, number
    clock.interval = elapsed / steps
    return clock.interval


@kernel
def take_pulse(tuning: ClockTuning, clock: Clock, pulse: float, time: float) -> bool:
    """The clock read `pulse` at this time of the mission. False if that is not believed."""
    offset, noise = pulse - time, tuning.pulse_noise**2
    variance, covariance, drift_variance = covariance_at(tuning, clock, pulse)
    innovation, total = offset - offset_at(clock, pulse), variance + noise
    if innovation * innovation < _GATE * _GATE * total:
        clock.offset = offset - innovation * noise / total
        clock.drift += innovation * covariance / total
        clock.offset_variance = variance * noise / total
        clock.covariance = covariance * noise / total
        left = drift_variance - covariance * covariance / total
        clock.drift_variance = max(left, 1e-15 * drift_variance)
    elif not clock.pulses or _confirms_doubt(tuning, clock, pulse, offset):
        shown = (offset - clock.doubted_offset) / (pulse - clock.doubted_pulse)
        error = abs(shown - clock.drift) if clock.pulses else 0.0
        clock.offset, clock.offset_variance, clock.covariance = offset, noise, 0.0
        clock.drift_variance = max(tuning.drift_error, error) ** 2
    else:
        clock.has_doubt, clock.doubted_pulse, clock.doubted_offset = 1, pulse, offset
        return False
    clock.drift = min(max(clock.drift, -2.0 * MOST_DRIFT), 2.0 * MOST_DRIFT)
    clock.pulse, clock.pulses, clock.has_doubt = pulse, clock.pulses + 1, 0
    return True


@kernel
def _confirms_doubt(tuning: ClockTuning, clock: Clock, pulse: float, offset: float) -> bool:
    """Whether this pulse and the doubted one could both be of one clock."""
    span = pulse - clock.doubted_pulse
    allowed = 2.0 * MOST_DRIFT * span + _GATE * math.sqrt(2.0) * tuning.pulse_noise
    return clock.has_doubt != 0 and span > 0.0 and abs(offset - clock.doubted_offset) < allowed
