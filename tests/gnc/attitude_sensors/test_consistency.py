"""The attitude filter's errors against its covariance over 100 seeds, under `make validate`."""

import numpy as np
import pytest
from scipy.stats import chi2

from hil.checks.attitude_sensors import MOST_DEVIATIONS
from tests.support.attitude_filtering import (
    COARSE,
    FINE,
    SUN,
    TRACKER,
    any_attitude,
    filtered,
    sensed,
)

pytestmark = pytest.mark.validate

SEEDS = 100
GNSS = {"period_s": 60, "latency_s": 1.5, "position_noise_m": 5, "velocity_noise_m_s": 0.05}
NO_GNSS = {"kind": "gnss-outage", "at_s": 7000, "for_s": 1800}
BLIND = {"kind": "blind-tracker", "at_s": 7600, "for_s": 1800}
CASES = {
    "tracker": ({"star_tracker": TRACKER | {"latency_s": 2}, "gnss": GNSS}, FINE, [NO_GNSS, BLIND]),
    "Sun sensors": ({"sun": SUN, "gnss": GNSS}, COARSE, [NO_GNSS]),
    "element sets": ({"sun": SUN, "tle": {"period_days": 1, "position_error_km": 2}}, COARSE, []),
}


@pytest.mark.parametrize("case", CASES)
def test_the_filter_is_consistent(case):
    """Each seed starts in another attitude, at another place of an orbit that has eclipses."""
    sensors, body, faults = CASES[case]
    flights = [
        filtered(
            sensed(
                sensors, body | any_attitude(seed), 4, seed, {"true_anomaly_deg": 3.6 * seed},
                faults=faults,
            )
        )
        for seed in range(SEEDS)
    ]  # fmt: skip
    times, is_known = flights[0].truth["time"], np.array([each.is_known for each in flights])
    nees, is_settled = np.array([each.nees for each in flights]), times >= 3600
    assert is_known[:, is_settled].all()
    low, high = chi2.ppf([0.005, 0.995], 3 * SEEDS) / SEEDS
    averages = nees[:, is_settled].mean(axis=0)
    is_dark = np.array([each.truth["light"] == 0 for each in flights])
    parts = {
        "all": is_known,
        "first hour": is_known & ~is_settled,
        "eclipse": is_known & is_dark,
        "faults": is_known & (times > 7000) & (times < 9400),
    }
    means = {name: round(float(nees[part].mean()), 2) for name, part in parts.items()}
    worsts = np.array([np.abs(each.ratios[each.is_known]).max() for each in flights])
    errors = np.array([each.errors_deg for each in flights])[:, is_settled]
    starts = times[is_known.argmax(axis=1)]
    print(
        f"\n{case}: NEES {means}, over {high:.2f} at {np.mean(averages > high):.1%} of times,"
        f" under {low:.2f} at {np.mean(averages < low):.1%}; worst {worsts.max():.1f} σ; error rms"
        f" {np.sqrt(np.mean(errors**2)):.3f}°, most {errors.max():.2f}°; known after"
        f" {np.median(starts):.0f} s, at most {starts.max():.0f} s"
    )
    assert all(2.2 < mean < 3.3 for mean in means.values())
    assert np.mean(averages > high) < 0.03 and np.sum(worsts > MOST_DEVIATIONS) <= 1
    assert not any(each.commands["attitude_restarts"].any() for each in flights)
