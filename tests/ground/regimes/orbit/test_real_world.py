"""The keys of the real world: the gravity field, third bodies and the true equator."""

import math
from datetime import UTC, datetime
from pathlib import Path

import erfa
import numpy as np
import pytest

from ground.astro.bodies import BODIES
from ground.astro.orientation import body_axes, spin_axis
from ground.astro.timescales import DAY, J2000, days_since_j2000
from ground.designing import design_mission
from ground.errors import InputError
from ground.scenario.load import load_mission
from hil.flight.in_process import Simulation
from tests.support.scenarios import as_toml

EPOCH = datetime(2026, 6, 2, 7, tzinfo=UTC)
DAYS = np.array([days_since_j2000(EPOCH)])
FIELD = {"gravity": {"degree": 8}}
ROCK = {"mu_km3_s2": 17.29, "radius_km": 250, "pole_declination_deg": 42}
OWN_FIELD = {"gravity": {"degree": 2, "file": "rock.gfc"}}


def world(environment, orbit=None, **keys):
    """A sail too heavy for sunlight to move."""
    Path("rock.gfc").write_text(
        "gravity_constant 1.728e10\nradius 265000\nend_of_head\n"
        "gfc 2 0 -0.0318 0\ngfc 2 1 0 0\ngfc 2 2 0.00418 0.00125\n"
    )
    keys |= {"epoch": EPOCH, "environment": environment, "guidance": {"law": "fixed"}}
    keys["sail"] = {"optics": "ideal", "characteristic_acceleration_mm_s2": 1e-9}
    keys["orbit"] = {"altitude_km": 700, "i_deg": 60} | (orbit or {})
    Path("scenario.toml").write_text(as_toml(keys))
    return load_mission("scenario.toml")


def local_time(normal, day):
    """Of the ascending node on the true equator: UT plus its longitude."""
    node = np.cross(spin_axis(BODIES["earth"], np.array([day]))[0], normal)
    x, y, _ = body_axes(BODIES["earth"], np.array([day]))[0] @ node
    return (24 * (day - 69.184 / DAY) + 12 + math.degrees(math.atan2(y, x)) / 15) % 24


def test_without_a_field_the_body_is_the_released_one():
    made = world({"third_bodies": ["Sun", "moon"], "planetary_radiation": True})
    assert made.orbit.body is BODIES["earth"] and made.environment.third_bodies == ("sun", "moon")


def test_a_field_brings_its_j2_and_the_true_pole_and_the_earths_frame_stays():
    plain, made = world({}), world(FIELD | {"j2": False, "c22": True})
    environment, body = made.environment, made.orbit.body
    assert (environment.gravity.order, environment.j2, environment.c22) == (8, True, False)
    assert body.j2 == pytest.approx(1.08262668e-3, rel=1e-8)
    assert body.equator[2] == pytest.approx(erfa.pnm80(J2000, DAYS[0])[2], abs=3e-7)
    assert (made.orbit.velocity == plain.orbit.velocity).all()
    assert [text.split()[0] for text in made.warnings[:2]] == ["environment.j2", "environment.c22"]


def test_a_lunar_inclination_is_to_the_true_equator():
    orbit = world(FIELD, {"body": "moon"}).orbit
    assert orbit.perifocal[2] @ spin_axis(orbit.body, DAYS)[0] == pytest.approx(0.5)


def test_a_files_field_is_restated_for_the_body_and_turns_with_it():
    made = world(OWN_FIELD, {"body": ROCK | {"rotation_period_h": 6, "prime_meridian_deg": 90}})
    body, field = made.orbit.body, made.environment.gravity
    assert (field.mu, field.radius) == (body.mu, body.radius)
    assert body.mu * body.j2 * body.radius**2 == pytest.approx(
        1.728e10 * 0.0318 * 5**0.5 * 265e3**2
    )
    meridians = body_axes(body, np.array([0, 1.5 / 24]))[:, 0]
    assert meridians == pytest.approx(np.array([body.equator[1], -body.equator[0]]))


@pytest.mark.parametrize("inclination", ["sun-synchronous", 20])
def test_local_time_is_on_the_true_equator(inclination):
    orbit = world(FIELD, {"ltan_h": 10.5, "i_deg": inclination}).orbit
    assert local_time(orbit.perifocal[2], DAYS[0]) == pytest.approx(10.5, abs=3 / 3600)
    if inclination == 20:  # a number is in the orbit's frame
        assert math.degrees(math.acos(orbit.perifocal[2, 2])) == pytest.approx(20)


@pytest.mark.parametrize("node", [{"ltan_h": 13}, {"raan_deg": 250}], ids=["ltan", "raan"])
def test_a_sun_synchronous_orbit_keeps_its_local_time_in_the_zonal_field(node):
    """Without the allowance for J4 and the like, it would lose 10 s in these 20 days."""
    zonals = {"gravity": {"degree": 20, "order": 0}}
    made = world(zonals, node | {"i_deg": "sun-synchronous"}, duration_days=20, step_s=600)
    states = Simulation(made, design_mission(made)).samples(144)
    normals = np.cross(states["position"], states["velocity"])
    hours = [local_time(*each) for each in zip(normals, DAYS + states["time"] / DAY, strict=True)]
    assert abs(np.polyfit(states["time"] / made.duration, hours, 1)[0]) < 2 / 3600


@pytest.mark.parametrize(
    ("environment", "orbit", "words"),
    [
        ({"gravity": {"degree": 71}}, {}, "gravity.degree: should be less than or equal to 70"),
        ({"gravity": {"degree": 4, "order": 5}}, {}, "gravity.order: it cannot exceed"),
        ({"gravity": {"order": 4}}, {}, "gravity.degree: this is required"),
        ({"gravity": 20}, {}, "gravity: this should be a table"),
        (FIELD, {"body": "mars"}, "For Mars, name an ICGEM file"),
        (OWN_FIELD, {}, "is for a GM of 17.28 km³/s².*Earth has 398600"),
        (OWN_FIELD, {"body": ROCK | {"radius_km": 25}}, "a radius of 265 km"),
        (OWN_FIELD, {"body": ROCK}, "orbit.body.rotation_period_h"),
        ({"gravity": {"degree": 2, "file": "none.gfc"}}, {}, "none.gfc: No such file"),
        ({"third_bodies": ["earth"]}, {}, '"earth" is the central body'),
        ({"third_bodies": ["moon", "Moon"]}, {}, '"moon" is given twice'),
        ({"third_bodies": ["luna"]}, {}, "'luna' is not known"),
        ({"third_bodies": ["sun"], "sun": "fixed"}, {}, 'Use sun = "ephemeris"'),
        ({"planetary_radiation": True}, {"body": "sun"}, "no planet below it"),
        (FIELD, {"ltan_h": 3, "i_deg": 0.01}, "too near the true equator"),
        ({"ap": "hourly"}, {}, 'a number or "three-hourly"'),
        ({"ap": 500}, {}, "environment.ap: should be less than or equal to 400"),
        ({"ap": "three-hourly", "atmosphere": "nrlmsise-00"}, {}, "needs a `space_weather` file"),
    ],
)
def test_a_world_that_cannot_be_built_is_refused_by_name(environment, orbit, words):
    with pytest.raises(InputError, match=words):
        world(environment, orbit)
