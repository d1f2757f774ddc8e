"""The orbit filter through outliers, outages, real jumps, restarts and uploads."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gnc.core import FlightCore
from gnc.events import Event, Mode
from gnc.messages.step import Command, State
from ground.designing import design_mission
from tests.support.allocations import allocations_while_flying
from tests.support.filtering import FIELD, ORBIT, climb, squared_errors, step_by_step
from tests.support.scenarios import CASES


def raised(commands, event):
    return np.flatnonzero(commands["events"] & int(event)).tolist()


def settled(*faults, **changes):
    """Two orbits in, where the faults' steps count from."""
    faults = [fault | {"at_step": 2 * ORBIT + fault["at_step"]} for fault in faults]
    simulation = climb(duration_days=1, faults=faults, **changes)
    simulation.run(2 * ORBIT)
    return simulation


def test_a_10_km_outlier_is_rejected_and_guidance_goes_on():
    commands, misses = step_by_step(
        settled({"kind": "jumping-state", "at_step": 3, "jump_km": 10}), 9
    )
    assert raised(commands, Event.STATE_REJECTED) == raised(commands, Event.PREDICTING) == [3]
    assert (commands["mode"] == Mode.GUIDANCE).all() and misses.max() < 5


@pytest.mark.parametrize("kind", ["nan-state", "impossible-state", "stale-state", "jumping-state"])
def test_it_guides_through_an_outage_of_one_orbit(kind):
    simulation = settled({"kind": kind, "at_step": 0, "steps": ORBIT}, **FIELD)
    commands, misses = step_by_step(simulation, ORBIT + 20)
    assert raised(commands, Event.PREDICTING) == list(range(ORBIT))
    assert (commands["mode"] == Mode.GUIDANCE).all() and misses.max() < 20
    assert not simulation.events & Event.FILTER_RESTARTED
    assert squared_errors(simulation.filter_log.history()).max() < 30


def test_it_goes_safe_at_the_time_limit_and_comes_back():
    outage = {"kind": "nan-state", "at_step": 0, "steps": 50}
    simulation = settled(outage, navigation__max_outage_s=303)  # 30 steps
    commands, _ = step_by_step(simulation, 54)
    modes = [Mode.GUIDANCE] * 30 + [Mode.SAFE] * 20 + [Mode.STANDBY] * 2 + [Mode.GUIDANCE] * 2
    assert commands["mode"].tolist() == modes
    assert raised(commands, Event.NAVIGATION_LOST) == list(range(30, 50))


def test_it_goes_safe_when_its_bounds_are_too_wide():
    outage = {"kind": "nan-state", "at_step": 5, "steps": ORBIT}
    poor = {"truth__position_noise_km": 5, "truth__velocity_noise_m_s": 20}
    commands, _ = step_by_step(climb(faults=[outage], **poor), ORBIT)
    assert 20 < raised(commands, Event.NAVIGATION_LOST)[0] < ORBIT / 2


def exchange_changed(simulation, **changes):
    """One step, on a state with these fields added to."""
    state = np.frombuffer(bytearray(simulation.plant.sense(simulation.steps)), State.dtype)
    for name, change in changes.items():
        state[name] += change
    command = np.frombuffer(bytearray(simulation.core.exchange(state.tobytes())), Command.dtype)
    simulation.plant.advance(command, simulation.steps)
    simulation.steps += 1
    return command[0]


def test_an_unknown_attitude_means_the_safe_mode():
    assert exchange_changed(settled(), quaternion=np.nan)["mode"] == Mode.SAFE


def test_a_real_jump_is_believed_on_its_fourth_state_and_planned_for():
    simulation = settled()
    simulation.run(7)
    simulation.plant.true_states["velocity"] += [3, 0, 4]
    commands, misses = step_by_step(simulation, 30)
    assert raised(commands, Event.STATE_REJECTED) == [0, 1, 2]
    assert raised(commands, Event.FILTER_RESTARTED) == raised(commands, Event.REPLANNED) == [3]
    assert (commands["mode"] == Mode.GUIDANCE).all() and misses[-1] < 15


def test_a_clock_that_is_set_is_followed():
    simulation = settled()
    commands = np.array([exchange_changed(simulation, time=60.0) for _ in range(8)])
    assert raised(commands, Event.FILTER_RESTARTED) == [3] and commands["events"][-1] == 0


