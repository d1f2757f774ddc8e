"""Impact and atmospheric re-entry end a flight."""

import numpy as np
import pytest

from ground.laws.build import design_mission
from hil.flight.in_process import Simulation
from hil.harness import fly
from tests.support.scenarios import case, mission

CASE = "acs3-drag-steering"


def test_hitting_the_ground_ends_the_run():
    sail = {"area_m2": 8000, "max_slew_deg_s": None}
    changes = {"orbit": {"a_km": 6420}, "guidance": {"change": {"a": -1}, "hold": []}}
    flight = fly(mission("acs3-raise-circular", sail=sail, **changes))
    assert (flight.verdict, flight.ending) == ("fail", "the sail hit Earth")


def test_re_entry_is_a_clean_stop():
    flight = fly(mission(CASE, orbit={"a_km": 6650}, guidance={"law": "fixed", "change": None}))
    assert flight.ending == "the sail re-entered, 120 km up"
    assert [check.name for check in flight.checks if not check.passed] == ["completed"]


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
