"""Where `guidance.min_periapsis_km` counts, is idle or is refused."""

import pytest

from ground import InputError
from tests.support.scenarios import case, mission, sailgnc, scenario_file

FLOOR = {"min_periapsis_km": 30_000}
CLIMB = {"change": {"a": 1}} | FLOOR


def _idle(made):
    return [warning.split()[0] for warning in made.warnings if "min_periapsis_km" in warning]


def test_only_the_last_goal_before_a_reentry_has_no_floor():
    uploads = [{"at_step": step, "guidance": CLIMB} for step in (5, 9)]
    made = case("graveyard-real-film", guidance=CLIMB, until="re-entry", uploads=uploads)
    floors = [phase.guidance.floor for phase in made.phases]
    assert floors == [3e7, 3e7, None]
    assert _idle(made) == ["uploads.guidance.min_periapsis_km"]


def test_a_law_that_does_not_steer_has_no_floor():
    made = case("graveyard-real-film", guidance={"law": "fixed"} | FLOOR, until=None)
    assert made.guidance.floor is None
    assert _idle(made) == ["guidance.min_periapsis_km"]


def test_a_floor_above_the_start_is_refused_for_a_change_too():
    with pytest.raises(InputError, match="above the first orbit's mean periapsis"):
        case("graveyard-real-film", guidance=CLIMB | {"min_periapsis_km": 43_000}, until=None)


@pytest.mark.parametrize("example", ["l1-parking", "cruise-mars"])
def test_a_mission_with_no_orbit_refuses_a_floor(example):
    with pytest.raises(InputError, match=r"min_periapsis_km.*has no use for this"):
        mission(example, guidance=FLOOR)


def test_design_prints_the_default_floor():
    output = sailgnc("design", scenario_file("lunar-keeping-local")).output
    (line,) = (line for line in output.splitlines() if line.startswith("min_periapsis_km"))
    assert float(line.split()[1].replace(",", "")) == pytest.approx(1.05 * 1738, abs=1)
