"""One board goes on from each of a mission's [[phases]] to the next."""

import numpy as np
import pytest

from gnc import Event, Mode
from ground.designing import design_to_fly
from hil.flight.in_process import Simulation
from hil.flight.voyage import next_phase
from tests.support.voyages import NOISY, RIGID, coast, voyage

FAULTS = Event.STALE_STATE | Event.STATE_JUMPED | Event.IMPOSSIBLE_STATE | Event.STATE_REJECTED
CLIMB = {"name": "climb", "duration_days": 1.2, "guidance": {"law": "local", "change": {"a": 1}}}


def across_the_join(mission):
    """The first phase, flown, and the second before its first step."""
    first = Simulation(mission, design_to_fly(mission))
    second = next_phase(
        first, first.finish(), design_to_fly, lambda *x: Simulation(*x, after=first)
    )
    return first, second


def climbs(before, after, **keys):
    return voyage(CLIMB | {"step_s": before}, CLIMB | {"name": "on", "step_s": after}, **keys)


@pytest.mark.parametrize("steps", [(600, 600), (900, 70), (70, 900)])
def test_the_filter_goes_on_with_all_that_it_has_learnt_whatever_the_new_step(steps):
    first, second = across_the_join(climbs(*steps, **NOISY))
    second.run(1)
    estimate, truth = second.core.navigation.estimate, first.plant.true_states[0]
    assert estimate.agreed == first.steps + 1 and not second.events & FAULTS
    assert np.linalg.norm(estimate.mean[:3] - truth.position) < 40  # one state is 87 m out
    # The new table has the ground's estimate of the sail, so the two must not both count.
    force = second.core.block[0].vehicle.push / first.core.block[0].nominal.push
    assert force == pytest.approx(0.95, abs=0.003)
    history = second.finish()
    assert history.guidance_share == 1 and not second.events & FAULTS
    assert history.outcomes["thrust_scale"] == pytest.approx(0.95, abs=0.003)


@pytest.mark.parametrize("steps", [(900, 70), (70, 900)])
@pytest.mark.parametrize(
    ("kind", "event"), [("jumping-state", Event.STATE_JUMPED), ("stale-state", Event.STALE_STATE)]
)
def test_the_first_state_of_a_phase_is_vetted_against_the_last_one_before(steps, kind, event):
    joining = round(1.2 * 86_400 / steps[0])
    first, second = across_the_join(climbs(*steps, faults=[{"kind": kind, "at_step": joining}]))
    second.run(1)
    assert not first.events & FAULTS
    assert (second.core.command.mode, second.core.command.events) == (Mode.SAFE, event)


def test_round_a_new_centre_the_filter_starts_again_and_no_alarm_is_raised():
    away = {"name": "away", "until": "escape", "step_s": 600, "guidance": CLIMB["guidance"]}
    on = CLIMB | {"orbit": {"body": "earth"}, "step_s": 3600}
    first, second = across_the_join(
        voyage(away, on, **NOISY, orbit={"body": "moon", "a_km": 15_000})
    )
    assert first.core.navigation.estimate.agreed > 100
    second.run(8)
    assert second.core.navigation.estimate.agreed == 8 and second.events == 0
    assert second.history().guidance_share == 1


@pytest.mark.parametrize("steps", [(2, 1), (1, 3)])
def test_a_rigid_sail_keeps_its_momentum_its_reference_and_its_gyros_bias(steps):
    first, second = across_the_join(voyage(coast("one", steps[0]), coast("two", steps[1]), **RIGID))
    before, after = first.plant.true_states[0], second.plant.true_states[0]
    assert np.abs(before.wheel_momenta).max() > 1e-3
    for name in ("quaternion", "rate", "wheel_momenta", "gyro_bias"):
        assert after[name] == pytest.approx(before[name], abs=1e-15)
    second.run(1)
    memory = second.core.attitude.block[0].memory
    assert memory.steps == first.core.attitude.block[0].memory.steps + 1
    error = np.linalg.norm(memory.estimate.bias - after.gyro_bias)
    assert error < 0.2 * np.linalg.norm(after.gyro_bias)
    assert second.finish().guidance_share == 1 and second.events == 0


def test_no_phase_draws_the_noise_of_another():
    first, second = across_the_join(climbs(600, 600, **NOISY))
    again = Simulation(first.mission, first.judge.design)
    errors = [
        np.frombuffer(x.plant.peek(0), x.mission.messages.state)["position"][0]
        - x.plant.true_states[0].position
        for x in (again, second)
    ]
    assert np.abs(errors[0] - errors[1]).min() > 0.1


def test_a_faults_time_and_length_are_on_the_missions_clock():
    """The join is at 103,800 s, after 173 steps of 600 s. Steps of 60 s follow."""
    timings = {
        (0, 1): {"at_s": 103_500},  # within the last step, so it is the next that it spoils
        (0, 20): {"at_step": 170, "for_s": 3000},
        (0, 2): {"at_s": 102_000, "steps": 5},
        (7, 1): {"at_step": 180},
        (0, 0): {"at_step": 100, "for_s": 6000},
    }
    faults = [{"kind": "stuck-lightness"} | timing for timing in timings.values()]
    second = across_the_join(climbs(600, 60, faults=faults))[1].mission
    starts = [max(fault.first_step, 0) for fault in second.faults]
    ends = [max(fault.first_step + fault.steps, 0) for fault in second.faults]
    assert [(start, end - start) for start, end in zip(starts, ends, strict=True)] == list(timings)
