"""Unequal wheels, too few wheels, and rods alone."""

import math

import numpy as np
import pytest
from scipy.optimize import lsq_linear
from scipy.spatial.transform import Rotation

from gnc.attitude.underactuated import regulator
from gnc.attitude.underactuated_records import CONTROLS, NODES
from gnc.attitude.wheels import allocate, peak
from gnc.core import FlightCore
from gnc.events import Event
from ground import load_mission
from ground.designing import design_mission, design_to_fly
from hil import fly, simulate
from hil.flight.in_process import Simulation
from tests.support.actuator_mixes import EXACT, checked, failures, lightsail, random_mix, worst
from tests.support.attitude_flights import PYRAMID, exchanges, least_peak, wheels
from tests.support.scenarios import mission

SQUARE = np.eye(3).tolist()


def _perfect_climb(**changes):
    return simulate(mission("lightsail2", attitude=None, sensors=None, **changes)).outcomes["a_km"]


def test_one_wheel_climbs_like_a_sail_that_turns_at_once_and_takes_the_roll():
    """It starts with the wheel's axis along the orbit, where it cannot slew the sail."""
    flight = lightsail(orbit={"raan_deg": 180})
    first = Rotation.from_quat(np.roll(exchanges(flight, 1)[3]["quaternion"][0], -1))
    rolled = np.roll((first * Rotation.from_euler("z", 75, degrees=True)).as_quat(), 1).tolist()
    flight = lightsail({"quaternion": rolled}, orbit={"raan_deg": 180})
    history = checked(flight)
    assert not failures(history)
    perfect = _perfect_climb(
        orbit={"raan_deg": 180}, environment=None, duration_days=0.25, step_s=4
    )
    assert history.outcomes["a_km"] > 0.8 * perfect
    true = Simulation(flight, design_to_fly(flight)).samples(50)[25:]
    axes = Rotation.from_quat(np.roll(true["quaternion"], -1, 1)).apply([0, 1, 0])
    poles = np.cross(true["position"], true["velocity"])
    best = np.cross(np.cross(true["ray"], poles), true["ray"])
    cosines = np.abs(np.sum(axes * best, axis=1)) / np.linalg.norm(best, axis=1)
    assert np.degrees(np.arccos(cosines.clip(max=1))).mean() < 15


def test_rods_alone_point_a_sail_in_a_polar_orbit():
    history = checked(lightsail({"wheels": None}, orbit={"i_deg": 97, "raan_deg": 120}))
    assert not failures(history)
    assert worst(history, "pointing") < 3
    assert history.goal.share_of_plan > 0.8


def test_it_sails_on_as_it_loses_its_wheels():
    faults = [{"kind": "failed-wheel", "wheel": i, "at_step": 300 * i} for i in (1, 2, 3)]
    flight = lightsail({"wheels": wheels(SQUARE)}, faults=faults, orbit={"raan_deg": 270})
    simulation = Simulation(flight, design_to_fly(flight))
    simulation.run(300)
    assert not simulation.events & Event.UNDERACTUATED
    history = simulation.finish()
    assert simulation.core.command.events & Event.UNDERACTUATED
    assert (history.goal.status, history.guidance_share) == ("met", 1)


@pytest.mark.parametrize(("stand_in", "table_format"), [(None, 2), (False, 2), (True, 4)])
def test_a_table_of_format_2_is_kept_until_the_rods_are_asked_to_stand_in(stand_in, table_format):
    rods = {"max_dipole_a_m2": 1, "stand_in": stand_in}
    flight = mission("acs3-wheels", attitude={"magnetorquers": rods}, duration_days=0.1)
    design = design_mission(flight)
    assert design.table.to_bytes()[8] == table_format
    left = {each["by"] for each in design.facts["attitude"]["after_losing"]}
    assert left == {"wheels and rods" if stand_in else "nothing"}


def test_each_wheel_keeps_to_its_own_limits():
    momenta, torques = np.array([0.02, 0.06, 0.04, 0.1]), np.array([0.002, 0.003, 0.005, 0.004])
    unequal = wheels(PYRAMID, momenta.tolist(), torques.tolist())
    _, _, commands, truth = exchanges(lightsail({"wheels": unequal}, step_s=2), 1500)
    assert (np.abs(commands["wheel_torques"][:, :4]) <= torques).all()
    fullest = (np.abs(truth["wheel_momenta"][:, :4]) / momenta).max()
    assert fullest == pytest.approx(truth["peak_wheel_fill"][-1])
    assert 0.7 < fullest < 0.9


def test_unequal_wheels_share_momentum_as_a_linear_program_would():
    random = np.random.default_rng(1)
    axes, limits = Rotation.random(5, random).apply([0, 0, 1]), random.uniform(0.01, 0.1, 5)
    table, states, *_ = exchanges(lightsail({"wheels": wheels(axes.tolist(), limits.tolist())}), 1)
    core = FlightCore(table)
    core.exchange(states[0].tobytes())
    loop = core.attitude.block[0]
    momenta = loop.memory.cluster.momenta[:5]
    momenta[:] = limits * random.uniform(-0.7, 0.7, 5)
    total = momenta @ axes
    least = least_peak(axes * limits[:, None], total)
    assert peak(loop.memory.cluster, tuple(total)) / limits.max() == pytest.approx(least)
    for _ in range(300):
        allocate(loop, (0.0, 0.0, 0.0), 2.0)
        momenta += 2 * loop.actuation.wheel_torques[:5]
    assert momenta @ axes == pytest.approx(total, abs=1e-6)
    assert np.abs(momenta / limits).max() < 1.15 * least


