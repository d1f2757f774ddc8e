"""Decimation, against a plain loop over its bins."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ground.output.decimation import keep_peaks, thinned

VALUES = st.lists(
    st.floats(-9, 9) | st.sampled_from([np.nan, np.inf, 1.0]), min_size=1, max_size=80
)


@given(VALUES, st.integers(1, 12))
def test_each_bin_keeps_its_least_and_greatest_where_they_were(values, width):
    x, y = np.arange(len(values), dtype=float), np.array(values)
    kept_x, kept_y = keep_peaks(x, y, np.arange(0, 80, width))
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
    x, kept = thinned(np.arange(1e6), y, 1000)
    assert len(x) <= 1000 and (x[kept.argmax()], kept.max()) == (654_321, 5)
