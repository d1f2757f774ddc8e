"""A limit of time ends a design with the best so far or a reason, and spoils no cache."""

import math
from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest

from ground import InputError, SolverError, progress
from ground.design.cache import remembered
from ground.progress import check_time, if_time_allows, report, time_is_up, time_limit


@pytest.fixture
def clock(monkeypatch):
    """It moves only when the test sets `now`."""
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    return clock


def test_the_reason_names_the_limit_and_the_stage(clock):
    with pytest.raises(SolverError, match=r"10 s allowed: it was still refining"), time_limit(10):
        report("Refining the mesh")
        clock.now = 9.9
        check_time()
        clock.now = 10.1
        check_time()
    check_time()


def test_optional_work_is_dropped_early_and_the_rest_goes_on(clock):
    with time_limit(10) as limit:
        with if_time_allows(0.5):
            report("Improving")
            clock.now = 6
            check_time()
            pytest.fail("it ran past its share")
        report("Finishing")
        check_time()
    assert limit.cuts == ["improving"]


def test_a_result_that_was_cut_short_is_not_cached(clock, empty_design_cache):
    calls = count(1)

    def solve():
        return remembered("cases", 1, lambda: {"n": np.array([next(calls), time_is_up()])})["n"][0]

    with time_limit(1):
        clock.now = 2
        assert solve() == 1
    with time_limit(1):
        assert [solve(), solve()] == [2, 2]


@pytest.mark.parametrize("seconds", [0, -1, math.nan])
def test_a_limit_is_above_zero(seconds):
    with pytest.raises(InputError, match="above 0"), time_limit(seconds):
        pass
