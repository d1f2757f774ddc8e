"""The errors of the orbit and the clock against the board's own covariance, over many seeds."""

import numpy as np
import pytest
from scipy.stats import chi2

from tests.support.filtering import FIELD
from tests.support.orbit_sensors import CLOCK, GNSS, TLE, consistency, sensed

FREEDOMS = 3, 3, 6, 2  # of position, velocity, both, and the clock
WANDERING = CLOCK | {"wander_ppm": 0.1}
OUTAGE = [{"kind": "gnss-outage", "at_s": 5400, "for_s": 1800}]
DAILY = {"period_days": 1, "position_error_km": 2}
AIR = {"environment__atmosphere": "nrlmsise-00", "orbit__a_km": 7078}
long = pytest.mark.validate


def bounds(freedom, seeds):
    """Those that hold a mean over the seeds 99 times in 100."""
    return chi2.ppf([0.005, 0.995], freedom * seeds) / seeds


def assert_consistent(mission, seeds):
    for means, freedom in zip(consistency(mission, seeds), FREEDOMS, strict=False):
        low, high = bounds(freedom, seeds)
        within = np.mean((low < means) & (means < high))
        print(f"NEES {means.mean():.2f} of {freedom}; {within:.0%} in {low:.2f} to {high:.2f}")
        assert low < means.mean() < high and within >= 0.85


@pytest.mark.parametrize(("seeds", "days"), [(12, 0.1), pytest.param(100, 0.5, marks=long)])
def test_fixes_through_eclipses_and_a_30_minute_outage(seeds, days):
    sensors = {"gnss": GNSS, "clock": WANDERING}
    assert_consistent(sensed(sensors, duration_days=days, faults=OUTAGE), seeds)


@pytest.mark.parametrize(
    ("seeds", "days", "sensors"),
    [
        (12, 1, {"tle": TLE}),
        pytest.param(100, 2, {"tle": TLE}, marks=long),
        pytest.param(100, 3, {"tle": DAILY}, marks=long),
        pytest.param(100, 2, {"tle": TLE, "clock": WANDERING}, marks=long),
    ],
)
def test_element_sets_alone(seeds, days, sensors):
    assert_consistent(sensed(sensors, duration_days=days, step_s=30), seeds)


@long
@pytest.mark.parametrize(
    ("sensors", "world"),
    [
        ({"gnss": GNSS, "clock": WANDERING}, AIR | {"duration_days": 0.25, "faults": OUTAGE}),
        ({"gnss": GNSS, "clock": WANDERING}, FIELD | {"duration_days": 0.25, "faults": OUTAGE}),
        ({"tle": TLE}, AIR | FIELD | {"duration_days": 1, "step_s": 30}),
        ({"tle": TLE}, {"orbit": {"a_km": 24400, "e": 0.7}, "duration_days": 3, "step_s": 60}),
        ({"tle": DAILY}, {"orbit": {"a_km": 42164}, "duration_days": 10, "step_s": 600}),
    ],
    ids=["drag", "20x20", "sets with drag and 20x20", "GTO", "GEO"],
)
def test_it_is_not_overconfident_in_other_worlds(sensors, world):
    means = consistency(sensed(sensors, **world), 100)[2]
    print(f"NEES {means.mean():.2f} of 6, and at most {means.max():.2f}")
    assert means.mean() < bounds(6, 100)[1]
