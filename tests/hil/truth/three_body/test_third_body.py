"""The Earth's pull on a sail that is bound for another planet."""

from dataclasses import replace

import erfa
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ground.design.missions.departure import earth_as_third_body
from ground.design.missions.frames import RotatingFrame
from ground.design.three_body.trajectory import Trajectory
from hil.regimes.libration.plant import plant_on
from tests.support.forces import step_acceleration, unit
from tests.support.scenarios import mission

DATE = 9800.0  # days since J2000
EARTH_MU = 4.03503e14  # with the Moon


def setting(planet):
    home, flight = (
        mission(f"{name}-transfer", step_s=1, duration_days=1) for name in ("earth", planet)
    )
    frames = (RotatingFrame.near(m.system, DATE) for m in (home, flight))
    return flight, earth_as_third_body(*frames, DATE)


def earth_in_frame(body, clock):
    angle = body.rate * clock
    place = np.cos(angle) * body.start + np.sin(angle) * body.quarter_on
    return Rotation.from_euler("z", -clock).apply(place)


@pytest.mark.parametrize("days", [0, 130, 400])
def test_the_earth_is_where_erfa_has_it_from_venus(days):
    """To within what the two eccentricities move it, since the design takes circles."""
    flight, body = setting("venus")
    venus, earth = (erfa.plan94(erfa.DJ00, DATE + days, number) for number in (2, 3))
    x, z = unit(venus["p"]), unit(np.cross(venus["p"], venus["v"]))
    expected = np.array([x, np.cross(z, x), z]) @ earth["p"]
    found = earth_in_frame(body, days / flight.system.days) * flight.system.distance / erfa.DAU
    assert np.linalg.norm(found - expected) < 0.05


@pytest.mark.parametrize("days", [0, 130])
@pytest.mark.parametrize("planet", ["venus", "mars"])
def test_the_sail_feels_the_earth_less_what_its_planet_feels(planet, days):
    flight, body = setting(planet)
    system, clock = flight.system, days / flight.system.days
    earth, home = system.distance * earth_in_frame(body, clock), np.array([system.distance, 0, 0])
    path = Trajectory(np.zeros(1), np.array([[0.5, 0, 0, 0, 0, 0]]), np.zeros((1, 3)), np.eye(3))

    def newton(position):
        return EARTH_MU * unit(earth - position) / np.sum((earth - position) ** 2)

    def measured(from_sun):
        position = from_sun - system.mass_ratio * home
        first, second = (
            step_acceleration(plant_on(flight, p), (1, 0, 0), 86_400 * days, position)
            for p in (replace(path, third_body=body), path)
        )
        return first - second

    departing, arriving = earth + np.array([6e8, -7e8, 2e8]), home + np.array([-2e9, 1e9, 3e9])
    for place in (departing, arriving):
        expected = newton(place) - newton(home)
        assert np.linalg.norm(measured(place) - expected) < 1e-3 * np.linalg.norm(expected)
    [told] = body.accelerations(np.array([clock]), departing[None] / system.distance)
    told *= system.distance / system.time_unit**2
    assert told == pytest.approx(newton(departing), rel=1e-3)
