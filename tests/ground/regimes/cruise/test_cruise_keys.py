"""The [cruise] table, and the commands that take it."""

import csv
from pathlib import Path

import numpy as np
import pytest

from ground import InputError, design_mission
from ground.astro.equinoctial import UNIT_DAYS, canonical
from hil.flight.in_process import Simulation
from tests.support.scenarios import CASES, case, mission, sailgnc, sailgnc_json, scenario_file

SHORT = CASES / "short-cruise.toml"
BODY = {"a_au": 1.2, "e": 0.1, "i_deg": 3, "raan_deg": 40, "argp_deg": 70, "mean_anomaly_deg": 0}


def opm(centre="SUN", speed=27):
    Path("body.opm").write_text(
        f"OBJECT_NAME = ROCK\nCENTER_NAME = {centre}\nREF_FRAME = EME2000\nTIME_SYSTEM = UTC\n"
        "EPOCH = 2027-01-01T00:00:00\nX = 1.8e8\nY = 0\nZ = 0\n"
        f"X_DOT = 0\nY_DOT = {speed}\nZ_DOT = 11\n"
    )
    return {"file": str(Path("body.opm").absolute())}


def test_a_body_is_where_its_elements_and_their_epoch_put_it():
    made = case("short-cruise", cruise__to=BODY | {"epoch": "2026-01-01"})
    half_period = 365.256898 * 1.2**1.5 / 2
    days = made.day - 365 + np.array([0, half_period])
    perihelion, aphelion = canonical(made.target.states(days))[:3].T
    assert perihelion == pytest.approx(-aphelion * 0.9 / 1.1, abs=1e-7)
    assert perihelion[2] == pytest.approx(1.08 * np.sin(np.radians(3)) * np.sin(np.radians(70)))


def test_either_end_may_come_from_a_file():
    made = case("short-cruise", cruise__from=opm(), cruise__to="mars")
    state = made.origin.states(np.array([made.day]))[0] / 1e3
    assert made.origin.name == "ROCK" and state == pytest.approx([1.8e8, 0, 0, 0, 27, 11], abs=1e-2)
    late = case("short-cruise", cruise__from=opm(), epoch="2028-01-01", cruise__to="mars")
    assert "365 days from the epoch" in late.warnings[0]
    with pytest.raises(InputError, match=r"cruise\.to\.file: these states are not all on ellipses"):
        case("short-cruise", cruise__to=opm(speed=60))


def test_a_planets_orbit_can_be_the_target():
    made = case("short-cruise", cruise__to="mars", cruise__rendezvous=False)
    assert list(made.target.elements.values())[:4] == pytest.approx(
        [1.5237, 0.0934, 1.85, 49.5], 2e-3
    )
    assert "mars" in [planet.key for planet in made.planets]


def test_a_fixed_target_is_reached_in_the_time_that_is_published():
    """Problem P0 of ESA's TOPS set, for which pykep lists 7.75865 units of time."""
    there = {"a_au": 1.1 / 0.9, "e": 0.1, "i_deg": 0, "raan_deg": 0, "argp_deg": 0}
    made = case(
        "short-cruise",
        sail={"optics": "ideal", "characteristic_acceleration_mm_s2": 0.31118978},
        step_s=21600,
        cruise={"from": {"a_au": 1}, "to": there | {"true_anomaly_deg": 0}, "fixed_target": True},
        cruise__thrust_margin=0.002,
        cruise__third_bodies=[],
    )
    design = design_mission(made)
    assert design.facts["transfer_days"] / UNIT_DAYS == pytest.approx(7.75865, abs=5e-4)
    end = canonical(design.path.states(design.path.times[-1:]))[:, 0]
    assert end == pytest.approx([1.1, 0, 0, 0, 1, 0], abs=1e-6)
    assert Simulation(made, design).finish().goal.status == "met"


