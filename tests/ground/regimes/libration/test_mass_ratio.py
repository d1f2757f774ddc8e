"""A mass ratio does not change the planet."""

import pytest

from ground import load_mission
from tests.support.scenarios import REPOSITORY

CASE = REPOSITORY / "tests" / "cases" / "guidance" / "wrong-mass-ratio.toml"


@pytest.mark.parametrize(
    ("ratio", "is_far"), [(0.01215, True), (3.2e-7, True), (3.0035e-6, False), (None, False)]
)
def test_a_mass_ratio_far_from_the_planets_is_warned_of(ratio, is_far):
    warnings = load_mission(CASE, {"system.mass_ratio": ratio}).warnings
    assert any("the units stay the planet's" in warning for warning in warnings) == is_far