def test_the_plan_is_the_bounded_least_squares_solution():
    """SciPy solves the same linear model as one dense problem, with the limits as bounds."""
    table, states, *_ = exchanges(lightsail(), 1)
    core = FlightCore(table)
    core.exchange(states[0].tobytes())
    loop, start = core.attitude.block[0], np.array([0.3, -0.1, 0.2, 0.002, 0.0, -0.003, 1.0])
    work, rows = loop.workspace, []
    for _ in range(400):
        regulator.regulate(loop, tuple(start[:3]), tuple(start[3:6]), True)
    found = work.first.copy()
    state = np.c_[np.zeros((7, NODES * CONTROLS)), start]  # its slopes with the controls, and 1
    for k, node in enumerate(work.nodes):
        regulator.linearise(loop, node)
        work.cost[:] = 0
        regulator.add_cost(loop, node, k == NODES - 1, True)
        state, own = work.transition @ state, slice(k * CONTROLS, (k + 1) * CONTROLS)
        state[:, own] += work.effects.T
        root = np.linalg.cholesky(work.cost[:6, :6]).T
        rows.append(np.c_[root, np.linalg.solve(root.T, work.cost[:6, 6])] @ state)
        effort = np.zeros((CONTROLS, len(state.T)))
        effort[:, own], effort[:, -1] = np.eye(CONTROLS), -work.centres
        rows.append(np.sqrt(work.weights)[:, None] * effort)
    whole = np.vstack(rows)
    best = lsq_linear(whole[:, :-1], -whole[:, -1], (-1, 1), method="bvls").x
    assert np.sum(np.abs(best) > 0.999) > 5
    assert found == pytest.approx(best[:CONTROLS], abs=0.02)


@pytest.mark.parametrize("axes", [SQUARE, SQUARE[1:2]], ids=["three wheels", "one wheel"])
def test_a_goal_that_moves_is_followed_with_no_lag(axes):
    flight = lightsail({"wheels": wheels(axes)})
    simulation, rate = Simulation(flight, design_to_fly(flight)), np.array([0, 2e-3, 0])
    goal, true = simulation.core.attitude.block[0].goal, simulation.plant.true_states
    first, goal.is_given, goal.rate[:] = (
        Rotation.from_quat(np.roll(true["quaternion"][0], -1)),
        1,
        rate,
    )
    for step in range(101):
        wanted = first * Rotation.from_rotvec(rate * step * flight.step)
        goal.attitude[:] = np.roll(wanted.as_quat(), 1)
        error = (Rotation.from_quat(np.roll(true["quaternion"][0], -1)).inv() * wanted).as_rotvec()
        simulation.run(1)
    assert abs(math.degrees(error[1])) < 0.2  # with no feedforward it is 1.8°


@pytest.mark.parametrize("axes", [SQUARE, SQUARE[:1]], ids=["three wheels", "one wheel"])
def test_the_wheels_drain_sooner_on_command(axes):
    loaded = wheels(axes) | {"momenta_n_m_s": [0.02, 0, 0][: len(axes)]}
    strong = {"wheels": loaded, "magnetorquers": {"max_dipole_a_m2": 10}}
    flight, left = lightsail(strong, guidance={"law": "sun-pointing", "change": None}), []
    for unloads in (0, 1):
        simulation = Simulation(flight, design_to_fly(flight))
        simulation.core.attitude.block[0].goal.unloads = unloads
        simulation.run(30)
        left.append(np.linalg.norm(simulation.plant.true_states["wheel_momenta"]))
    assert left[1] < 0.75 * left[0]  # the part along the field has to wait


@pytest.mark.validate
@pytest.mark.parametrize("node", [0, 90, 180, 270])
def test_lightsail_2_climbs_at_each_node(node):
    orbit, sound = {"orbit": {"raan_deg": node}}, {"sensors": None, "attitude": EXACT}
    perfect = _perfect_climb(**orbit)
    exact = checked(mission("lightsail2", **orbit, **sound))
    own = checked(mission("lightsail2", **orbit))
    optimal = checked(mission("lightsail2", **orbit, guidance={"law": None}))
    climbs = [each.outcomes["a_km"] / 2 for each in (exact, own, optimal)]
    errors = [worst(each, "pointing") for each in (exact, own, optimal)]
    print(node, f"{perfect / 2:.2f}", np.round(climbs, 2), np.round(errors, 1))
    assert not failures(exact) and not failures(own)
    assert set(failures(optimal)) <= {"pointing"}
    assert min(climbs[:2]) > 0.95 * perfect / 2
    assert climbs[2] > 1.08 * climbs[1]


@pytest.mark.validate
def test_lightsail_2_passes_over_the_link():
    assert fly(load_mission("lightsail2")).passed


@pytest.mark.validate
def test_design_foretells_the_failures_of_random_actuators():
    outcomes = []
    for seed in range(200, 300):
        design = design_mission(flight := random_mix(seed))
        is_foretold = bool(design.facts.get("foreseen_failures"))
        outcomes.append((bool(failures(checked(flight, design))), is_foretold))
    failed, foretold = np.array(outcomes).T
    print(
        f"{failed.sum()} fail, {foretold[failed].sum()} foretold; {foretold[~failed].sum()} wrongly"
    )
    assert 20 < failed.sum() < 60
    assert foretold[failed].mean() >= 0.9
    assert foretold[~failed].mean() <= 0.1
