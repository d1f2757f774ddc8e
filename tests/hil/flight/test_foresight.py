"""The timeline that `design` gives of [[phases]], and the aim of an escape, against the truth."""

from pathlib import Path

import numpy as np
import pytest

from ground.designing import design_to_fly
from ground.regimes.orbit.joins import foreseen_end
from hil.flight.in_process import Simulation, simulate
from tests.support.scenarios import sailgnc, sailgnc_json
from tests.support.voyages import (
    ESCAPE,
    FROM_GEO,
    LOWER,
    RAISE,
    RIGID,
    TO_MARS,
    voyage,
    voyage_file,
)

DRIFT = {"name": "drift", "duration_days": 2, "step_s": 600, "guidance": {"law": "sun-pointing"}}


def test_the_timeline_foretells_each_phase_within_two_per_cent():
    phases = RAISE, DRIFT, LOWER, ESCAPE | {"guidance": {"law": "local"}}
    found = sailgnc_json("design", voyage_file(*phases), "--plot", "timeline.png")
    flown = [each.history.times[-1] / 86_400 for each in simulate(voyage(*phases)).phases]
    assert [row["name"] for row in found["phases"]] == [phase["name"] for phase in phases]
    assert [row["elapsed_days"] for row in found["phases"]] == pytest.approx(flown, rel=0.02)
    assert found["phases"][-1]["start_days"] == pytest.approx(sum(flown[:-1]), rel=0.02)
    assert found["total_days"] == pytest.approx(sum(flown), rel=0.02)
    assert Path("timeline.png").exists()


def test_a_rigid_body_with_short_steps_has_a_timeline():
    sail = RIGID["sail"] | {"area_m2": 1800}
    escape = {"name": "out", "until": "escape", "guidance": {"law": "local"}}
    rigid, ideal = voyage(escape, **RIGID | {"sail": sail}), voyage(escape, sail=sail)
    days = [foreseen_end(x, design_to_fly(x)).day - x.day for x in (rigid, ideal)]
    assert rigid.step < 5 and days[0] == pytest.approx(days[1], rel=0.02)


def test_a_timeline_that_breaks_off_names_the_phase_and_fails():
    hurried = ESCAPE | {"duration_days": 5, "guidance": {"law": "local"}}
    path = voyage_file(RAISE, hurried, TO_MARS)
    found = sailgnc_json("design", path, status=1)
    assert '"spiral out" is not foreseen to reach its end' in found["failed_join"]
    assert found["total_days"] is None
    assert [row["elapsed_days"] is None for row in found["phases"]] == [False, True, True]
    assert "not reached" in sailgnc("design", path).stdout


@pytest.mark.parametrize("sail", [{}, {"max_cone_deg": 75}], ids=["feathers", "cone limit"])
def test_an_escape_is_aimed_for_what_the_next_phase_prefers(sail, monkeypatch):
    """This one takes up to 30 days more for leaving along +Y, and as many fewer for −Y."""

    def to_go(end):
        return 30 * 86_400 * end.state[4] / np.linalg.norm(end.state[3:])

    def finish(mission):
        (flight := Simulation(mission, design_to_fly(mission))).run(mission.steps)
        return (flight.steps * mission.step + to_go(flight.fix())) / 86_400, flight.history()

    monkeypatch.setattr(
        "ground.regimes.cruise.joins.times_to_go", lambda x: [to_go(m.joins.entry) for m in x]
    )
    escape, sail = ESCAPE | {"guidance": {"law": "local"}}, FROM_GEO["sail"] | sail
    mission = voyage(escape, TO_MARS, sail=sail)
    (aimed, history), (unaimed, _) = finish(mission), finish(voyage(escape, sail=sail))
    assert history.goal.status == "met"
    assert aimed < unaimed - 5
    assert "the ground aimed the escape with a coast" in history.remarks[0]
    end = foreseen_end(mission, design_to_fly(mission))
    assert end.day - mission.day == pytest.approx(history.outcomes["escape_days"], rel=0.05)
