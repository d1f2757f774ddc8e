"""A stretch of a three-body mission, from `reference.from_day`, is that part of the whole."""

import numpy as np
import pytest

from gnc.messages.step import Command
from ground.design.three_body.trajectory import ThirdBody
from ground.design.tracking.riccati import observer_gains
from ground.designing import design_mission
from hil.flight.in_process import simulate
from hil.plant.plant import build_plant
from tests.support.scenarios import mission

_STILL = {"position_km": [0, 0, 0], "velocity_m_s": [0, 0, 0]}


@pytest.mark.parametrize("day", [30, 400])
def test_the_truth_of_a_stretch_is_that_of_the_whole_flight_on_that_day(day):
    """One state, flown for two days in each, with the Moon, the eccentricity and wear."""
    keys = {
        "epoch": "2027-03-01", "step_s": 86_400, "injection": _STILL,
        "system": {"eccentricity": True, "third_bodies": ["moon"]},
        "truth": {"reflectivity_loss": 0.2, "loss_years": 1},
    }  # fmt: skip
    whole = mission("l2-halo", **keys, duration_days=day + 2)
    part = mission("l2-halo", **keys, duration_days=2, reference={"from_day": day})
    design = design_mission(whole)
    long, short = build_plant(whole, design), build_plant(part, design_mission(part))
    wanted = design.path.state_at(np.array([day / whole.system.days]))[0]
    assert short.true_states["position"][0] == pytest.approx(wanted[:3] * whole.system.distance)
    long.true_states[:] = short.true_states
    long.true_states["time"] = day * 86_400
    command = Command.zeros(1)
    command["lightness"] = 1
    for step in range(2):
        short.advance(command, step)
        long.advance(command, day + step)
    # Leaving out the Moon's phase, the planet's anomaly or the wear costs over 1 km.
    assert np.linalg.norm(long.true_states["position"] - short.true_states["position"]) < 10


def test_another_planet_keeps_its_place():
    body = ThirdBody(3e-6, 1.9, np.array([0.6, 0.2, 0.02]), np.array([-0.2, 0.6, 0.01]))
    times, places = np.array([0.0, 0.3]), np.array([[0.7, 0.1, 0], [0.9, -0.3, 0.1]])
    assert body.after(2.2).accelerations(times, places) == pytest.approx(
        body.accelerations(times + 2.2, places)
    )


@pytest.mark.parametrize("example", ["l2-halo", "l1-parking"])
def test_hours_at_a_step_of_a_second_stay_on_the_reference(example):
    keys = {"injection": _STILL, "reference": {"from_day": 250}, "duration_days": 0.25}
    history = simulate(mission(example, **keys, step_s=1))
    assert history.goal.status == "met"
    assert history.outcomes["max_position_error_km"] < 0.01


def test_the_regulators_gain_at_a_second_is_that_of_longer_steps():
    gains = [
        np.array(design_mission(mission("l1-parking", step_s=step, duration_days=1)).facts["gain"])
        for step in (0.1, 1, 600)
    ]
    assert np.abs(gains[:2] - gains[2]).max() < 1e-3 * np.abs(gains[2]).max()


@pytest.mark.parametrize("noise", [(7e-11, 3e-7), (7e-9, 3e-6)])
def test_the_estimators_gains_at_a_second_are_those_of_a_settled_kalman_filter(noise):
    """By doubling the filter's own recursion sixty times, in extended precision."""
    step, drift, wide = 2e-7, 1e-3, np.longdouble
    units = noise[1] * np.array([step, 1, 1 / step])
    a = np.array([[1, 1, 0.5], [0, 1, 1], [0, 0, 1]], wide).T
    variances = np.array([(noise[0] / units[0]) ** 2, 1], wide)
    g, p = np.diag([*1 / variances, 0]), np.diag(np.array([0, 0, drift**2 * step], wide))
    p /= units[2] ** 2
    for _ in range(60):
        m = np.eye(3) + g @ p
        adjugate = np.array([np.cross(m[i - 2], m[i - 1]) for i in range(3)]).T
        inverse = adjugate / (m[0] @ adjugate[:, 0])
        a, g, p = a @ inverse @ a, g + a @ inverse @ g @ a.T, p + a.T @ p @ inverse @ a
    wanted = p[:, :2].astype(float) @ np.linalg.inv((p[:2, :2] + np.diag(variances)).astype(float))
    found = observer_gains(step, *noise, drift)
    assert found == pytest.approx(wanted * units[:, None] / units[:2], rel=0.05)


@pytest.mark.validate
@pytest.mark.parametrize(
    "example, day, status",
    [
        ("earth-pole-sitter", 500, "met"),
        ("earth-transfer", 20, "on-course"),
        ("earth-transfer", 700, "met"),
        ("sun-occultation", 10, "on-course"),
    ],
)
def test_a_stretch_of_an_optimised_reference_is_judged_by_its_own_days(example, day, status):
    keys = {"reference": {"from_day": day}, "duration_days": 0.2, "step_s": 2, "until": None}
    history = simulate(mission(example, **keys, injection=_STILL))
    assert history.goal.status == status, history.goal
    assert history.outcomes["max_position_error_km"] < 1


def test_the_judge_and_the_report_count_the_wear_before_a_stretch():
    truth = {"reflectivity_loss": 0.2, "loss_years": 2}
    part = mission("l2-halo", truth=truth, duration_days=2, reference={"from_day": 365.25})
    film, year = part.sail.optics, 365.25 * 86_400
    found = part.true_reflectivity(film, np.array([0, year / 2, 3 * year]))
    assert found == pytest.approx(film.reflectivity * np.array([0.9, 0.85, 0.8]))
