"""A cruise among the [[phases]], flown from escape to its berth."""

from dataclasses import replace

import numpy as np
import pytest

from ground.designing import design_to_fly
from ground.mission.cruise import BerthTarget
from hil import simulate
from hil.flight.in_process import Simulation
from hil.judge.samples import state_vectors
from tests.support.berths import DAY, WEAK, cruise_phase, orbit_round, seeded_cruise
from tests.support.de440 import place
from tests.support.voyages import voyage

ON_ITS_OWN = {"cruise": {"to": "venus", "redesign": False}, "duration_days": 500}
FROM_EARTH = {"name": "cruise", "cruise": {"from": "earth", "to": "venus"}}


def _flown(mission, design=None):
    simulation = Simulation(mission, design or design_to_fly(mission))
    return simulation, simulation.finish()


def _require_capture(mission, history):
    """By jplephem's planet, and not by the judge."""
    assert history.goal.status == "met", history.goal.text
    berth, day = mission.joins.berth, mission.day + history.times[-1] / DAY
    a, e, _ = orbit_round(berth.body.path, day, state_vectors(history.last_state)[0])
    assert 1e3 * a == pytest.approx(berth.radius, rel=0.02) and e < 0.02


def test_a_weak_sail_is_captured_and_the_next_phase_is_told_of_it():
    mission = cruise_phase(truth=WEAK)
    simulation, history = _flown(mission)
    _require_capture(mission, history)
    assert history.outcomes["redesigns"] > 0
    fix = simulation.fix()
    assert fix.centre.name == "Venus" and fix.thrust_scale == pytest.approx(0.95, abs=1e-3)
    error = fix.state + place("venus", fix.day) - state_vectors(history.last_state)[0]
    assert (np.linalg.norm(error.reshape(2, 3), axis=1) < [5e3, 0.05]).all()  # half of the noise
    distances = history.series["venus_distance_km"]
    assert distances[-1] == pytest.approx(np.linalg.norm(fix.state[:3]) / 1e3, abs=5)


def test_a_launch_from_a_low_perigee_is_no_jump_to_the_board():
    orbit = {"a_km": 670_000, "e": 0.99, "true_anomaly_deg": 0}
    goal = simulate(voyage({"name": "cruise", "cruise": {"to": "venus"}}, orbit=orbit)).goal
    assert goal.status == "met", goal.text


def test_no_tolerance_passes_a_sail_that_is_not_captured():
    phase = ON_ITS_OWN | {"guidance": {"tolerance": {"a_km": 1e9, "e": 1e6}}}
    goal = _flown(cruise_phase(truth=WEAK, phase=phase))[1].goal
    assert goal.status == "missed" and "not captured, but on a hyperbola" in goal.text


def test_a_pass_under_the_floor_misses():
    mission = cruise_phase(phase=ON_ITS_OWN)
    design = design_to_fly(mission)
    lowest = _flown(mission, design)[1].series["venus_distance_km"].min()
    raised = BerthTarget(replace(mission.joins.berth, floor=1.01e3 * lowest))
    goal = _flown(mission.with_phase(target=raised), design)[1].goal
    assert goal.status == "missed" and "from the centre of Venus, inside" in goal.text


@pytest.mark.parametrize("days_before", [25, pytest.param(6, marks=pytest.mark.validate)])
def test_a_sail_that_sticks_on_its_way_in_is_still_captured(days_before):
    due = design_to_fly(voyage(FROM_EARTH, orbit=None)).path.arrival
    fault = {"kind": "stuck-attitude", "at_s": due - days_before * DAY, "for_s": 6 * DAY}
    ((mission, history),) = simulate(voyage(FROM_EARTH, orbit=None, faults=[fault])).phases
    assert history.goal.status == "met" and history.outcomes["redesigns"] > 0
    day = mission.day + history.times[-1] / DAY
    a, e, _ = orbit_round("venus", day, state_vectors(history.last_state)[0])
    assert 1e3 * a == pytest.approx(mission.target.berth.radius, rel=0.02) and e < 0.02


@pytest.mark.validate
@pytest.mark.parametrize("seed", range(30))
def test_a_seeded_cruise_between_planets_is_captured(seed):
    mission = seeded_cruise(seed)
    _require_capture(mission, _flown(mission)[1])
