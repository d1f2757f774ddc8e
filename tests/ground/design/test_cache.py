"""A cached design is used only when solving again would give the same one."""

import shutil
import subprocess
import sys
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from ground.design.cache import remembered
from ground.designing import design_mission
from tests.support.scenarios import REPOSITORY, mission


@pytest.fixture
def solve(empty_design_cache):
    """Returns which call of the solver gave the result."""
    calls = count(1)
    return lambda inputs: remembered("cases", inputs, lambda: {"n": np.array(next(calls))})["n"]


def test_inputs_that_differ_in_one_bit_are_solved_apart(solve):
    inputs = np.ones(5000)
    nudged = inputs.copy()
    nudged[2500] = np.nextafter(1, 2)
    assert [solve(inputs), solve(nudged), solve(inputs.copy())] == [1, 2, 1]


@pytest.mark.parametrize("kept", [0, 3, 100, -1])
def test_a_truncated_file_is_solved_again_and_mended(solve, empty_design_cache, kept):
    solve("case")
    (path,) = empty_design_cache.rglob("*.npz")
    path.write_bytes(path.read_bytes()[:kept])
    assert [solve("case"), solve("case")] == [2, 2]


def test_a_change_to_the_physics_outdates_a_design(monkeypatch):
    for package in ("gnc", "ground"):
        shutil.copytree(REPOSITORY / package, package, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setenv("SAILGNC_CACHE", "cache")
    script = (
        "from ground.design.cache import remembered; remembered('cases', 1, lambda: print(1) or {})"
    )

    def is_solved():
        return bool(subprocess.check_output([sys.executable, "-c", script]))

    assert [is_solved(), is_solved()] == [True, False]
    for source in ("gnc/physics/optics.py", "ground/astro/ephemeris.py"):
        with Path(source).open("a") as file:
            file.write("# changed\n")
        assert is_solved()


def test_a_flipped_bit_anywhere_is_solved_again(solve, empty_design_cache):
    solve("case")
    (path,) = empty_design_cache.rglob("*.npz")
    for place in range(path.stat().st_size):
        content = bytearray(path.read_bytes())
        content[place] ^= 1
        path.write_bytes(content)
        assert solve("case") == place + 2


def test_a_lightness_margin_is_kept_for_the_same_flight_only(empty_design_cache):
    def margin(**changes):
        return design_mission(mission("l1-no-turning", **changes)).facts["lightness_margin_percent"]

    usual = margin()
    assert margin(truth={"lightness_factor": 0.99}) == usual
    assert len(list((empty_design_cache / "margins").iterdir())) == 1
    assert margin(guidance={"actuators": ["attitude"]}) != usual
    assert margin(guidance={"tolerance": {"position_km": 5000}}) != usual
    assert margin(injection={"position_km": [5e5, 0, 0]}) != usual
