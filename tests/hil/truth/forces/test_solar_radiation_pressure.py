"""Solar radiation pressure, eclipses and the film's wear, from the scenario's keys."""

import math
from datetime import UTC, datetime

import erfa
import numpy as np
import pytest

from gnc.messages.step import Command
from gnc.physics.sun import sun_position
from ground.design.three_body.trajectory import Trajectory
from ground.mission.sun import sun_series
from hil.regimes.libration.plant import plant_on
from hil.regimes.orbit.plant import build as orbit_plant
from hil.truth.actuators import actuated_force
from tests.support.de440 import place
from tests.support.forces import NO_SAIL, added_force, coasting, days_of, step_acceleration, unit
from tests.support.scenarios import mission

EPOCH = datetime(2027, 2, 1, tzinfo=UTC)
PUSH = 1367 / 299_792_458 * 80 / 16
MOVING = {"sun": "ephemeris"}


def from_sun(planet, days):
    """In au."""
    return place(planet, days)[:3] / erfa.DAU


def sunlight(normal, body="earth", environment=MOVING, optics="ideal", truth=None, time=0):
    flights = (
        coasting({"body": body}, environment, sail=sail, truth=truth or {}, epoch=EPOCH)
        for sail in ({"optics": optics}, NO_SAIL)
    )
    return added_force(*flights, normal, time=time)


@pytest.mark.parametrize("scales", [True, False])
@pytest.mark.parametrize("planet", ["mercury", "venus", "earth", "moon", "mars"])
def test_the_push_falls_with_the_square_of_the_distance(planet, scales):
    ray = from_sun(planet, days_of(EPOCH)) + coasting({"body": planet}).orbit.position / erfa.DAU
    found = sunlight(ray, planet, MOVING | {"sun_distance_scaling": scales})
    assert found == pytest.approx(2 * PUSH * unit(ray) / (ray @ ray) ** scales, abs=4e-3 * PUSH)


@pytest.mark.parametrize("cone_deg", [0, 35, 70])
@pytest.mark.parametrize(
    ("name", "film"),
    [
        ("jpl-square", (0.88, 0.94, 0.05, 0.55, 0.79, 0.55)),
        ("nea-scout", (0.91, 0.94, 0.025, 0.27, 0.79, 0.67)),
    ],
)
def test_a_real_film_has_the_textbooks_normal_and_tangential_forces(name, film, cone_deg):
    r, s, e_front, e_back, b_front, b_back = film
    ray = orbit_plant(coasting({}, epoch=EPOCH)).true_states["ray"][0]
    side = unit(np.cross(ray, [0, 0, 1]))
    cos, sin = math.cos(math.radians(cone_deg)), math.sin(math.radians(cone_deg))
    normal, tangent = cos * ray + sin * side, sin * ray - cos * side
    thermal = (1 - r) * (e_front * b_front - e_back * b_back) / (e_front + e_back)
    pressing = (1 + r * s) * cos**2 + (b_front * (1 - s) * r + thermal) * cos
    expected = pressing * normal + (1 - r * s) * cos * sin * tangent
    found = sunlight(normal, environment={"sun_distance_scaling": False}, optics=name)
    assert found / PUSH == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("years", "left"), [(0, 1), (0.001, 0.9), (0.003, 0.7), (0.005, 0.6)])
def test_the_film_wears_evenly_and_then_no_more(years, left):
    ray = orbit_plant(coasting({}, epoch=EPOCH)).true_states["ray"][0]
    truth = {"reflectivity_loss": 0.4, "loss_years": 0.004, "lightness_factor": 0.9}
    time = round(years * 365.25 * 86_400)
    found = sunlight(ray, environment={"sun_distance_scaling": False}, truth=truth, time=time)
    assert found @ ray == pytest.approx(0.9 * (1 + left) * PUSH, rel=2e-5)


@pytest.mark.parametrize(("on", "reflectivity"), [(0, 0.86), (0x0303, 0.885), (0xFFFF, 0.96)])
def test_each_panel_adds_its_share_of_the_reflectivity_range(on, reflectivity):
    flight = mission("l1-no-turning", actuators={"level": "hardware"})
    point = Trajectory(np.zeros(1), np.array([[0.9, 0, 0, 0, 0, 0]]), np.zeros((1, 3)), np.eye(3))
    model, command = plant_on(flight, point).model, Command.new()
    command["panels"], command["quaternion"] = on, (1, 0, 0, 0)
    push = actuated_force(
        model.actuators,
        model.film,
        model.film.reflectivity,
        command["quaternion"],
        command,
        (0.0, 0.0, 1.0),
    )
    assert push == pytest.approx((0, 0, 1.1 * (1 + reflectivity)))  # flat blades give 10 % more


# 42,164 km behind the Earth, the penumbra runs from 0.969 to 1.031 radii off the axis.
@pytest.mark.parametrize(
    ("shadow", "dark", "lit"),
    [("cylindrical", 0.999, 1.001), ("conical", 0.967, 1.033), ("penumbra-as-umbra", 1.029, 1.033)],
)
def test_each_shadow_has_its_edge_and_stops_the_push(shadow, dark, lit):
    ray = unit(from_sun("earth", days_of(EPOCH)))
    side = 6_378_136 * unit(np.cross(ray, [0, 0, 1]))
    for behind, offset, light in [(1, dark, 0), (1, lit, 1), (-1, 0, 1)]:
        flight, unshaded = (
            coasting({}, {"shadow": name}, sail={"optics": "ideal"}, epoch=EPOCH)
            for name in (shadow, "none")
        )
        position = behind * 42_164e3 * ray + offset * side
        shaded, full = (
            step_acceleration(orbit_plant(f), ray, position=position) for f in (flight, unshaded)
        )
        assert (shaded - full) @ ray / (2 * PUSH) == pytest.approx(light - 1, abs=1e-3)


@pytest.mark.parametrize(("body", "swing_km"), [("earth", 4671), ("moon", 379_700)])
def test_the_boards_sun_has_the_monthly_swing_round_the_barycentre(body, swing_km):
    series, days = sun_series(coasting({"body": body}, MOVING, epoch=EPOCH)), np.arange(1826.0)
    moon = erfa.moon98(erfa.DJ00, days_of(EPOCH) + days)["p"]
    sun = -erfa.epv00(erfa.DJ00, days_of(EPOCH) + days)[0]["p"] - (body == "moon") * moon
    errors = np.array([sun_position(series, 86_400 * day) for day in days]) - erfa.DAU * sun
    # Only an error that turns with the Moon survives this mean.
    monthly = np.mean(np.sum(errors * moon, axis=1) / np.linalg.norm(moon, axis=1))
    assert abs(monthly) / 1e3 < 0.1 * swing_km


def test_a_fixed_sun_at_another_planet_is_warned_of_unless_1_au_is_asked_for():
    def warned(body, **environment):
        return [
            w for w in coasting({"body": body}, environment, epoch=EPOCH).warnings if "1 au" in w
        ]

    distance = np.linalg.norm(from_sun("mercury", days_of(EPOCH)))
    assert f"sunlight is {distance**-2:.2g} times" in warned("mercury")[0]
    assert not (
        warned("moon") or warned("mars", **MOVING) or warned("mars", sun_distance_scaling=False)
    )
