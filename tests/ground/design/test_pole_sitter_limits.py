"""A pole-sitter converges wherever one exists, and a refusal's limits are true."""

import dataclasses
import math
import re

import numpy as np
import pytest

from ground.design.collocation.continuation import continue_from
from ground.design.missions import pole_sitter
from ground.design.missions.motion import Motion
from ground.design.three_body.viewing import lowest_elevation
from ground.errors import InputError, SolverError
from tests.support.scenarios import REPOSITORY, mission, sailgnc_json

SLOW = pytest.mark.validate
CASES = REPOSITORY / "tests" / "cases" / "missions"


def design(planet, optics, lightness, elevation, optimise="distance"):
    """The orbit, once its view and its motion have been checked apart from the optimiser."""
    asked = mission(
        "earth-pole-sitter",
        system={"planet": planet},
        sail={"optics": optics, "lightness_number": lightness},
        reference={"min_elevation_deg": elevation, "optimise": optimise},
    )
    wanted, system = asked.reference, asked.system
    orbit = pole_sitter.design_pole_sitter(wanted, Motion(system, asked.sail))
    path, flown = (
        orbit.path,
        orbit.motion if optimise == "lightness" else Motion(system, asked.sail),
    )
    seen = lowest_elevation(system, wanted.latitude, path.times, path.states[:, :3])
    assert seen.min() >= (orbit.elevation - 1e-6 if optimise == "elevation" else wanted.elevation)
    assert path.states[0] == pytest.approx(path.states[-1], abs=1e-9)
    assert np.linalg.norm(path.controls, axis=1).max() <= math.tan(math.radians(35)) + 1e-6
    assert flown.drift_km(path) < 1
    return orbit


@SLOW
@pytest.mark.parametrize("lightness", [0.03, 0.04])
def test_a_sail_that_stalls_from_cold_gets_an_orbit(lightness):
    # The least-lightness orbit, at 0.0273, is 2.71 Hill radii out. A larger sail comes closer.
    orbit = design("earth", "nea-scout", lightness, 10)
    assert orbit.mean_distance < 2.3 * orbit.motion.system.reach


@SLOW
@pytest.mark.parametrize("case", ["pole-sitter-0.03", "pole-sitter-0.04", "pole-sitter-least"])
def test_the_orbits_fly(case):
    sailgnc_json("fly", CASES / f"{case}.toml")


@SLOW
def test_the_highest_elevation_is_not_a_poor_local_optimum():
    """From cold, IPOPT has settled at 2.98° here, though 0.0273 is enough for 10°."""
    highest = math.degrees(design("earth", "nea-scout", 0.04, 10, "elevation").elevation) - 0.005
    least = design("earth", "nea-scout", 0.04, highest, "lightness").lightness
    assert least == pytest.approx(0.04, rel=1e-3)


@SLOW
@pytest.mark.parametrize("elevation", [8, 18, 30])
@pytest.mark.parametrize("optics", ["ideal", "jpl-square", "nea-scout"])
@pytest.mark.parametrize("planet", ["venus", "earth", "mars"])
def test_more_than_the_least_lightness_converges(planet, optics, elevation):
    least = design(planet, optics, 0.05, elevation, "lightness").lightness
    orbits = [design(planet, optics, least * ratio, elevation) for ratio in (1.01, 1.4, 3)]
    print(planet, optics, elevation, least, [round(o.mean_distance, 5) for o in orbits])


@SLOW
@pytest.mark.parametrize(
    ("planet", "optics", "lightness", "elevation"),
    [
        ("venus", "jpl-square", 0.05, 30),
        ("earth", "nea-scout", 0.02, 10),
        ("mars", "ideal", 0.015, 35),
    ],
)
def test_the_stated_limits_are_true(planet, optics, lightness, elevation):
    with pytest.raises(InputError) as refusal:
        design(planet, optics, lightness, elevation)
    stated = re.search(r"keep ([\d.]+)° at most.* number of ([\d.]+)\.$", str(refusal.value))
    reach, needed = map(float, stated.groups())
    assert reach < elevation
    assert needed > lightness
    design(planet, optics, lightness, reach)
    design(planet, optics, needed, elevation)
    # The other optimisation finds the same edge, so neither limit is merely a safe guess.
    least = design(planet, optics, lightness, reach + 0.02, "lightness").lightness
    assert lightness < least < 1.005 * lightness


@pytest.mark.parametrize(
    ("unsolved", "words"),
    [
        ("least", r"keep 12\.34° at most, and the least lightness number for 30° could not be"),
        ("highest", r"sail could not be solved for, and 30° needs a lightness number of 0\.1235\."),
    ],
)
def test_a_limit_that_was_not_solved_for_has_no_number(monkeypatch, unsolved, words):
    def fail(*_):
        raise SolverError("IPOPT ended")

    asked = mission("earth-pole-sitter", reference={"margin_deg": 0})
    motion = Motion(asked.system, asked.sail)
    larger = mission("earth-pole-sitter", sail={"lightness_number": 0.12341}).sail
    limits = {
        "least": (dataclasses.replace(motion, sail=larger), None, math.radians(30), 0),
        "highest": (motion, None, math.radians(12.349), 0),
    }
    monkeypatch.setattr(pole_sitter, "cold_start", fail)
    for name, fields in limits.items():
        solve = fail if name == unsolved else lambda _, f=fields: pole_sitter.PoleOrbit(*f)
        monkeypatch.setattr(pole_sitter._Limits, name, solve)
    with pytest.raises(InputError, match=words):
        pole_sitter.design_pole_sitter(asked.reference, motion)


@pytest.mark.parametrize(("wall", "reached"), [(2, 1), (0.6, 0.6)])
def test_continuation_shortens_its_steps_and_stops_at_a_wall(wall, reached):
    def solve(share, last):
        if share - last > 0.1 or share > wall:
            raise SolverError("too far")
        return share

    solution, done = continue_from(0.0, solve)
    assert reached - 0.015 < solution == done <= reached
