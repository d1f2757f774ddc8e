"""A user's orbit estimator, in the place of the orbit filter."""

from pathlib import Path

import numpy as np
import pytest

from gnc import Event
from ground import InputError, load_mission
from hil import Recording, Target, explain_step, fly, simulate
from tests.support.boards import needs
from tests.support.own_parts import write_parts
from tests.support.scenarios import REPOSITORY

TINY = REPOSITORY / "tests" / "cases" / "bench" / "tiny.toml"
NOISY = {"navigation.estimator": "estimating:blend", "truth.position_noise_km": 0.1, "step_s": 10}
# It gives the state as it came, but for what its settings do to that.
SPOILING = """from gnc import compiled_estimator, load, scale, store
@compiled_estimator(settings={"sign": 1.0, "gives": True, "sigma": 0.0})
def spoil(core):
    store(core.estimate.position, scale(core.settings.sign, load(core.state.position)))
    store(core.estimate.velocity, scale(core.settings.sign, load(core.state.velocity)))
    core.estimate.position_sigma[0] = core.settings.sigma
    return core.settings.gives
"""


@pytest.fixture(autouse=True)
def _files():
    write_parts()
    Path("spoiling.py").write_text(SPOILING)


def spoilt(**settings):
    changes = {"navigation.estimator": "spoiling:spoil", "navigation.settings": settings}
    return load_mission(TINY, changes)


def test_its_error_is_that_of_a_first_order_filter():
    """White noise σ on each axis leaves σ √(k/(2 − k)), for a share k of each state."""
    for share in (0.2, 0.6):
        history = simulate(load_mission(TINY, NOISY | {"navigation.settings.share": share}))
        expected = 100 * np.sqrt(3 * share / (2 - share))
        assert history.outcomes["position_error_m"] == pytest.approx(expected, rel=0.1)
        assert history.goal.status == "met" and "within_3_sigma" not in history.outcomes


@pytest.mark.parametrize("board", [None, pytest.param("cortex-m7", marks=needs("cortex-m7"))])
def test_it_steers_through_an_outage_a_restart_and_an_upload(board):
    faults = [{"kind": "nan-state", "at_step": 100, "steps": 20}]
    faults += [{"kind": "restart-board", "at_step": 110}]
    uploads = [{"at_step": 105, "navigation": {"settings": {"share": 0.1}}}]
    mission = load_mission(TINY, NOISY | {"faults": faults, "uploads": uploads, "step_s": 60})
    flight = fly(mission, "run", target=Target(board=board))
    assert flight.passed and flight.history.guidance_share == 1
    commands = np.concatenate([steps["command"] for steps in Recording("run").steps()])
    predicting = np.flatnonzero(commands["events"] & Event.PREDICTING)
    assert predicting.tolist() == list(range(100, 120))
    assert np.flatnonzero(commands["estimator_residual_m"] == 0).tolist() == predicting.tolist()
    step = explain_step("run", 119, guidance="estimating:blend").summary()
    assert step["estimate"]["source"] == "estimator blend"
    assert step["estimate"]["position_error"] < 500
    assert step["part_memory"] == {"estimator": {"states": 100}}


def test_predicting_for_too_long_fails():
    faults = [{"kind": "nan-state", "at_step": 100, "steps": 20}]
    changes = {"faults": faults, "step_s": 60, "navigation.max_outage_s": 600}
    flight = fly(load_mission(TINY, NOISY | changes))
    assert [(x.name, x.first_failure) for x in flight.checks if not x.passed] == [
        ("fault response", 110)
    ]
    assert not flight.mission.warnings


def test_guidance_steers_by_the_estimate():
    plain = simulate(load_mission(TINY)).outcomes["a_km"]
    assert simulate(spoilt()).outcomes["a_km"] == plain
    mirrored = simulate(spoilt(sign=-1.0))
    assert mirrored.goal.status == "missed" and mirrored.outcomes["a_km"] < -0.5 * plain
    assert "no spacecraft could be" in simulate(spoilt(sign=0.0)).goal.text


def test_with_no_estimate_guidance_has_the_state_and_the_flight_says_so():
    flight = fly(spoilt(sign=-1.0, gives=False))
    assert flight.history.outcomes["a_km"] == simulate(load_mission(TINY)).outcomes["a_km"]
    assert flight.summary()["events"]["NO_ESTIMATE"]["count"] == flight.mission.steps


def test_its_bounds_are_judged_if_it_gives_any():
    assert simulate(spoilt(sigma=1.0)).outcomes["within_3_sigma"] == 1


@pytest.mark.parametrize(
    ("scenario", "changes", "words"),
    [
        (TINY, {"navigation.filter": True}, "your estimator takes its place"),
        ("l1-parking", {}, "navigation: a mission with a .reference. has no use"),
    ],
)
def test_what_it_cannot_fly_with_is_refused(scenario, changes, words):
    with pytest.raises(InputError, match=words):
        load_mission(scenario, {"navigation.estimator": "estimating:blend"} | changes)
