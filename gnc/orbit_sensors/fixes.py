"""A GNSS fix: its time corrects the clock, and the orbit filter takes it in at that time."""

from gnc.events import Event
from gnc.jit import kernel
from gnc.messages.orbit_sensors import OrbitReadings
from gnc.messages.step import State
from gnc.navigation.orbit_filter import navigate
from gnc.navigation.prediction import Model
from gnc.orbit_sensors.clock import take_pulse, time_now
from gnc.orbit_sensors.history import shift_times
from gnc.orbit_sensors.records import Navigator
from gnc.orbit_sensors.replay import replay
from gnc.physics.earth_rotation import WEEK, inertial_state
from gnc.physics.vectors import cross, dot, load, norm, store
from gnc.vehicle import Vehicle

_FARTHEST, _FASTEST = 1e14, 1e6  # m and m/s
_LONGEST_FLIGHT = 3e8  # s either way from the epoch. A week number that has rolled over is more
_SAME_TIME = 1e-6  # s
_LEAST_PARAMETER = 0.1  # of the body's radius: h²/μ is far less with a speed in km/s


@kernel
def take_fix(navigator: Navigator, vehicle: Vehicle, readings: OrbitReadings) -> bool:
    """Whether the present estimate must be found again."""
    settings, memory, fix = navigator.settings, navigator.memory, navigator.work.measured
    time = (readings.fix_week * WEEK - settings.earth.epoch) + readings.fix_seconds
    if memory.fixes and time == memory.fix_time:
        return False
    memory.fixes, memory.fix_time, fix.time = memory.fixes + 1, time, time
    r, v = inertial_state(
        settings.earth, time, load(readings.fix_position), load(readings.fix_velocity)
    )
    store(fix.position, r)
    store(fix.velocity, v)
    before, age = time_now(memory.clock), memory.clock.reading - readings.fix_clock
    if not (
        is_possible(navigator, vehicle, fix)
        and -vehicle.step <= age <= settings.oldest
        and take_pulse(settings.clock, memory.clock, readings.fix_clock, time)
    ):
        memory.events |= Event.STATE_REJECTED.value
        return False
    correction, navigation = time_now(memory.clock) - before, memory.navigation
    shift_times(memory.history, correction)
    if time < navigation.estimate.time - _SAME_TIME:
        if abs(correction) < vehicle.step:
            return True  # a later measurement has overtaken it
        navigation.estimate.agreed = navigation.candidate.agreed = 0  # it ran on by a wrong clock
    replay(navigator, vehicle, navigation.estimate, time)
    replay(navigator, vehicle, navigation.candidate, time)
    # Both are now at the fix's time, so the filter is given a step of zero.
    film = load(vehicle.b)
    model = Model(vehicle, settings.body, settings.field, settings.aero, settings.filter, 0.0, film)
    normal = load(memory.normal)
    memory.events |= navigate(model, settings.grid, navigation, fix, 0, normal, True)[1]
    if navigation.estimate.measured_at == time:
        memory.is_on_fixes = 1
    return True


@kernel
def is_possible(navigator: Navigator, vehicle: Vehicle, measured: State) -> bool:
    """Whether a spacecraft could be in that state. Each comparison is false for NaN."""
    body, r, v = navigator.settings.body, load(measured.position), load(measured.velocity)
    momentum = cross(r, v)
    return (
        abs(measured.time - measured.step * vehicle.step) < _LONGEST_FLIGHT
        and vehicle.least_radius < norm(r) < _FARTHEST
        and norm(v) < _FASTEST
        and dot(momentum, momentum) > _LEAST_PARAMETER * body.mu * body.radius
    )
