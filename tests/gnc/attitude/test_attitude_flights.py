"""The attitude loop in closed loop with the truth, round the Earth and other bodies."""

import numpy as np
import pytest

from gnc.events import Event
from tests.support.attitude_flights import LARGE, NOISY, PYRAMID, TRANSLATOR, flown, wheels

ACS3 = "acs3-wheels"
TROUBLE = Event.WHEEL_FULL | Event.WHEEL_FAILED | Event.GYRO_FAILED | Event.DETUMBLING


def assert_sound(flight, pointing_deg, events=0):
    assert flight.events & TROUBLE == events
    assert flight.outcomes["peak_wheel_fill"] < 0.9
    assert flight.pointing_deg < pointing_deg


def test_acs3_climbs_with_no_wheel_full():
    flight = flown(ACS3)
    assert flight.outcomes["a_km"] > 3.55
    assert flight.rate_deg_s < 0.5
    assert_sound(flight, 0.001)


def test_without_rods_the_wheels_fill():
    flight = flown(ACS3, attitude={"magnetorquers": None})
    assert flight.events & Event.WHEEL_FULL
    assert flight.outcomes["wheel_full_share"] > 0.3
    assert flight.outcomes["a_km"] < 3.55


def test_it_detumbles_on_rods_and_starts_to_sail():
    flight = flown("acs3-detumble")
    handover = flight.at(7 * 3600)
    assert not flight.is_guided[: flight.at(3 * 3600)].any()  # the rods cannot be quicker
    assert flight.is_guided[handover:].all()
    assert flight.outcomes["a_km"] > 2.7
    assert flight.goal.passed
    assert flight.rate_deg_s < 0.5
    assert_sound(flight, 0.001, Event.DETUMBLING)


@pytest.mark.parametrize("step", [0.5, 2, 10])
def test_noisy_sensors_cost_no_climb(step):
    flight = flown(ACS3, stride=round(20 / step), step_s=step, attitude=NOISY)
    assert flight.outcomes["a_km"] > 3.65
    assert_sound(flight, 0.4)


def test_coarse_sensors_keep_to_the_slew_limit():
    coarse = {"attitude_sensor": {"noise_deg": 1}, "gyro": {"noise_deg_s": 0.05, "bias_deg_s": 0.1}}
    flight = flown(ACS3, attitude=coarse, sail={"max_slew_deg_s": 0.2})
    assert flight.rate_deg_s < 1.02 * 0.2
    assert flight.outcomes["a_km"] > 3.55


def with_fault(fault, attitude):
    """A faulty flight of five hours, and its climb as a share of the sound one's."""
    sound, faulty = (
        flown(ACS3, duration_days=0.2, attitude=attitude, faults=faults) for faults in ([], [fault])
    )
    return faulty, faulty.outcomes["a_km"] / sound.outcomes["a_km"]


def test_four_wheels_go_on_after_losing_one():
    fault = {"kind": "failed-wheel", "at_step": 50, "wheel": 2}  # in the first slew
    flight, share = with_fault(fault, {"wheels": wheels(PYRAMID)})
    assert set(flight.actuations["failed_wheels"][flight.at(200) :]) == {0b10}
    assert flight.is_guided.all()
    assert share > 0.98
    assert_sound(flight, 0.4, Event.WHEEL_FAILED)


def test_two_wheels_with_no_rods_are_safe_until_the_third_comes_back():
    fault = {"kind": "failed-wheel", "at_step": 1000, "steps": 500, "wheel": 3}
    flight, _ = with_fault(fault, {"magnetorquers": None})
    assert not flight.is_guided[flight.at(2100) : flight.at(3000)].any()
    assert flight.is_guided[flight.at(3100) :].all()
    assert flight.actuations["failed_wheels"][-1] == 0


def test_it_goes_on_with_a_dead_gyro():
    flight, share = with_fault({"kind": "dead-gyro", "at_step": 50}, NOISY)
    assert share > 0.98
    assert_sound(flight, 0.4, Event.GYRO_FAILED)


def test_the_safe_mode_feathers_on_the_wheels_and_unloads():
    flight, _ = with_fault({"kind": "nan-state", "at_step": 1000, "steps": 10_000}, NOISY)
    assert not flight.is_guided[flight.at(2100) :].any()
    assert flight.cones_deg[flight.at(3500) :].min() > 89.5
    assert flight.outcomes["peak_wheel_fill"] < 0.9


def test_the_true_attitude_keeps_to_the_cone_and_slew_limits():
    sail = {"max_cone_deg": 70, "max_slew_deg_s": 0.2}
    noon = {"orbit": {"raan_deg": 100}, "guidance": {"hold": []}}
    flight = flown(ACS3, stride=1, duration_days=0.2, sail=sail, **noon)
    assert 69.5 < flight.cones_deg[flight.at(1000) :].max() < 70
    assert 0.19 < flight.rate_deg_s < 0.2
    assert_sound(flight, 0.05)


def test_an_offset_does_not_creep_while_the_sail_feathers():
    slews = [{"at_s": 3000, "offset_deg": [10, 20, 30]}, {"at_s": 5000, "offset_deg": [0, 0, 0]}]
    faults = [{"kind": "nan-state", "at_step": 500, "steps": 10_000}]
    flight = flown(ACS3, duration_days=0.08, attitude={"slews": slews}, faults=faults)
    before, during, after = (flight.truth["quaternion"][flight.at(t)] for t in (2900, 4900, 6800))
    assert 2 * np.degrees(np.arccos(abs(before @ during))) == pytest.approx(37.42, abs=0.1)
    assert 2 * np.degrees(np.arccos(abs(before @ after))) < 0.1  # the Sun moves by 0.04°


def test_eight_skewed_wheels_turn_an_uneven_body():
    axes = np.random.default_rng(1).normal(size=(8, 3)).tolist()
    inertia = [[30, 2, -1], [2, 22, 3], [-1, 3, 45]]
    flight = flown(ACS3, attitude={"inertia_kg_m2": inertia, "wheels": wheels(axes, 0.04, 0.001)})
    assert flight.outcomes["a_km"] > 3.65
    assert_sound(flight, 0.001)


@pytest.mark.validate
def test_noisy_states_with_drag():
    body = {
        "mass_kg": 16,
        "inertia_kg_m2": [10.5, 10.5, 21],
        "centre_of_pressure_m": [0.02, 0, 0],
        "wheels": wheels(PYRAMID),
        "magnetorquers": {"max_dipole_a_m2": 1},
    }
    noise = {"position_noise_km": 0.01, "velocity_noise_m_s": 0.01}
    changes = {"duration_days": 1, "step_s": 2, "truth": noise}
    flight = flown("acs3-drag-steering", attitude=body | NOISY, **changes)
    assert flight.outcomes["a_km"] > 2.2
    assert_sound(flight, 0.4)


@pytest.mark.validate
def test_a_translator_serves_round_mars():
    changes = {"duration_orbits": None, "duration_days": 2, "step_s": 5}
    assert_sound(flown("mars-tilt", attitude=LARGE | TRANSLATOR, **changes), 0.01)
