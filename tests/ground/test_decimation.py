"""Decimation, against a plain loop over its bins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.output.charts import Curve
from ground.output.decimation import joined, simplified, with_peaks_alone

VALUES = st.lists(
    st.floats(-9, 9) | st.sampled_from([np.nan, np.inf, 1.0]), min_size=1, max_size=80
)


@given(VALUES, st.integers(1, 12))
def test_each_bin_keeps_its_least_and_greatest_where_they_were(values, width):
    x, y = np.arange(len(values), dtype=float), np.array(values)
    kept_x, kept_y, *_ = with_peaks_alone(Curve(x, y), np.arange(0, 80, width))
    finite = np.where(np.isfinite(y), y, np.nan)
    assert np.array_equal(kept_y, finite[kept_x.astype(int)], equal_nan=True)
    for start in range(0, len(y), width):
        whole, kept = finite[start : start + width], kept_y[kept_x // width == start // width]
        assert 1 <= len(kept) <= 4
        if np.isfinite(whole).any():
            assert (np.nanmin(kept), np.nanmax(kept)) == (np.nanmin(whole), np.nanmax(whole))


def test_one_spike_in_a_million_survives():
    y = np.sin(np.arange(1e6))
    y[654_321] = 5
    x, kept, *_ = simplified(Curve(np.arange(1e6), y), 1000)
    assert len(x) <= 1000 and (x[kept.argmax()], kept.max()) == (654_321, 5)


@given(VALUES, st.integers(1, 6), st.integers(12, 40), st.integers(0, 80))
def test_no_point_is_further_from_the_line_than_its_slack(values, width, most, cut):
    x, y = np.arange(len(values), dtype=float), np.array(values)
    parts = (Curve(x[part], y[part]) for part in (slice(cut), slice(cut, None)))
    first_pass = joined([with_peaks_alone(part, np.arange(0, 80, width)) for part in parts])
    curve = simplified(first_pass, most)
    assert len(curve.x) <= most and (curve.x[0], curve.x[-1]) == (0, x[-1])
    for n, (start, end) in enumerate(zip(curve.x, curve.x[1:], strict=False)):
        for at in range(int(start) + 1, int(end)):
            with np.errstate(invalid="ignore"):
                drawn = curve.y[n] + (curve.y[n + 1] - curve.y[n]) * (at - start) / (end - start)
            if np.isfinite(drawn) != np.isfinite(y[at]):
                assert curve.slack[n] == np.inf
            elif np.isfinite(drawn):
                assert abs(drawn - y[at]) <= curve.slack[n] + 1e-5


def test_a_curve_of_straight_pieces_keeps_its_corners():
    rng, x = np.random.default_rng(1), np.arange(100_000.0)
    y = np.interp(x, np.sort(rng.choice(x, 100, replace=False)), rng.normal(size=100))
    curve = simplified(Curve(x, y), 400)
    assert np.interp(x, curve.x, curve.y) == pytest.approx(y, abs=1e-5)
