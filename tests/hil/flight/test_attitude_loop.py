"""Flights in process with attitude dynamics: the compiled loop, faults and the wheels' verdict."""

import numpy as np
import pytest

from ground.designing import design_mission
from hil.faults.spacecraft import SpacecraftFaults
from hil.flight.in_process import Simulation, simulate
from tests.support.attitude_flights import NOISY
from tests.support.rigid_bodies import command, on_wheels
from tests.support.scenarios import mission, sailgnc_json, scenario_file

SLOW = pytest.mark.validate
LOW = {"environment": {"atmosphere": "nrlmsise-00", "third_bodies": ["moon"]}}


@pytest.mark.parametrize(
    ("example", "changes"),
    [
        ("acs3-wheels", {}),
        pytest.param("acs3-wheels", LOW | {"truth": {"position_noise_km": 0.01}}, marks=SLOW),
        pytest.param("solar-cruiser", {}, marks=SLOW),
    ],
)
def test_the_compiled_loop_gives_the_same_bits_as_single_steps(example, changes):
    flight = mission(example, attitude=NOISY, **changes)
    design = design_mission(flight)
    compiled, stepped = Simulation(flight, design), Simulation(flight, design)
    compiled.run(2000)
    for step in range(2000):
        reply = stepped.core.exchange(stepped.plant.sense(step))
        stepped.plant.advance(np.frombuffer(reply, stepped.plant.messages.command), step)
    assert compiled.core.command_bytes() == reply
    assert compiled.plant.true_states.tobytes() == stepped.plant.true_states.tobytes()
    assert compiled.plant.true_states["peak_wheel_fill"] > 0


def test_wheels_fail_the_gyro_dies_and_torques_stick():
    kinds = [
        {"kind": "failed-wheel", "wheel": 2},
        {"kind": "dead-gyro"},
        {"kind": "stuck-attitude"},
    ]
    flight, world = on_wheels(faults=[kind | {"at_step": 1, "steps": 1} for kind in kinds])
    faults, rates = SpacecraftFaults(flight, world.true_states), []
    for step, torque in enumerate([1e-3, 2e-3, 4e-4]):
        state, striking = faults.spoil(world.sense(step), step)
        rates.append(np.frombuffer(state, world.messages.state)["rate"][0])
        reply = command(world, wheel_torques=[torque] * 3).tobytes()
        world.advance(faults.apply(reply, striking), step)
    assert np.isnan(rates).sum(axis=1).tolist() == [0, 3, 0]
    assert world.true_states["wheel_momenta"][0, :3] == pytest.approx([4.8e-3, 2.8e-3, 4.8e-3])


def test_a_full_wheel_misses_the_goal():
    history = simulate(mission("acs3-wheels", duration_days=0.5, attitude={"magnetorquers": None}))
    share = history.outcomes["wheel_full_share"]
    assert (history.goal.status, history.outcomes["peak_wheel_fill"] > 0.99) == ("missed", True)
    assert 0 < share < 1
    assert f"full for {100 * share:.3g} % of the time" in history.remarks[-1]


@pytest.mark.parametrize(("rods", "passes"), [({"max_dipole_a_m2": 1}, True), (None, False)])
def test_a_wheel_that_starts_full_is_no_miss_once_it_is_unloaded(rods, passes):
    wheels = {"axes": np.eye(3).tolist(), "max_momentum_n_m_s": 0.06, "max_torque_n_m": 0.005}
    attitude = {"wheels": wheels | {"momenta_n_m_s": [0.06] * 3}, "magnetorquers": rods}
    history = simulate(mission("acs3-wheels", duration_days=0.2, attitude=attitude))
    assert history.outcomes["wheel_full_share"] > 0
    assert ("A wheel was full" not in history.goal.text) == passes
    assert ("all of it while" in history.remarks[-1]) == passes


@pytest.mark.parametrize(
    "changes",
    [
        {"attitude": NOISY, "campaign": {}},
        {"campaign": {'"attitude.centre_of_pressure_m[0]"': {"kind": "normal", "sigma": 0.01}}},
        {"campaign": {'"attitude.rate_deg_s[1]"': {"kind": "normal", "sigma": 0.1}}},
    ],
)
def test_monte_carlo_varies_the_attitude(changes, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    campaign = {"kind": "monte-carlo", "runs": 4, "distributions": changes["campaign"]}
    path = scenario_file("acs3-wheels", duration_days=0.1, **changes | {"campaign": campaign})
    found = sailgnc_json("campaign", path, "--workers", 1)
    assert len({row["peak_wheel_fill"] for row in found["rows"]}) == 4


@pytest.mark.parametrize(("steps", "status"), [(None, "missed"), (50, "met")])
def test_a_flight_that_ends_on_two_wheels_and_no_rods_misses_its_goal(steps, status):
    fault = {"kind": "failed-wheel", "at_step": 500, "steps": steps}
    bare = {"magnetorquers": None, "centre_of_pressure_m": None}
    goal = simulate(mission("acs3-wheels", duration_days=0.1, faults=[fault], attitude=bare)).goal
    assert (goal.status, "too few working wheels" in goal.text) == (status, not steps)
