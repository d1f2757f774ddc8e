"""The short cuts that a design takes on its way to a flight leave its table as it was."""

from dataclasses import replace

import pytest

from ground.design.orbit.posing import first_orbit_problem
from ground.designing import design_mission, design_to_fly
from tests.support.scenarios import mission


@pytest.mark.parametrize(
    ("example", "advice"), [("acs3-full-world", "hold_cost"), ("acs3-wheels", "attitude")]
)
def test_a_design_to_fly_has_the_same_table_and_no_advice(example, advice):
    flight = mission(example, duration_days=0.1)
    quick, whole = design_to_fly(replace(flight)), design_mission(flight)
    assert quick.table.to_bytes() == whole.table.to_bytes()
    assert advice in whole.facts.keys() - quick.facts.keys()
    # The first design has left results in the mission, which it must not have changed.
    assert design_to_fly(flight).table.to_bytes() == quick.table.to_bytes()


def test_a_mission_keeps_its_results_and_a_changed_copy_has_its_own():
    flight = mission("jpl-inclination")
    assert first_orbit_problem(flight) is first_orbit_problem(flight)
    higher = flight.with_phase(orbit=replace(flight.orbit, a=2 * flight.orbit.a))
    ratio = first_orbit_problem(higher).orbit.a / first_orbit_problem(flight).orbit.a
    assert ratio == pytest.approx(2, rel=1e-3)
