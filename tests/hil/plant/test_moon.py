"""The Moon in the Sun-Earth problem, against four bodies integrated in an inertial frame."""

import math
from datetime import UTC, datetime

import erfa
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from gnc.messages.step import Command
from ground.astro.timescales import days_since_j2000
from ground.design.missions.moon import earth_to_moon
from ground.designing import design_mission
from ground.errors import InputError
from hil.flight.in_process import Simulation, simulate
from hil.plant.plant import build_plant
from tests.support.forces import unit
from tests.support.scenarios import mission

MOON = {"third_bodies": ["moon"]}
EPOCH = datetime(2027, 3, 20, tzinfo=UTC)
MOON_SHARE = 1 / (1 + 81.30057)  # from DE440's ratio of the masses


def real_moon(day, later=0):
    """Position and velocity from the Earth, in au and days, in the Sun line's axes of `day`."""
    barycentre, moon = erfa.plan94(erfa.DJ00, day, 3), erfa.moon98(erfa.DJ00, day + later)
    x, z = unit(barycentre["p"]), unit(np.cross(barycentre["p"], barycentre["v"]))
    axes = np.array([x, np.cross(z, x), z])
    return axes @ moon["p"], axes @ moon["v"]


def coasting(eccentricity, bodies, days=25):
    system = {"third_bodies": bodies, "eccentricity": eccentricity, "mass_ratio": None}
    flight = mission("l2-halo", system=system, epoch=EPOCH, duration_days=days)
    world = build_plant(flight, design_mission(flight))
    world.model.lightness = 0
    return flight, world


def by_newton(flight, world, ahead):
    """The sail's last position in the frame, in km. The Moon starts `ahead` of its real phase."""
    system, first = flight.system, float(world.model.start_anomaly)
    mu, e = system.mass_ratio, system.eccentricity
    size = (1 - e * e) / (1 + e * math.cos(first))
    rate, growth = math.sqrt(1 - e * e) / size**2, e * math.sin(first) / (1 + e * math.cos(first))

    def inertial(r, v=0):
        r = np.array(r)
        return size * np.append(r, rate * (v + growth * r + np.cross([0, 0, 1], r)))

    cos, sin = math.cos(ahead), math.sin(ahead)
    turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    position, velocity = real_moon(days_since_j2000(EPOCH))
    apart = np.append(turn @ position, turn @ velocity * system.days)
    sail = np.append(world.true_states["position"], world.true_states["velocity"])
    pair = inertial([1 - mu, 0, 0])
    start = [inertial([-mu, 0, 0]), pair - MOON_SHARE * apart, pair + (1 - MOON_SHARE) * apart]
    start.append(inertial(*np.split(sail / system.state_units, 2)))
    masses = np.array([1 - mu, mu * (1 - MOON_SHARE), mu * MOON_SHARE, 0])

    def places(y):
        sun, earth, moon, sail = y.reshape(4, 6)[:, :3]
        pair = earth + MOON_SHARE * (moon - earth)
        return pair - sun, sail - pair

    def rates(time, y):
        states = y.reshape(4, 6).copy()
        if not e:  # no Moon that a circular Sun disturbs is the real one, so it is put in place
            moon = turn @ real_moon(days_since_j2000(EPOCH), time * system.days)[0]
            centre = states[1, :3] + MOON_SHARE * (states[2, :3] - states[1, :3])
            states[1:3, :3] = centre + np.outer([-MOON_SHARE, 1 - MOON_SHARE], moon)
        to = states[None, :, :3] - states[:, None, :3]
        cubes = np.linalg.norm(to, axis=2) ** 3 + np.eye(4)
        return np.hstack([states[:, 3:], np.einsum("ijk,ij->ik", to, masses / cubes)]).ravel()

    def ends(_, y):
        line = places(y)[0]
        return math.atan2(line[1], line[0]) - flight.duration / system.time_unit

    ends.terminal = True
    y = solve_ivp(rates, (0, 1), np.ravel(start), "DOP853", events=ends, rtol=1e-12, atol=1e-15).y
    line, from_pair = places(y[:, -1])
    axes = np.array([unit(line), np.cross([0, 0, 1], unit(line)), [0, 0, 1]])
    return system.distance / 1e3 * (axes @ from_pair / np.linalg.norm(line) + [1 - mu, 0, 0])