def test_a_bad_first_state_does_not_spoil_the_flight():
    first = {"kind": "jumping-state", "at_step": 0, "jump_km": 8}
    history = (simulation := climb(duration_days=1, faults=[first])).finish()
    assert simulation.events & Event.FILTER_RESTARTED
    assert history.goal.status == "met" and history.outcomes["eccentricity_vector"] < 2e-5


def test_a_sail_that_tears_is_estimated_again():
    simulation = settled()
    simulation.run(3000)
    simulation.plant.model.area_to_mass *= 0.5
    simulation.run(3000)
    assert simulation.core.navigation["thrust_scale"] == pytest.approx(0.5, rel=0.02)


def test_a_stuck_actuator_does_not_mislead_the_thrust_estimate():
    simulation = settled({"kind": "stuck-attitude", "at_step": 0, "steps": 2 * ORBIT})
    simulation.run(2 * ORBIT)
    assert simulation.core.navigation["thrust_scale"] == pytest.approx(1, rel=0.02)
    assert not simulation.events & Event.FILTER_RESTARTED


def test_the_estimates_survive_a_restart_and_an_upload():
    upload = {"at_step": 2 * ORBIT + 5, "guidance": {"change": {"a": -1}, "seed": "none"}}
    simulation = settled(truth__lightness_factor=0.8, uploads=[upload])
    restarted = FlightCore(design_mission(simulation.mission).table)
    restarted.restore(simulation.core.memory())
    state = simulation.plant.sense(simulation.steps)
    simulation.run(1)
    assert restarted.exchange(state) == simulation.core.command.tobytes()
    simulation.run(6)
    assert simulation.core.navigation["estimate"]["agreed"] == simulation.steps
    assert simulation.core.navigation["thrust_scale"] == pytest.approx(0.8, rel=0.05)


@pytest.fixture(scope="module")
def running():
    simulation = settled()
    return simulation.core, simulation.core.memory(), simulation.plant.sense(simulation.steps)


@settings(max_examples=200)
@given(st.lists(st.dictionaries(st.integers(0, 12), st.floats(), max_size=3), max_size=8))
def test_no_run_of_states_gives_a_bad_command(running, spoilings):
    core, memory, state = running
    core.restore(memory)
    for spoilt in spoilings:
        numbers = np.frombuffer(state, "f8").copy()
        numbers[list(spoilt)] = list(spoilt.values())
        core.exchange(numbers.tobytes())
        command, scale = core.command, core.navigation["thrust_scale"]
        assert np.isfinite([*command["wanted_normal"], *command["telemetry"], scale]).all()
        assert np.linalg.norm(command["quaternion"]) == pytest.approx(1)


def test_the_filter_allocates_nothing():
    counts = allocations_while_flying(CASES / "noisy-climb.toml", 700)
    assert (counts["flight"], counts["control"]) == (0, 1)


def test_a_table_with_no_noise_for_the_filter_is_refused():
    table = design_mission(climb().mission).table
    table.settings["filter"]["position_noise"] = 0
    with pytest.raises(ValueError, match="position_noise must be above zero"):
        FlightCore(table)


@pytest.mark.parametrize(("position", "velocity"), [(10, 1), (1, 10), (5, 5)])
def test_noise_that_is_understated_is_learnt(position, velocity):
    told = {
        "navigation__position_noise_km": 0.01 / position,
        "navigation__velocity_noise_m_s": 0.05 / velocity,
    }
    history = (simulation := climb(duration_days=1, **told)).finish()
    navigation = simulation.core.navigation
    assert navigation["noise_scale"] == pytest.approx([position, velocity], rel=0.2)
    assert navigation["thrust_scale"] == pytest.approx(1, rel=0.02)
    assert history.outcomes["a_km"] > 0.95 * climb(duration_days=1).finish().outcomes["a_km"]


def test_outliers_do_not_widen_the_noise():
    simulation = settled({"kind": "jumping-state", "at_step": 0, "steps": ORBIT, "jump_km": 10})
    simulation.run(ORBIT + 5)
    assert simulation.core.navigation["noise_scale"].tolist() == [1, 1]


@pytest.mark.parametrize(("told", "fails"), [(0.01, False), (1e-4, True)])
def test_bounds_that_failed_are_remarked_on(told, fails):
    history = climb(duration_days=0.1, navigation__position_noise_km=told).finish()
    assert any("bounds failed" in remark for remark in history.remarks) == fails
