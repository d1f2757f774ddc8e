"""The periapsis floor, measured on the true states. Each flight is also flown with none."""

import math

import numpy as np
import pytest

from gnc import FlightTable
from gnc.events import Event
from ground import load_mission
from ground.designing import design_mission
from hil.flight.in_process import Simulation
from tests.support.scenarios import REPOSITORY

CASES = REPOSITORY / "tests" / "cases" / "guidance"
EARTH_KM, MOON_KM, MARS_KM = 6378.1363, 1738.0, 3396.19
WEAKER = {"sail.characteristic_acceleration_mm_s2": 0.3}
DRAG = {
    "environment.atmosphere": "nrlmsise-00", "step_s": 30,
    "sail.characteristic_acceleration_mm_s2": 0.06,
}  # fmt: skip
validate = pytest.mark.validate


def _mission(guidance, days, changes=None):
    """From a geostationary radius, with no J2 so that the true periapsis is the mean one."""
    keys = {"orbit.i_deg": 10, "environment.j2": False, "guidance": guidance, "duration_days": days}
    return load_mission(CASES / "to-180.toml", keys | (changes or {}))


def _fly(mission, has_floor=True, table_floor=None):
    """The flight, and the true periapsis in km of each bound state."""
    design = design_mission(mission)
    design.table.settings["floor"]["radius"] = (
        table_floor or design.table.settings["floor"]["radius"]
    )
    design.table.settings["floor"]["radius"] *= has_floor
    flight = Simulation(mission, design)
    states = flight.samples()
    r, v, mu = states["position"], states["velocity"], mission.orbit.body.mu
    latus = np.sum(np.cross(r, v) ** 2, axis=1) / mu
    energy = np.sum(v * v, axis=1) / mu - 2 / np.linalg.norm(r, axis=1)
    periapsis = latus / (1 + np.sqrt(np.maximum(1 + latus * energy, 0)))
    return flight, periapsis[energy < 0] / 1e3


GIVEN = {
    "local": ({"law": "local", "change": {"e": 1}}, 15, {}),
    "per-orbit": ({"change": {"e": 1}, "seed": "none"}, 15, {}),
    "with a hold": ({"change": {"e": 1}, "hold": ["a"], "seed": "none"}, 15, {}),
    "lowering a": ({"change": {"a": -1}, "seed": "none"}, 15, {}),
    "straight": ({"target": {"a_km": 40_500}, "transfer": "straight", "seed": "none"}, 20, {}),
    "a slow slew": ({"law": "local", "change": {"e": 1}}, 15, {"sail.max_slew_deg_s": 0.005}),
    "a cone limit": ({"law": "local", "change": {"e": 1}}, 15, {"sail.max_cone_deg": 60}),
}


@pytest.mark.parametrize("name", GIVEN)
def test_a_given_floor_is_kept(name):
    guidance, days, changes = GIVEN[name]
    mission = _mission(guidance | {"min_periapsis_km": 40_000}, days, WEAKER | changes)
    flight, periapsis = _fly(mission)
    assert _fly(mission, has_floor=False)[1].min() < 40_000 < periapsis.min() < 40_700
    assert flight.events & Event.NEAR_FLOOR


def test_the_least_time_law_keeps_a_floor_that_its_plan_did_not_know():
    mission = _mission({"target": {"a_km": 41_500}}, 10, WEAKER)
    assert _fly(mission)[1].min() < 41_000 < _fly(mission, table_floor=41_000e3)[1].min()


@pytest.mark.parametrize(
    ("orbit", "radius", "days"),
    [
        ({"a_km": 24_396, "e": 0.7, "argp_deg": 20}, EARTH_KM, 40),
        ({"body": "moon", "a_km": 2800, "e": 0.3, "i_deg": 60}, MOON_KM, 12),
        ({"body": "mars", "a_km": 5400, "e": 0.3, "i_deg": 60}, MARS_KM, 60),
    ],
)
def test_the_default_floor_stops_a_growing_eccentricity(orbit, radius, days):
    changes = WEAKER | {"orbit": orbit, "step_s": 120}
    mission = _mission({"law": "local", "change": {"e": 1}}, days, changes)
    assert _fly(mission, has_floor=False)[1].min() < 1.01 * radius
    assert _fly(mission)[1].min() > 1.05 * radius


@pytest.mark.parametrize("slew", [None, 0.3])
def test_a_descent_by_drag_stops_at_a_given_floor(slew):
    guidance = {"change": {"a": -1}, "min_periapsis_km": EARTH_KM + 500, "seed": "none"}
    orbit = {"orbit": {"altitude_km": 520, "i_deg": 50}, "sail.max_slew_deg_s": slew}
    mission = _mission(guidance, 4, DRAG | orbit)
    assert _fly(mission, has_floor=False)[1].min() < EARTH_KM + 480
    assert EARTH_KM + 500 < _fly(mission)[1].min() < EARTH_KM + 510