def test_the_planets_at_the_ends_do_not_pull():
    pulling = {planet.key for planet in mission("cruise-mars").planets}
    assert pulling == {"mercury", "venus", "jupiter", "saturn", "uranus", "neptune"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cruise__to": "marz"}, r"cruise\.to: 'marz' is not known\. Did you mean mars"),
        ({"cruise__to": {}}, "give a planet, a file, or some of a_au"),
        ({"cruise__to": {"a_km": 2e8}}, "Mind the unit. Did you mean a_au"),
        ({"cruise__to": {"a_au": 1}}, "the sail starts there"),
        (
            {"cruise__to": {"a_au": 2, "mean_anomaly_deg": 3}},
            r"cruise\.to\.e: a body's orbit needs",
        ),
        ({"cruise__to": BODY | {"true_anomaly_deg": 3}}, "just one of the two"),
        ({"cruise__to": {"a_au": 0.2, "e": 0}}, "the target is at most 0.2 au"),
        ({"cruise__min_distance_au": 1.1}, "the sail starts 1 au"),
        ({"cruise__rendezvous": True}, "needs the body's place"),
        ({"cruise__fixed_target": True}, r"cruise\.fixed_target: only a rendezvous"),
        ({"cruise__from": "earth", "cruise__third_bodies": ["earth"]}, 'Remove "earth"'),
        ({"guidance__tolerance": {"position_km": 5}}, "not judged by it"),
        ({"guidance__law": "lqr"}, r"cannot fly a mission with a \[cruise\]"),
        ({"guidance__hold": ["a"]}, r"a \[cruise\] has no use for this"),
        ({"environment__shadow": "none"}, r"a \[cruise\] has no use for this"),
        ({"duration_orbits": 2}, "Give duration_days"),
        ({"until": "escape"}, r'a \[cruise\] can end only at "arrival"'),
        ({"expect__miss_km": {"max": 5}}, "only a rendezvous"),
    ],
)
def test_a_cruise_that_makes_no_sense_is_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        case("short-cruise", **changes)


@pytest.mark.parametrize("command", ["plan", "controllability"])
def test_the_commands_for_one_orbit_refuse_a_cruise(command):
    assert sailgnc_json(command, SHORT, status=2)["error"].startswith("cruise: ")


@pytest.mark.validate
def test_the_course_takes_as_long_as_a_sail_with_less_thrust():
    result = sailgnc_json("design", SHORT, "--plot", "course.png")
    text = SHORT.read_text().replace("mm_s2 = 1", "mm_s2 = 0.98") + "[campaign]\nwindow_days = 0\n"
    Path("weaker.toml").write_text(text)
    (row,) = sailgnc_json("campaign", "weaker.toml", "--workers", 1)["rows"]
    assert result["transfer_days"] + 1 < row["transfer_days"] < result["planned_days"]
    assert result["planned_days"] < row["transfer_days"] + 1.2  # the next whole step
    assert Path("course.png").stat().st_size > 20_000


def test_a_design_that_fails_says_so_and_writes_nothing():
    path = scenario_file(
        "cruise-mars", sail={"optics": {"reflectivity": 0, "specular_fraction": 0}}
    )
    result = sailgnc("design", path, "--out", "table.bin")
    assert result.exit_code == 1 and "sail" in result.stderr and not Path("table.bin").exists()


@pytest.mark.validate
def test_the_best_date_for_mars_comes_round_with_its_synodic_period():
    path = scenario_file("cruise-mars", campaign={"window_days": 1500, "every_days": 60})
    result = sailgnc_json("campaign", path)
    with Path(result["report"]).with_name("results.csv").open() as file:
        days = np.array([float(row["transfer_days"]) for row in csv.DictReader(file)])
    assert result["shortest"]["transfer_days"] == days.min() and np.ptp(days) > 150
    assert abs(days[:13].argmin() - days[13:].argmin()) <= 1  # 780 days are 13 dates