@pytest.mark.parametrize("eccentricity", [True, False])
def test_the_truth_with_the_moon_matches_four_bodies(eccentricity):
    """A circular frame follows the mean Sun, which lags by the equation of the centre."""
    day = days_since_j2000(EPOCH)
    mean_anomaly = erfa.falp03(day / 36_525)
    centre = 2 * 0.0167 * math.sin(mean_anomaly) + 1.25 * 0.0167**2 * math.sin(2 * mean_anomaly)
    flight, world = coasting(eccentricity, ["moon"])
    expected = by_newton(flight, world, 0 if eccentricity else centre)
    misses = []
    for each in (world, coasting(eccentricity, [])[1]):
        each.advance(Command.zeros(1), flight.steps - 1)
        misses.append(np.linalg.norm(each.true_states["position"][0] / 1e3 - expected))
    assert misses[0] < 0.5 and misses[1] > 2000


@pytest.mark.parametrize("example", ["l1-parking", "earth-pole-sitter"])
def test_the_moon_keeps_its_real_phase_for_years(example):
    flight = mission(example, system=MOON | {"eccentricity": True}, epoch=EPOCH)
    start = days_since_j2000(EPOCH)
    if example == "earth-pole-sitter":  # the solstice of 2027, by the equinox of J2000
        start = days_since_j2000(datetime(2027, 12, 22, 2, 42, tzinfo=UTC)) + 28 * 0.01397 / 1.019
    clocks = math.tau * np.array([0, 1, 5])
    found = earth_to_moon(flight, design_mission(flight).path, clocks)
    for row, clock in zip(found, clocks, strict=True):
        assert unit(row) @ unit(real_moon(start + clock * flight.system.days)[0]) > math.cos(0.01)


@pytest.mark.parametrize(("body", "along"), [("Earth", -MOON_SHARE), ("the Moon", 1 - MOON_SHARE)])
def test_each_body_is_hit_where_it_is(body, along):
    flight = mission("l1-parking", system=MOON, duration_days=1, step_s=60)
    flown = Simulation(flight, design := design_mission(flight))
    system, radius = flight.system, 6.378e6 if body == "Earth" else 1.738e6
    apart = earth_to_moon(flight, design.path, np.zeros(1))[0]
    centre = system.distance * (system.planet_position + along * apart)
    flown.plant.true_states["position"] = centre + 1.1 * radius * unit(along * apart)
    flown.plant.true_states["velocity"] = -3e3 * unit(along * apart)
    history = flown.finish()
    assert f"hit {body}" in history.goal.text and history.times[-1] < 300


def test_the_view_is_from_the_earth_itself():
    flight = mission("earth-pole-sitter", system=MOON)
    design = design_mission(flight)
    assert "up to 0.11°" in design.warnings[0]
    goal = Simulation(flight, design).finish().goal
    assert goal.status == "missed" and "lowest elevation was 29.9" in goal.text


@pytest.mark.validate
def test_the_margin_that_the_warning_asks_for_keeps_the_view():
    flight = mission("earth-pole-sitter", system=MOON, reference={"margin_deg": 0.12})
    assert not design_mission(flight).warnings and simulate(flight).goal.status == "met"


@pytest.mark.parametrize("days", [10, 20, 35, 400])
def test_a_halo_holds_with_the_moon_however_soon_it_is_judged(days):
    on_station = {"position_km": [0, 0, 0]}
    history = simulate(mission("l2-halo", system=MOON, injection=on_station, duration_days=days))
    assert history.goal.status == "met" and 1 < history.outcomes["max_position_error_km"] < 1000


def test_the_moon_is_named_where_it_is_left_out_and_matters():
    def warnings(lightness, **system):
        flight = mission("l1-parking", sail={"lightness_number": lightness}, system=system)
        return [text for text in design_mission(flight).warnings if "Moon" in text]

    (warning,) = warnings(0.001)
    assert 'system.third_bodies = ["moon"]' in warning
    assert not warnings(0.02) and not warnings(0.001, **MOON)
    assert not warnings(0.001, planet="venus")
    assert "Earth alone" in warnings(0.02, mass_ratio=3.0035e-6, **MOON)[0]


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (MOON | {"planet": "mars"}, "'moon' cannot be added at Mars"),
        (MOON | {"planet": "venus"}, "'moon' cannot be added at Venus"),
        ({"third_bodies": ["moon", "sun"]}, "'sun' is one of the two primaries"),
        ({"third_bodies": ["jupiter"]}, "'jupiter' cannot be added. Use one of: moon"),
        (MOON | {"mass_ratio": 0.01}, "system.mass_ratio: the Moon's real orbit"),
    ],
)
def test_a_third_body_that_makes_no_sense_is_refused(system, message):
    with pytest.raises(InputError, match=message):
        mission("l1-parking", system=system)
