"""The design of a cruise that starts and ends inside the gravity of planets."""

import math
import re

import numpy as np
import pytest

from ground.astro.bodies import BODIES
from ground.astro.equinoctial import canonical, classical, to_elements
from ground.designing import design_mission, design_to_fly
from ground.errors import InputError, SolverError
from ground.regimes.cruise.joins import foreseen_end, times_to_go
from tests.support.berths import DAY, cruise_phase, flown_again, orbit_round
from tests.support.de440 import GM, place
from tests.support.scenarios import mission
from tests.support.voyages import ESCAPE, TO_MARS, voyage

AT_MARS = {"name": "spiral in", "orbit": {"body": "mars"}, "duration_days": 5}


def _last_orbit(made, name):
    course = design_to_fly(made).path
    day = made.day + course.arrival / DAY
    return day, *orbit_round(name, day, course.states(course.times[-1:])[0])


def _cruise(**keys):
    return {"name": "cruise", "cruise": keys}


@pytest.mark.parametrize(("start", "to"), [("earth", "venus"), ("venus", "earth")])
def test_ten_days_at_each_end_are_flown_again_among_the_bodies_of_de440(start, to):
    made = cruise_phase(start, to)
    course = design_to_fly(made).path
    assert course.states(np.zeros(1))[0] == pytest.approx(made.origin_state, abs=0.1)
    for first in (0.0, course.arrival - 10 * DAY):
        last = first + 10 * DAY
        miss = flown_again(made, course, first, last) - course.states(np.array([last]))[0, :3]
        print(f"{np.linalg.norm(miss) / 1e3:.1f} km")
        assert np.linalg.norm(miss) < 50e3


def test_the_course_ends_on_the_berth_and_a_free_plane_faces_the_sun():
    made = cruise_phase()
    day, a, e, pole = _last_orbit(made, "venus")
    assert 1e3 * a == pytest.approx(made.joins.berth.radius, rel=1e-3) and e < 1e-3
    sunlight = place("venus", day)[:3]
    assert abs(pole @ sunlight) > 0.5 * np.linalg.norm(sunlight)
    design = design_to_fly(made)
    end = foreseen_end(made, design)
    assert (end.centre.name, end.day) == ("Venus", pytest.approx(day, abs=1e-9))
    assert np.linalg.norm(end.state[:3]) / 1e3 == pytest.approx(a, rel=1e-3)
    assert design.facts["arrival"]["c3_km2_s2"] == pytest.approx(-GM["venus"] / a, rel=1e-3)
    assert design.facts["departure"]["c3_km2_s2"] == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("plane", [{"i_deg": 60}, {"i_deg": 140, "raan_deg": 100}])
def test_the_berth_is_in_the_next_phases_plane(plane):
    x, y, z = BODIES["venus"].equator @ _last_orbit(cruise_phase(spiral=plane), "venus")[3]
    angles = {"i_deg": math.degrees(math.acos(z)), "raan_deg": math.degrees(math.atan2(x, -y))}
    assert {key: angles[key] for key in plane} == pytest.approx(plane, abs=0.1)


@pytest.mark.parametrize("count", [2, pytest.param(8, marks=pytest.mark.validate)])
def test_the_times_to_go_differ_as_the_designs_do(count):
    seeds = (7, 0, 1, 2, 3, 4, 5, 6)[:count]
    missions = [cruise_phase(seed=seed, days=72 + 3 * seed) for seed in seeds]
    designed = np.array([design_to_fly(each).path.arrival for each in missions]) / DAY
    foretold = np.array(times_to_go(missions)) / DAY
    errors = np.abs((foretold - foretold.min()) - (designed - designed.min()))
    print(f"{np.median(errors):.1f} days, at worst {errors.max():.1f}, of {np.ptp(designed):.1f}")
    assert foretold.argmin() == designed.argmin() and np.median(errors) < 5


def test_a_launch_leaves_the_sphere_of_influence_with_its_excess_speed():
    made = voyage(_cruise(to="venus", excess_speed_km_s=1.5, **{"from": "earth"}), orbit=None)
    start = design_to_fly(made).path.states(np.zeros(1))[0] - place("earth", made.day)
    distance, speed = np.linalg.norm(start.reshape(2, 3), axis=1) / 1e3
    assert distance == pytest.approx(925_000, rel=0.02)
    assert speed**2 - 2 * GM["earth"] / distance == pytest.approx(1.5**2, rel=1e-3)


def test_a_start_that_is_far_from_escape_names_that_end():
    with pytest.raises(SolverError, match=r'departure from the Earth .* until = "escape"'):
        design_to_fly(voyage(TO_MARS))


@pytest.mark.parametrize(
    ("phases", "said"),
    [
        ([TO_MARS | {"step_s": 86_400}], "in such long steps"),
        ([_cruise(to="jupiter")], "no capture is designed at a giant planet"),
        ([_cruise(to="mars", third_bodies=["mars"])], 'starts in .* the Earth. Add "earth"'),
        ([_cruise(to="mars", third_bodies=["earth"])], 'ends in the gravity of Mars. Add "mars"'),
        ([_cruise(to="mars", excess_speed_km_s=1)], "this phase has no launch"),
        ([TO_MARS | {"guidance": {"tolerance": {"a_au": 1}}}, AT_MARS], "is not judged by it"),
    ],
)  # fmt: skip
def test_what_a_phase_cannot_do_is_refused(phases, said):
    with pytest.raises(InputError, match=said):
        voyage(ESCAPE, *phases)


def test_a_planet_by_another_name_is_refused():
    day = voyage(ESCAPE).day
    elements = classical(there := to_elements(canonical(place("mars", day))))
    anomaly = math.degrees(there[5]) - elements["raan_deg"] - elements["argp_deg"]
    to = {key: float(x) for key, x in (elements | {"true_anomaly_deg": anomaly % 360}).items()}
    with pytest.raises(InputError, match=r'this is Mars, .* Give to = "mars"'):
        voyage(ESCAPE, _cruise(to=to))


def test_a_single_cruise_is_told_the_error_of_leaving_a_planet_out():
    earth = {"a_au": 0.985, "true_anomaly_deg": 100}  # which is 600,000 km from it
    sail = {"optics": "ideal", "characteristic_acceleration_mm_s2": 1}
    made = voyage(orbit=None, sail=sail, cruise={"from": earth, "to": {"a_au": 1.1}})
    design = design_mission(made)
    (warning,) = [each for each in design.warnings if "[[phases]]" in each]
    assert warning.startswith("this cruise starts near the Earth")
    course, told = design.path, float(re.search(r"by ([\d,]+) km", warning)[1].replace(",", ""))
    reached = flown_again(made, course, 0.0, course.arrival)
    error = np.linalg.norm(reached - course.states(course.times[-1:])[0, :3]) / 1e3
    assert told == pytest.approx(error, rel=0.1)


def test_a_cruise_between_planets_is_warned_of_both():
    told = [x.split(",")[0] for x in design_mission(mission("cruise-mars")).warnings]
    assert told == ["this cruise starts near the Earth", "this cruise ends near Mars"]
