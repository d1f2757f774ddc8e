"""A user's own checks."""

import math
from pathlib import Path

import pytest

from gnc import LawError
from ground import InputError, load_mission
from hil import fly, simulate
from tests.support.own_parts import write_parts
from tests.support.scenarios import REPOSITORY

TINY = REPOSITORY / "tests" / "cases" / "bench" / "tiny.toml"
# From apoapsis, with next to no force but that of a point mass.
FALLING = {
    "orbit": {"a_km": 9000, "e": 0.2, "true_anomaly_deg": 180},
    "guidance": {"law": "sun-pointing"},
    "sail.characteristic_acceleration_mm_s2": 1e-9,
    "environment.j2": False,
    "duration_orbits": 0.75,
    "bench.checks": ["checking:altitude"],
}


def with_check(returned):
    Path("odd.py").write_text(f"from hil import Check\ndef odd(setup):\n    return {returned}\n")
    return load_mission(TINY, {"bench.checks": ["odd:odd"], "duration_orbits": 0.1})


def test_it_fails_in_the_steps_that_keplers_equation_gives():
    write_parts()
    mission = load_mission(TINY, FALLING | {"bench.settings.altitude.least_km": 1500})
    radius = mission.orbit.body.radius / 1e3
    anomaly = math.acos((1 - (radius + 1500) / 9000) / 0.2)
    half = (anomaly - 0.2 * math.sin(anomaly)) / math.tau
    first, last = (mission.orbit.period * (0.5 + x) / 60 for x in (-half, half))
    flight = fly(mission)
    assert [check.name for check in flight.checks if not check.passed] == ["altitude"]
    for check in (*simulate(mission).checks, *(x for x in flight.checks if not x.passed)):
        assert check.first_failure == math.ceil(first)
        assert check.failures == math.ceil(last) - math.ceil(first)
        assert check.worst == pytest.approx(7200 - radius, abs=1)
        assert check.margin == check.worst - 1500
    assert fly(load_mission(TINY, FALLING)).passed


@pytest.mark.parametrize(
    ("bounds", "value", "passes"),
    [
        ("high=-2", "-2", True),
        ("high=-2", "-1.99", False),
        ("low=0, high=1", "-1e-12", False),
        ("low=0", "float('nan')", False),
        ("high=0", "-float('inf')", False),
    ],
)
def test_bounds(bounds, value, passes):
    mission = with_check(f"Check('x', '', measure=lambda s: [{value}] * len(s), {bounds})")
    (check,) = simulate(mission).checks
    assert check.passed == passes == (check.margin >= 0)


@pytest.mark.parametrize(
    ("returned", "error", "words"),
    [
        ("[]", InputError, "must return a hil.Check"),
        ("Check('x', '', measure=len)", InputError, "cannot fail"),
        ("Check('x', '', 1)", InputError, "needs a `measure`"),
        ("Check('x', '', 0, len, 1)", InputError, "`low` no more than `high`"),
        ("Check('goal', '', 1, len)", InputError, "has the name of another"),
        ("Check('deadline', '', 1, len)", InputError, "has the name of another"),
        ("1 / 0", InputError, r"ZeroDivisionError.* at .*odd\.py, line 3"),
        ("Check('x', '', 1, len)", LawError, "one number for each of its"),
        ("Check('x', '', 1, lambda s: s['no'])", LawError, r"check odd raised .*odd\.py, line 3"),
    ],
)
def test_a_check_that_cannot_judge_is_refused(returned, error, words):
    with pytest.raises(error, match=words):
        fly(with_check(returned))
