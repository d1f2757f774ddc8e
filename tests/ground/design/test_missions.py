"""Pole-sitters, transfers and occultation cycles, against reference values."""

import pytest

from ground.design.collocation.program import Program
from tests.support.scenarios import sailgnc, sailgnc_json, scenario_file

SLOW = pytest.mark.validate


def design(example, planet="earth", optics="ideal", **reference):
    changes = {"system": {"planet": planet}, "sail": {"optics": optics}, "reference": reference}
    return sailgnc_json("design", scenario_file(example, **changes))


@pytest.mark.parametrize(
    ("planet", "optics", "elevation", "distance", "highest"),
    [
        ("earth", "ideal", 30, 2_781_800, 30.84),
        pytest.param("earth", "nea-scout", 20, 2_707_800, 22.60, marks=SLOW),
        pytest.param("venus", "ideal", 25, 1_707_500, 26.03, marks=SLOW),
        pytest.param("mars", "ideal", 47.5, 2_373_900, 48.12, marks=SLOW),
        pytest.param("venus", "nea-scout", 15, None, None, marks=SLOW),
        pytest.param("mars", "nea-scout", 42.5, None, None, marks=SLOW),
    ],
)
def test_pole_sitters(planet, optics, elevation, distance, highest):
    case = {"planet": planet, "optics": optics, "min_elevation_deg": elevation}
    found = design("earth-pole-sitter", **case)
    print(found["mean_distance_km"], found["repropagation_km"])
    assert found["repropagation_km"] < 1
    if distance:
        reached = design("earth-pole-sitter", optimise="elevation", **case)["elevation_deg"]
        print(reached)
        assert found["mean_distance_km"] == pytest.approx(distance, rel=2e-3)
        assert reached == pytest.approx(highest, abs=0.1)


@pytest.mark.parametrize(
    ("elevation", "lightness"),
    [pytest.param(10, 0.02294, marks=SLOW), (30, 0.04925), pytest.param(47.5, 0.09783, marks=SLOW)],
)
@pytest.mark.validate
def test_least_lightness(elevation, lightness):
    found = design("earth-pole-sitter", optimise="lightness", min_elevation_deg=elevation)
    print(found["lightness_number"])
    assert found["lightness_number"] == pytest.approx(lightness, rel=5e-3)


@SLOW
@pytest.mark.parametrize(
    ("planet", "optics", "elevation", "check"),
    [
        ("earth", "ideal", 30, 118.2),
        ("earth", "nea-scout", 20, 119.2),
        ("venus", "ideal", 25, 476.6),
        ("venus", "nea-scout", 15, 516.4),
        ("mars", "ideal", 47.5, 933.7),
        ("mars", "nea-scout", 42.5, 1082.7),
    ],
)
def test_transfers(planet, optics, elevation, check):
    days = design(f"{planet}-transfer", planet, optics, min_elevation_deg=elevation)[
        "transfer_days"
    ]
    print(days)
    assert 0.8 * check < days < 1.01 * check


@pytest.mark.parametrize(
    ("coast", "asked", "arc", "sunlight"),
    [
        (19, 0, 14.364, 11.99),
        pytest.param(11, 0, 16.917, 6.05, marks=SLOW),
        pytest.param(11, 14, 21.50, 14.00, marks=SLOW),
        pytest.param(7, 0, None, None, marks=SLOW),
    ],
)
def test_occultation_cycles(coast, asked, arc, sunlight):
    found = design("sun-occultation", coast_days=coast, min_sunlight_days=asked)
    print(found["arc_days"], found["sunlight_days"], found["maximum_principle_shortfall"])
    assert found["maximum_principle_shortfall"] < 1e-3
    assert arc is None or [found["arc_days"], found["sunlight_days"]] == pytest.approx(
        [arc, sunlight], rel=0.01
    )


@pytest.mark.validate
def test_too_high_an_elevation_gets_the_nearest_that_is_feasible(tmp_path):
    result = sailgnc(
        "design",
        scenario_file("earth-pole-sitter", reference={"min_elevation_deg": 40}),
        "--out",
        "table",
    )
    assert result.exit_code == 2
    assert "can keep 30.8" in result.stderr
    assert not (tmp_path / "table").exists()
    needed = float(result.stderr.split("a lightness number of ")[1].rstrip(".\n"))
    reference = {"optimise": "elevation"}
    enough = scenario_file(
        "earth-pole-sitter", sail={"lightness_number": needed}, reference=reference
    )
    assert sailgnc_json("design", enough)["elevation_deg"] == pytest.approx(40, abs=0.1)


def test_an_unconverged_solution_is_never_written(tmp_path, monkeypatch, empty_design_cache):
    start = Program.__init__
    monkeypatch.setattr(Program, "__init__", lambda self, *_, **__: start(self, 2))
    result = sailgnc("design", "earth-pole-sitter", "--out", "table")
    assert (result.exit_code, "IPOPT" in result.stderr) == (1, True)
    assert not (tmp_path / "table").exists()
    assert not empty_design_cache.exists()
