"""States in the wrong time, units or frame raise a fault at every step, and sound ones never do."""

from functools import cache

import numpy as np
import pytest

from gnc.core import FlightCore
from gnc.events import MEANINGS, Event, Mode
from gnc.monitor import Monitor, vet_and_remember
from gnc.vehicle import Vehicle
from ground.designing import design_to_fly
from tests.support.scenarios import mission
from tests.support.wrong_states import CLOCKS, mistaken, sensed_states

FAULTS = sum(event for event, meaning in MEANINGS.items() if meaning.severity == "fault")
NOISE = {"position_noise_km": 0.01, "velocity_noise_m_s": 0.05}
LOCAL = {"law": "local", "hold": None}
YEAR = 365.25 * 86_400
FLIGHTS = {
    "exact": {},
    "filtered": {"truth": NOISE},
    "one-hertz": {"step_s": 1},
    "equatorial": {"orbit": {"i_deg": 0}, "step_s": 120},
    "retrograde": {"orbit": {"i_deg": 150}, "truth": NOISE},
    "eccentric": {"orbit": {"a_km": 24_400, "e": 0.72, "i_deg": 28}, "step_s": 60},
    "geostationary": {"orbit": {"a_km": 42_164, "i_deg": 3}, "step_s": 600},
}


@cache
def flown(name):
    flight = mission("acs3-raise-circular", guidance=LOCAL, **FLIGHTS[name])
    design = design_to_fly(flight)
    return design.table, sensed_states(flight, design, 700)


def commands(core, states):
    replies = b"".join(core.exchange(state.tobytes()) for state in states)
    return np.frombuffer(replies, core.messages.command)


def is_sound(flight):
    return (flight["mode"] == Mode.GUIDANCE).all() and not (flight["events"] & FAULTS).any()


@pytest.mark.parametrize("mistake", [*CLOCKS, "km", "km/s"])
@pytest.mark.parametrize("name", FLIGHTS)
def test_another_clock_or_unit_is_a_fault_from_the_first_state_until_it_is_put_right(name, mistake):
    table, states = flown(name)
    core = FlightCore(table)
    wrong = commands(core, mistaken(states[:100], mistake))
    assert (wrong["mode"] == Mode.SAFE).all()
    assert (wrong["events"] & Event.IMPOSSIBLE_STATE).all()
    assert is_sound(commands(core, states[100:200])[2:])
    assert (commands(core, mistaken(states[200:], mistake))["events"] & FAULTS).all()


@pytest.mark.parametrize("mistake", ["earth-fixed", "turned-back"])
@pytest.mark.parametrize("name", FLIGHTS)
def test_states_in_turning_axes_are_a_fault_from_the_seventh_at_the_latest(name, mistake):
    table, states = flown(name)
    core = FlightCore(table)
    wrong = commands(core, mistaken(states[:650], mistake))[6:]
    assert (wrong["mode"] == Mode.SAFE).all()
    assert (wrong["events"] & FAULTS).all()
    assert is_sound(commands(core, states[650:])[3:])


@pytest.mark.parametrize("name", ["exact", "filtered"])
def test_a_flight_can_start_afresh_in_its_hundredth_year(name):
    table, states = flown(name)
    late = states[:20].copy()
    late["time"] += 100 * YEAR
    late["step"] += int(100 * YEAR / 10)
    assert is_sound(commands(FlightCore(table), late))
    waiting = FlightCore(table)
    waiting.step_without_state(10.0)
    assert is_sound(commands(waiting, late)[2:])


def test_a_program_that_numbers_no_steps_flies_on_through_the_decades():
    table, states = flown("exact")
    core = FlightCore(table)
    for years in range(0, 100, 9):
        later = states[:10].copy()
        later["time"], later["step"] = later["time"] + years * YEAR, 0
        assert is_sound(commands(core, later)[3:])


def monitor_faults(table, states):
    vehicle, monitor = Vehicle.zeros(1), Monitor.new()
    vehicle[0] = table.vehicle
    return [vet_and_remember(vehicle[0], monitor, state) for state in states]


@pytest.mark.parametrize("noise", [0.3, 1, 3, 10])
def test_noise_as_large_as_the_coriolis_term_is_not_taken_for_it(noise):
    table, states = flown("exact")
    rng = np.random.default_rng(0)
    for _ in range(20):
        noisy = states.copy()
        noisy["velocity"] += rng.normal(0, noise, (len(states), 3))
        assert not any(monitor_faults(table, noisy))


def test_a_sail_that_slows_to_a_drift_in_the_air_is_believed():
    table, states = flown("exact")
    falling = states[:40].copy()
    falling["velocity"] = states["velocity"][0] * 0.7 ** np.arange(40)[:, None]
    falling["position"] = states["position"][0] + 12.1 * np.cumsum(falling["velocity"], axis=0)
    assert not any(monitor_faults(table, falling))
    assert all(monitor_faults(table, falling[-10:]))