@pytest.mark.parametrize(
    ("guidance", "days", "changes"),
    [
        ({"change": {"a": 1}, "seed": "none"}, 1, DRAG | {"orbit": {"altitude_km": 400}}),
        ({"change": {"a": 1}, "seed": "none"}, 0.3, DRAG | {"orbit": {"altitude_km": 280}}),
        ({"change": {"i": 1}, "hold": ["a"], "seed": "none"}, 3, WEAKER),
        ({"target": {"a_km": 42_500}}, 3, WEAKER),
    ],
)
def test_a_flight_that_is_clear_of_its_floor_is_unchanged(guidance, days, changes):
    mission = _mission(guidance, days, changes)
    assert np.array_equal(_fly(mission)[1], _fly(mission, has_floor=False)[1])


@pytest.mark.parametrize(
    ("guidance", "changes", "altitude"),
    [
        ({"change": {"e": 1}}, {}, 0.05 * EARTH_KM),
        ({"change": {"a": -1, "periapsis": 1}}, {}, 0.05 * EARTH_KM),
        ({"change": {"a": 1}}, {"orbit": {"altitude_km": 300}}, 240),
        ({"target": {"periapsis_km": EARTH_KM + 200}}, {}, 160),
        ({"change": {"a": -1}}, {}, None),
        ({"change": {"periapsis": -1}}, {}, None),
        ({"change": {"a": 1}}, {"until": "re-entry"}, None),
        ({"target": {"a_km": 10_000, "e": 0.5}}, {}, None),
    ],
)
def test_the_default_gives_way_to_a_goal_that_is_low_or_comes_down(guidance, changes, altitude):
    facts = design_mission(_mission(guidance | {"law": "local"}, 1, changes)).facts
    assert facts["min_periapsis_km"] == (altitude and pytest.approx(EARTH_KM + altitude))


def test_an_uploads_default_gives_way_to_the_orbit_that_it_finds():
    upload = {"at_step": 7200, "guidance": {"law": "local", "hold": ["a"]}}
    changes = WEAKER | {"orbit": {"altitude_km": 400}, "step_s": 60, "uploads": [upload]}
    flight, periapsis = _fly(_mission({"law": "local", "change": {"periapsis": -1}}, 6, changes))
    assert periapsis[-1] == pytest.approx(periapsis[-50], abs=0.5)
    assert periapsis[-1] < EARTH_KM + 300  # under the default for the first orbit
    assert not flight.events & Event.NEAR_FLOOR


def test_a_floor_below_zero_is_refused_by_the_board():
    mission = _mission({"law": "local", "change": {"a": 1}}, 1)
    design = design_mission(mission)
    design.table.settings["floor"]["margin"] = -1
    assert FlightTable.from_bytes(design.table.to_bytes()).settings["floor"]["margin"] == -1
    with pytest.raises(ValueError, match="floor"):
        Simulation(mission, design)


@validate
@pytest.mark.parametrize("argp", [0, 90, 180, 270])
def test_a_transfer_orbit_escapes_whatever_its_perigee(argp):
    flight, periapsis = _fly(load_mission(CASES / "gto-reenter.toml", {"orbit.argp_deg": argp}))
    assert flight.finish().reached
    assert flight.steps * flight.mission.step < 460 * 86_400
    assert periapsis[:300].min() > EARTH_KM + 200


@validate
@pytest.mark.parametrize(
    ("guidance", "orbit", "acceleration", "third_bodies"),
    [
        ({"hold": ["a"]}, ("earth", 70_000, 0.88, 70, 45), 0.05, ["sun", "moon"]),
        ({"hold": ["a"]}, ("moon", 5000, 0.3, 85, 45), 0.1, ["earth"]),
        ({"change": {"i": 1}}, ("moon", 2800, 0.3, 60, 0), 0.3, ["earth"]),
        ({"change": {"e": 1}}, ("moon", 2800, 0.3, 60, 0), 0.3, ["earth"]),
    ],
)
def test_third_bodies_do_not_pull_the_sail_down(guidance, orbit, acceleration, third_bodies):
    changes = {
        "orbit": dict(zip(("body", "a_km", "e", "i_deg", "argp_deg"), orbit, strict=True)),
        "sail.characteristic_acceleration_mm_s2": acceleration,
        "environment.third_bodies": third_bodies,
        "environment.j2": True,
        "step_s": 120,
    }
    mission = _mission(guidance, 300 if orbit[0] == "earth" else 170, changes)
    assert _fly(mission, has_floor=False)[0].steps < mission.steps
    flight = _fly(mission)[0]
    assert flight.steps == mission.steps
    if "hold" in guidance:
        r, v = (np.linalg.norm(flight.plant.true_states[key]) for key in ("position", "velocity"))
        a = 1 / (2 / r - v * v / mission.orbit.body.mu)
        assert math.isclose(a, mission.orbit.a, rel_tol=0.01)
