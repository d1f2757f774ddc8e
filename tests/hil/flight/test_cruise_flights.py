"""Cruises in closed loop through the ground."""

import signal
import time

import numpy as np
import pytest
from oem import OrbitEphemerisMessage

from gnc import Event
from hil import Recording, fly, replay_run, simulate
from hil.plant.simulator import Simulator
from hil.regimes.cruise import operations
from tests.support.de440 import place
from tests.support.flights import with_no_stray_silence
from tests.support.nbody import body_states, read_segments
from tests.support.scenarios import case, mission

NOISY = {"position_noise_km": 100, "velocity_noise_m_s": 0.1}
WEAK = NOISY | {"lightness_factor": 0.95}
PERFECT = {"position_noise_km": None, "velocity_noise_m_s": None, "lightness_factor": None}
# Two months before the arrival, when there is no time left to make it up.
LATE_FAULT = [{"kind": "stuck-attitude", "at_step": 12_000, "steps": 400}]


def test_a_weak_sail_meets_mars_over_serial_after_an_upload():
    flight = fly(mission("cruise-mars", step_s=21_600))
    assert flight.passed, flight.describe()
    summary = flight.summary()
    assert summary["transfer_days"] < summary["planned_days"] < summary["arrival_days"]
    assert summary["days_lost"] == pytest.approx(summary["arrival_days"] - summary["planned_days"])
    assert 3 < summary["days_lost"] < 10

    # The written ephemeris, read by another library, ends beside jplephem's Mars.
    (segment,) = OrbitEphemerisMessage.open(flight.folder / "trajectory.oem")
    last = list(segment)[-1]
    mars = place("mars", (last.epoch.tt.jd1 - 2_451_545) + last.epoch.tt.jd2) / 1e3
    assert last.center == "SUN" and last.epoch.isot[:19] == summary["end_date"][:19]
    assert np.linalg.norm(last.position - mars[:3]) == pytest.approx(summary["miss_km"], abs=0.01)
    assert summary["miss_km"] < 10_000 and summary["miss_m_s"] < 10

    uploads, steps = [], 0
    for part in Recording(flight.folder).parts():
        uploads += [steps / 4] * isinstance(part, bytes)
        steps += 0 if isinstance(part, bytes) else len(part)
    assert len(uploads) == 1 + summary["redesigns"] > 1
    assert all(day % 7 == 2 for day in uploads[1:])  # a contact and the delay
    assert replay_run(flight.folder).identical


@pytest.mark.validate
def test_the_example_ends_within_100_km_of_de440s_mars():
    flight = fly(mission("cruise-mars"))
    last = read_segments(flight.folder / "trajectory.oem")[-1]
    apart = last.barycentric(-1) - body_states("MARS", last.start, last.times[-1])
    print(f"{(distance := np.linalg.norm(apart[:3])):.1f} km")
    assert flight.passed and distance < 100


def test_after_ctrl_c_the_ground_begins_no_more_work(monkeypatch):
    heard, advance = [], Simulator.advance

    def interrupted(plant, commands, step):
        if step == 3:
            signal.raise_signal(signal.SIGINT)
        return advance(plant, commands, step)

    monkeypatch.setattr(Simulator, "advance", interrupted)
    monkeypatch.setattr(operations.GroundStation, "hear", lambda _, n, *__: heard.append(n) or {})
    monkeypatch.setattr("hil.harness.write_results", lambda *_: None)
    flight = fly(mission("cruise-mars", step_s=21_600))
    assert (flight.ending, flight.statistics.steps, heard) == ("interrupted", 4, [0, 1, 2])


def test_with_no_new_design_it_misses():
    history = simulate(mission("cruise-mars", step_s=21_600, cruise={"redesign": False}))
    assert history.goal.status == "missed" and "its course ended" in history.goal.text
    assert history.outcomes["miss_km"] > 10_000 and "arrival_days" not in history.outcomes


def test_feedback_alone_takes_out_an_injection_error():
    keys = {"cruise": {"redesign": False}, "injection": {"velocity_m_s": [3, -3, 3]}}
    history = simulate(mission("cruise-mars", step_s=21_600, truth=PERFECT, **keys))
    assert history.goal.status == "met"
    assert history.outcomes["max_position_error_km"] > 2000 > 10 * history.outcomes["miss_km"]


def test_the_sail_turns_edge_on_and_keeps_the_orbit_that_it_reached():
    history = simulate(case("short-cruise", duration_days=300))
    assert history.goal.status == "met" and history.outcomes["arrival_days"] < 200
    assert history.series["a_au"][-1] == pytest.approx(1.3, abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({}, "on-course", "to go"),
        ({"until": "arrival"}, "missed", "in 20 days or less"),
        ({"injection__velocity_m_s": [50, 0, 0], "cruise__redesign": False}, "missed", "the limit"),
    ],
)
def test_a_flight_that_ends_on_the_way(changes, status, words):
    goal = simulate(case("short-cruise", duration_days=20, **changes)).goal
    assert goal.status == status and words in goal.text


def test_coming_too_near_the_sun_misses_the_goal():
    changes = {"cruise__min_distance_au": 0.99, "injection__velocity_m_s": [3000, 1000, 0]}
    goal = simulate(case("short-cruise", duration_days=20, cruise__redesign=False, **changes)).goal
    assert goal.status == "missed" and "inside 0.99 au" in goal.text


def test_the_board_does_not_time_out_while_the_ground_designs(monkeypatch):
    design = operations.replan

    def fly_for(seconds):
        slow = lambda *a: time.sleep(1.25 * seconds) or design(*a)  # noqa: E731
        monkeypatch.setattr(operations, "replan", slow)
        keys = {"duration_days": 20, "truth__lightness_factor": 0.8, "bench__silence_s": seconds}
        return fly(case("short-cruise", **keys))

    flight = with_no_stray_silence(fly_for, 2.0)
    assert flight.history.outcomes["redesigns"] == 1
    assert Event.LINK_SILENT not in flight.statistics.events


@pytest.mark.validate
@pytest.mark.parametrize("truth", [PERFECT, WEAK], ids=["perfect", "weak"])
@pytest.mark.parametrize("target", ["mars", "venus", "asteroid"])
def test_each_rendezvous_is_met_over_serial(target, truth):
    if target == "asteroid":
        flight = fly(mission("cruise-asteroid", truth=truth))
    else:
        flight = fly(mission("cruise-mars", cruise={"to": target}, truth=truth))
    print(flight.transfer_text(), flight.history.outcomes)
    assert flight.passed, flight.describe()
    assert flight.history.outcomes["miss_km"] < 10_000 and flight.history.outcomes["miss_m_s"] < 10
    assert (flight.history.outcomes["days_lost"] > 0) == (truth is WEAK)
    assert simulate(flight.mission).outcomes == flight.history.outcomes


@pytest.mark.validate
def test_the_ground_designs_for_the_wear_that_it_sees():
    truth = {"lightness_factor": None, "reflectivity_loss": 0.15, "loss_years": 2}
    history = simulate(mission("cruise-mars", truth=truth))
    assert history.goal.status == "met" and history.outcomes["days_lost"] < 30


@pytest.mark.validate
def test_a_late_fault_costs_months_and_the_sail_still_arrives():
    history = simulate(mission("cruise-mars", faults=LATE_FAULT))
    assert history.goal.status == "met" and history.outcomes["days_lost"] > 100
