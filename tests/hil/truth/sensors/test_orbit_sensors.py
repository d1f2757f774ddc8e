"""The truth's GNSS receiver, element sets and clock, against ERFA and the statistics asked for."""

from datetime import UTC, datetime

import erfa
import numpy as np
import pytest

from ground.astro.earth_orientation import earth_orientation
from ground.astro.kepler import conic_state
from tests.support.orbit_sensors import CLOCK, GNSS, ready, sensed


def sent(sensors, **changes):
    """Every state that the board is sent, and the true state of each step."""
    simulation = ready(sensed(sensors, **changes))
    plant, states, truths = simulation.plant, [], []
    command = simulation.mission.messages.command_type.zeros(1)
    for step in range(simulation.mission.steps):
        states.append(plant.sense(step))
        truths.append(plant.true_states.copy())
        plant.advance(command, step)
    return np.frombuffer(b"".join(states), simulation.mission.messages.state), np.hstack(truths)


def earth_fixed(fixes, positions, later=0.0):
    """By ERFA, from nothing but each fix's own GPS time."""
    whole, part = 2_444_244.5 + 7.0 * fixes["fix_week"], (fixes["fix_seconds"] + later) / 86_400
    tt = erfa.taitt(whole, part + 19 / 86_400)
    _, lead, x, y = earth_orientation(tt[0] - 2_451_545 + tt[1])
    from_eme2000 = erfa.bp06(2_451_545, 0)[0].T
    axes = erfa.c2t06a(*tt, tt[0], tt[1] + lead / 86_400, x, y) @ from_eme2000
    return np.einsum("nij,nj->ni", axes, positions)


def test_exact_fixes_are_erfas_across_a_leap_second_and_the_end_of_a_week():
    epoch = datetime(2016, 12, 31, 18, tzinfo=UTC)
    gnss = {"period_s": 600, "latency_s": 90}
    states, truths = sent({"gnss": gnss}, epoch=epoch, duration_days=0.5, step_s=60)
    assert np.flatnonzero(states["has_fix"]).tolist() == list(range(2, 720, 10))
    fixes, true = states[2::10], truths[::10]
    assert (fixes["fix_week"][0], fixes["fix_seconds"][0]) == (1929, 6.75 * 86_400 + 17)
    assert set(fixes["fix_week"]) == {1929, 1930}
    assert np.abs(fixes["fix_position"] - earth_fixed(fixes, true["position"])).max() < 0.01
    ahead, behind = (
        earth_fixed(fixes, true["position"] + h * true["velocity"], h) for h in (1, -1)
    )
    assert np.abs(fixes["fix_velocity"] - (ahead - behind) / 2).max() < 2e-4


def test_the_board_is_sent_its_own_clock_and_noisy_fixes_and_no_orbit():
    gnss = GNSS | {"period_s": 10, "latency_s": 0, "time_noise_s": 1e-3}
    (states, truths), (exact, _) = sent({"gnss": gnss, "clock": CLOCK}), sent({"gnss": {}})
    assert np.isnan(states["position"]).all() and np.isnan(states["velocity"]).all()
    assert states["time"] == pytest.approx(2 + (1 + 20e-6) * truths["time"], abs=1e-9)
    for name, deviation in (("fix_position", 5), ("fix_velocity", 0.05)):
        assert np.std(states[name] - exact[name], axis=0) == pytest.approx(deviation, rel=0.06)
    assert np.std(states["fix_clock"] - states["time"]) == pytest.approx(1e-3, rel=0.06)


def test_the_clocks_rate_wanders_by_its_figure_in_a_day():
    states, _ = sent({"gnss": {}, "clock": {"wander_ppm": 5}})
    # The mean rate over each step changes by two thirds of the variance that the rate gains.
    changes = np.diff(states["time"], 2) / 10
    assert np.var(changes) == pytest.approx(2 / 3 * 25e-12 * 10 / 86_400, rel=0.1)


@pytest.mark.parametrize("orbit", [{"a_km": 7178}, {"a_km": 9000, "e": 0.2, "i_deg": 120}])
def test_element_sets_are_as_old_and_as_wrong_as_asked(orbit):
    tle = {"period_days": 20 / 86_400, "age_h": 50 / 3600, "position_error_km": 2}
    states, truths = sent({"tle": tle}, orbit=orbit)
    steps = np.flatnonzero(states["has_elements"])
    assert steps[:4].tolist() == [0, 6, 8, 10]
    sets, true, mu = states[steps], truths[np.maximum(steps - 5, 0)], 3.986004415e14
    assert np.array_equal(sets["elements_time"], true["time"])
    found = np.array([_state_of(each, mu) for each in sets])
    errors = found[:, 0] - true["position"]
    along = np.sum(errors * true["velocity"], axis=1) / np.linalg.norm(true["velocity"], axis=1)
    assert np.sqrt(np.mean(errors**2) * 3) == pytest.approx(2e3, rel=0.06)
    assert np.mean(along**2) / np.mean(errors**2) / 3 == pytest.approx(0.87, abs=0.03)
    sizes = sets["semi_latus_rectum"] / (1 - sets["eccentricity"] ** 2)
    radii, speeds = (np.linalg.norm(true[name], axis=1) for name in ("position", "velocity"))
    misses = sizes - 1 / (2 / radii - speeds**2 / mu)
    drift = 1.5 * np.sqrt(mu / sizes**3) * 86_400 * misses
    assert np.std(drift) == pytest.approx(2e3, rel=0.1)


def _state_of(elements, mu):
    turned = erfa.rx(elements["inclination"], erfa.rz(elements["ascending_node"], np.eye(3)))
    shape = (elements[name] for name in ("semi_latus_rectum", "eccentricity", "true_anomaly"))
    return conic_state(mu, *shape, erfa.rz(elements["periapsis_argument"], turned))


def test_each_seed_has_its_own_errors_and_repeats_them():
    sensors = {"gnss": GNSS, "tle": {"position_error_km": 2}, "clock": {"wander_ppm": 1}}
    first, again, other = (sent(sensors, duration_days=0.001, truth__seed=n)[0] for n in (1, 1, 2))
    assert first.tobytes() == again.tobytes()
    for name in ("time", "fix_position", "fix_velocity", "semi_latus_rectum"):
        assert not np.array_equal(first[name], other[name])
