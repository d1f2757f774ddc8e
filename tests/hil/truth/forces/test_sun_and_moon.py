"""Third bodies in an orbit round one body, against Newton's law with jplephem's positions."""

from datetime import UTC, datetime

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from gnc.messages.step import Command
from hil.regimes.orbit.plant import build as orbit_plant
from tests.support.de440 import place
from tests.support.forces import STEP, added_force, hold_attitude, unit
from tests.support.judging import judged
from tests.support.real_field import GEOSTATIONARY, SUN_AND_MOON, day_of, field_of, real_coast

MU = {"sun": 1.3271244e20, "earth": 3.986004e14, "moon": 4.9028e12, "jupiter": 1.267128e17}


def newton(mu, body, position):
    return mu * (
        unit(body - position) / np.sum((body - position) ** 2) - unit(body) / (body @ body)
    )


@pytest.mark.parametrize(
    ("centre", "name", "step"),
    [
        ("earth", "moon", STEP),
        ("earth", "sun", STEP),
        ("earth", "jupiter", 16),
        ("moon", "earth", STEP),
        ("moon", "sun", STEP),
        ("mars", "sun", STEP),
        ("mercury", "sun", STEP),
    ],
)
def test_the_pull_is_newtons_less_that_on_the_central_body(centre, name, step):
    """Jupiter's is so faint that it needs a longer step to show."""
    orbit, time = {"body": centre, "a_km": 4e5 if step > 1 else 4e4, "i_deg": 40}, 100_000
    flight, without = (real_coast(orbit, {"third_bodies": n}, step_s=step) for n in ([name], []))
    [day] = day_of(flight, time + step / 2)
    middle = flight.orbit.position + flight.orbit.velocity * step / 2
    expected = newton(MU[name], place(name, day, centre)[:3], middle)
    error = np.linalg.norm(added_force(flight, without, time=time) - expected)
    assert error < 1e-4 * np.linalg.norm(expected)


def test_a_geostationary_orbit_tilts_by_0_95_degrees_in_2026():
    flight = real_coast(
        GEOSTATIONARY,
        field_of(4) | SUN_AND_MOON,
        epoch=datetime(2026, 1, 1, tzinfo=UTC),
        duration_days=365,
        step_s=86_400,
    )
    world, states = hold_attitude(flight)
    x, y, z = np.cross(states["position"][-1], states["velocity"][-1])
    mean = judged(world.mission, states[[0, -1]]).series["i_deg"][-1]
    assert np.degrees(np.arctan2(np.hypot(x, y), z)) == pytest.approx(0.950, abs=0.002)
    assert mean == pytest.approx(0.950, abs=0.002)


def towards_the_moon(miss):
    """A world whose sail closes on the Moon at 1 km/s, aimed this far aside."""
    flight = real_coast({"a_km": 3e5}, {"third_bodies": ["moon"]}, step_s=86_400)
    position, velocity = place("moon", day_of(flight, 0)[0], "earth").reshape(2, 3)
    aside = unit(np.cross(position, velocity))
    world = orbit_plant(flight)
    world.true_states["position"] = position - 3e7 * unit(position) + miss * aside
    world.true_states["velocity"] = velocity + 1e3 * unit(position)
    return flight, world


def test_a_lunar_fly_by_in_one_long_step_matches_scipy():
    flight, world = towards_the_moon(6e6)
    start = np.append(world.true_states["position"], world.true_states["velocity"])

    def rates(time, y):
        moon = place("moon", day_of(flight, time)[0], "earth")[:3]
        pull = newton(4.9028001e12, moon, y[:3])
        return np.append(y[3:], pull - flight.orbit.body.mu * unit(y[:3]) / (y[:3] @ y[:3]))

    end = solve_ivp(rates, (0, 86_400), start, "DOP853", rtol=1e-12, atol=1e-6).y[:3, -1]
    assert world.advance(Command.zeros(1), 0)
    assert np.linalg.norm(world.true_states["position"] - end) < 250


def test_a_flight_into_the_moon_ends_there():
    flight, world = towards_the_moon(0)
    start = world.true_states.copy()
    assert not world.advance(Command.zeros(1), 0)
    history = judged(flight, np.append(start, world.true_states), is_stopped=True)
    assert history.ending == "the sail hit the Moon"
    assert not history.reached
    outcomes = history.outcomes
    assert 0.2 < outcomes["lifetime_days"] < 0.35 and np.isnan(outcomes["a_km"])
    fallen = np.sqrt(1 + 2 * 4902.8 * (1 / 1738 - 1 / 30_000))  # km/s, under the Moon alone
    assert outcomes["end_speed_km_s"] == pytest.approx(fallen, rel=0.02)
    assert outcomes["flight_path_deg"] < -80 and "escape_days" not in outcomes
