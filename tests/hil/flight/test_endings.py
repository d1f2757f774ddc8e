"""Impact and atmospheric re-entry end a flight."""

import numpy as np
import pytest

from ground.designing import design_mission
from ground.scenario.load import load_mission, read_scenario
from hil.checks.outcomes import outcome_checks
from hil.flight.in_process import Simulation, simulate
from hil.harness import fly
from hil.regimes.orbit.studies import sweep
from tests.support.ephemerides import assert_ends_with_the_flight
from tests.support.scenarios import CASES, case, mission

CASE = "acs3-drag-steering"


def test_hitting_the_ground_ends_the_run():
    sail = {"area_m2": 8000, "max_slew_deg_s": None}
    changes = {"orbit": {"a_km": 6420}, "guidance": {"change": {"a": -1}, "hold": []}}
    flight = fly(mission("acs3-raise-circular", sail=sail, **changes))
    assert (flight.verdict, flight.ending) == ("fail", "the sail hit Earth")
    position, velocity = assert_ends_with_the_flight(flight.folder, summary := flight.summary())
    assert 6370 < np.linalg.norm(position) <= 6378.14
    sinking = position @ velocity / np.linalg.norm(position)
    assert summary["end_speed_km_s"] == pytest.approx(np.linalg.norm(velocity))
    assert np.sin(np.radians(summary["flight_path_deg"])) == pytest.approx(
        sinking / np.linalg.norm(velocity)
    )


def test_re_entry_is_a_clean_stop_even_in_the_last_step():
    changes = {"orbit": {"a_km": 6650}, "guidance": {"law": "fixed", "change": None}}
    flight = fly(mission(CASE, **changes))
    assert flight.ending == "the sail re-entered, 120 km up"
    assert [check.name for check in flight.checks if not check.passed] == ["completed"]
    position, _ = assert_ends_with_the_flight(flight.folder, flight.summary())
    assert np.linalg.norm(position) - 6378.14 == pytest.approx(119.5, abs=0.5)
    days = flight.statistics.steps * flight.mission.step / 86_400
    just = fly(mission(CASE, duration_days=days, **changes))
    assert just.statistics.steps == just.mission.steps
    assert (just.ending, just.verdict) == (flight.ending, "fail")


def test_an_escape_has_no_semi_major_axis_to_expect_or_to_tabulate():
    changes = {"until": "escape", "orbit.a_km": 2e5, "step_s": 3600, "guidance.law": "local"}
    changes["expect.a_km"] = {"max": 1e3}
    history = simulate(flight := load_mission(CASES / "escape.toml", changes))
    check = outcome_checks(flight, 0, history)[-1]
    assert not check.passed and check.account == "this flight has no such value (must be ≤ 1000)"
    row = sweep._outcomes(read_scenario(CASES / "escape.toml"), changes, flight)
    assert row["a_km"] is None and row["end_distance_km"] > 1e5 and not row["reentered"]


@pytest.mark.parametrize(
    "changes",
    [{}, {"environment__gravity": {"degree": 4}}, {"environment__reentry_km": 80}],
    ids=["J2", "field", "deep"],
)
def test_the_elements_of_a_re_entry_end_on_the_last_orbit_that_clears_it(changes):
    flight = case("de-orbit", guidance__law="fixed", guidance__change=None, **changes)
    simulation = Simulation(flight, design_mission(flight))
    history, surface = simulation.finish(), flight.orbit.body.radius / 1e3
    assert "lifetime_days" in history.outcomes
    floor = surface + flight.environment.atmosphere.reentry_height / 1e3
    assert history.series["periapsis_km"].min() > floor
    periapsis = history.series["periapsis_km"][0] + history.outcomes["periapsis_km"]
    assert floor < periapsis < surface + 140  # where this sail has under an orbit left
    assert history.series["a_km"][-1] < surface + 250
    frozen = np.flatnonzero(history.series["a_km"] == history.series["a_km"][-1])
    assert history.times[-1] - history.times[frozen[0]] < flight.orbit.period / 2
