"""Inclination from 0° to 180°. Each flight is measured on its true angular momentum."""

import math

import numpy as np
import pytest

from ground import load_mission
from ground.design.orbit.posing import element_values, first_orbit_problem
from ground.design.orbit.tolerance import mission_aims
from ground.design.plan.mission_plan import plan_mission
from ground.designing import design_mission
from hil.flight.in_process import Simulation
from tests.support.scenarios import REPOSITORY

CASES = REPOSITORY / "tests" / "cases" / "guidance"
LAWS = {
    "local": {"law": "local"},
    "straight": {"transfer": "straight", "seed": "none"},
    "least-time": {},
}


def _mission(first, guidance, days=4, **changes):
    changes |= {"orbit.i_deg": first, "guidance": guidance, "duration_days": days}
    return load_mission(CASES / "to-180.toml", changes)


def _fly(mission):
    """The design, and the days and the inclinations of its flight."""
    design = design_mission(mission)
    states = Simulation(mission, design).samples()
    x, y, z = np.cross(states["position"], states["velocity"]).T
    return design, states["time"] / 86_400, np.degrees(np.arctan2(np.hypot(x, y), z))


@pytest.mark.parametrize(("law", "days"), [("local", 15), ("straight", 3), ("least-time", 2.55)])
@pytest.mark.parametrize(("first", "last"), [(1, 0), (179, 180), (1, 1e-4), (179, 179.9999)])
def test_either_end_is_reached_as_soon(law, days, first, last):
    mission = _mission(first, {"target": {"i_deg": last}} | LAWS[law], days)
    assert abs(_fly(mission)[2][-1] - last) < 0.01


@pytest.mark.parametrize("law", ["local", "straight"])
@pytest.mark.parametrize(
    ("first", "last"), [(180, 0), (179, 0), (100, 0), (91, 0), (89, 180), (0, 180), (89.5, 170)]
)
def test_the_plane_turns_towards_a_target_beyond_90_degrees(law, first, last):
    inclination = _fly(_mission(first, {"target": {"i_deg": last}} | LAWS[law]))[2]
    assert abs(inclination[-1] - last) < abs(first - last) - 0.5


@pytest.mark.parametrize("first", [179, pytest.param(100, marks=pytest.mark.validate)])
def test_the_default_law_turns_at_once_if_the_flight_is_too_short_to_arrive(first):
    design, _, inclination = _fly(_mission(first, {"target": {"i_deg": 0}}))
    assert inclination[-1] < first - 1
    assert "cannot be reached in the 4 days" in design.warnings[0]


@pytest.mark.parametrize(
    ("first", "last"),
    [
        (179, 0),
        *(
            pytest.param(*ends, marks=pytest.mark.validate)
            for ends in [(180, 0), (0, 180), (1, 180), (100, 0), (91, 0), (89, 180), (10, 170)]
        ),
    ],
)
def test_a_least_time_transfer_turns_the_orbit_over(first, last):
    design, days, inclination = _fly(_mission(first, {"target": {"i_deg": last}}, 120))
    there = np.abs(inclination - last) < design.facts["tolerance"]["i_deg"]
    assert there[-1]
    assert days[there][0] == pytest.approx(design.facts["transfer_days"], rel=0.1)


@pytest.mark.parametrize("law", ["local", "straight"])
def test_an_upload_brings_the_orbit_back_from_beyond_90_degrees(law):
    back = {"target": {"i_deg": 0}} | LAWS[law]
    mission = _mission(88, {"change": {"i": 1}}, 16, uploads=[{"at_step": 1152, "guidance": back}])
    inclination = _fly(mission)[2]
    assert inclination[-1] < 90 < inclination.max()


@pytest.mark.parametrize(("first", "last"), [(180, 0), (0, 180), (100, 0), (179, 180), (89, 0)])
def test_the_plan_counts_the_way_to_the_end_that_was_asked_for(first, last):
    mission = _mission(first, {"target": {"i_deg": last}})
    plan, (aim,) = plan_mission(mission), mission_aims(mission)
    assert plan.to_target == {"i_deg": pytest.approx(last - first, abs=0.01)}
    assert plan.per_orbit["i_deg"] * (last - first) > 0
    assert last in (aim.inclination_deg, math.degrees(aim.values.get("i", math.nan)))


def test_the_inclination_vector_keeps_the_convention_of_the_first_orbit():
    mission = _mission(179, {"target": {"i_deg": 0}})
    assert element_values(mission, ("ix",))["ix"] == pytest.approx(
        math.tan(math.radians(0.5)), 1e-3
    )


def test_only_an_angle_is_taken_the_short_way_round():
    assert first_orbit_problem(_mission(10, {"target": {"ix": 4}})).change["ix"] > 3.9
    far = _mission(10, {"law": "local", "target": {"a_km": 200_000}}, **{"orbit.a_km": 8000})
    states = Simulation(far, design_mission(far)).samples(1)
    assert np.linalg.norm(states["position"][-1]) > 8.1e6


def test_a_held_vector_leaves_its_length_unchanged_in_the_plan():
    plan = plan_mission(load_mission(CASES / "geo-box.toml"))
    assert plan.drift_per_day["i_deg"] > 1e-3
    for key in ("i_deg", "e", "periapsis_km"):
        assert plan.per_day[key] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("end", "rate"), [(0, -1), (180, 1)])
def test_a_change_stops_at_the_end_of_the_range(end, rate):
    def warns(mission):
        return any("i starts at" in warning for warning in plan_mission(mission).warnings)

    stuck, leaving = (_mission(end, {"change": {"i": way}}) for way in (rate, -rate))
    assert warns(stuck)
    assert not warns(leaving)
    near = plan_mission(_mission(end - 0.1 * rate, {"change": {"i": rate}}))
    assert near.per_orbit["i_deg"] == pytest.approx(0.1 * rate, rel=0.01)
    assert abs(_fly(leaving)[2][-1] - end) > 1
