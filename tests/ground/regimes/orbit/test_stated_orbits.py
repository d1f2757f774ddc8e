"""Altitude, mean anomaly, local time and Sun-synchronism; and the advice on a wrong key."""

import math
from datetime import UTC, datetime

import erfa
import numpy as np
import pytest

from ground.astro.ephemeris import sun_states
from ground.astro.timescales import days_since_j2000
from ground.errors import InputError
from ground.scenario.load import load_mission
from hil.flight.in_process import simulate
from tests.support.scenarios import besides_omitted_forces, mission, sailgnc_json, scenario_file

SSO = {"i_deg": "sun-synchronous"}
# Made up: a dwarf planet with a strong J2 and a tilted pole, and the same upside down.
DWARF = {"mu_km3_s2": 62.6, "radius_km": 470, "j2": 0.026, "sun_distance_au": 2.77}
TILTED = DWARF | {"pole_right_ascension_deg": 30, "pole_declination_deg": 50}
INVERTED = DWARF | {"pole_right_ascension_deg": 100, "pole_declination_deg": -50}
DWARF_YEAR = 365.2569 * 2.77**1.5


def drifting(orbit, **changes):
    """A sail too heavy for sunlight to move."""
    return mission(
        "leo-sweep",
        orbit={"a_km": None, "i_deg": None} | orbit,
        sail={"characteristic_acceleration_mm_s2": 1e-9},
        guidance={"law": "fixed", "change": None},
        campaign=None,
        **{"environment": None} | changes,
    )


def node_of(orbit):
    x, y, _ = orbit.body.equator @ np.cross(orbit.position, orbit.velocity)
    return math.atan2(x, -y)


def test_altitude_is_above_the_equatorial_radius():
    assert drifting({"body": "mars", "altitude_km": 400}).orbit.a == 3_796_190


@pytest.mark.parametrize(("e", "mean"), [(0, 50), (0.3, 200), (0.97, 0.5), (0.97, -541)])
def test_the_mean_anomaly_obeys_keplers_equation(e, mean):
    orbit = drifting({"a_km": 3e5, "e": e, "mean_anomaly_deg": mean}).orbit
    sine = orbit.position @ orbit.velocity / math.sqrt(orbit.body.mu * orbit.a)
    x, y, _ = orbit.position / orbit.a
    found = math.atan2(y / math.sqrt(1 - e * e), x + e) - sine
    assert math.remainder(found - math.radians(mean), math.tau) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("year", [1975, 2026, 2080])
def test_the_earths_local_time_is_universal_time_plus_longitude(year):
    epoch = datetime(year, 11, 3, 7, tzinfo=UTC)  # the true Sun is 16 minutes from the mean
    orbit = drifting({"altitude_km": 700, "ltan_h": 10.5} | SSO, epoch=epoch).orbit
    day = (epoch - datetime(2000, 1, 1, 12, tzinfo=UTC)).total_seconds() / 86_400
    node = node_of(orbit)
    x, y, _ = erfa.pmat76(2_451_545, day) @ [math.cos(node), math.sin(node), 0]
    longitude = math.atan2(y, x) - erfa.gmst82(2_451_545, day)
    seconds = 2 + 0.3 * abs(year - 2000)  # the simulated equator does not precess
    assert (7 + longitude * 24 / math.tau) % 24 == pytest.approx(10.5, abs=seconds / 3600)


@pytest.mark.parametrize(
    ("body", "year", "eastward"),
    [
        ("mars", 686.98, 1),
        ("moon", 365.256, 1),
        ("venus", 224.701, -1),
        (TILTED, DWARF_YEAR, 1),
        (INVERTED, DWARF_YEAR, 1),
    ],
)
def test_mean_local_time_is_the_years_average_of_the_true(body, year, eastward):
    made = drifting({"body": body, "altitude_km": 300, "i_deg": 80, "ltan_h": 15})
    days = days_since_j2000(made.epoch) + year * np.linspace(-0.5, 0.5, 401)
    x, y, _ = made.orbit.body.equator @ sun_states(made.orbit.body, days)[:, :3].T
    noon = np.trapezoid(np.unwrap(np.arctan2(y, x))) / 400
    hours = 12 + eastward * (node_of(made.orbit) - noon) * 24 / math.tau
    assert hours % 24 == pytest.approx(15, abs=20 / 3600)


@pytest.mark.parametrize(
    ("orbit", "year", "share"),
    [
        ({"altitude_km": 715}, 365.2564, 2e-5),
        ({"altitude_km": 400, "mean_anomaly_deg": 90}, 365.2564, 2e-5),
        ({"altitude_km": 4000, "e": 0.33, "argp_deg": 250, "mean_anomaly_deg": 9}, 365.2564, 2e-4),
        ({"body": "mars", "altitude_km": 300, "e": 0.01, "argp_deg": 270}, 686.98, 5e-5),
        ({"body": "moon", "altitude_km": 100}, 365.2564, 2e-5),
        ({"body": TILTED, "altitude_km": 400}, DWARF_YEAR, 1e-3),
        ({"body": INVERTED, "altitude_km": 900, "e": 0.1}, -DWARF_YEAR, 1e-3),
    ],
)
def test_a_sun_synchronous_node_follows_the_sun_in_flight(orbit, year, share):
    """Taking the osculating elements for mean ones would miss by 4e-3 at 715 km."""
    made = drifting(orbit | SSO | {"ltan_h": 18}, duration_days=20, step_s=600)
    assert not besides_omitted_forces(made.warnings)
    assert simulate(made).outcomes["raan_deg"] == pytest.approx(360 * 20 / year, rel=share)


def test_without_j2_the_inclination_is_the_published_one_and_a_warning_comes():
    made = drifting({"altitude_km": 715} | SSO, environment={"atmosphere": None, "j2": False})
    assert math.degrees(math.acos(made.orbit.perifocal[2, 2])) == pytest.approx(98.2489, abs=1e-3)
    assert "needs environment.j2 = true" in made.warnings[0]


@pytest.mark.parametrize(
    ("orbit", "words"),
    [
        ({"a_km": 7000}, "orbit.altitude_km: a_km is also given"),
        (SSO | {"ltan_h": 6, "raan_deg": 0}, "orbit.ltan_h: raan_deg is also given"),
        ({"mean_anomaly_deg": 0, "true_anomaly_deg": 0}, "true_anomaly_deg is also given"),
        ({"e": 0.2}, "orbit.altitude_km: the perigee is 715.6 km below"),
        ({"ltan_h": 6}, "an equatorial orbit has no node"),
        (SSO | {"altitude_km": 7000}, "altitude_km can reach about 5,97"),
        (SSO | {"body": "venus"}, "no orbit above the surface"),
        (SSO | {"body": DWARF | {"j2": 0}}, "has no j2"),
        (SSO | {"body": DWARF | {"j2": 0.4}}, "J2 is too strong"),
        (SSO | {"body": "sun"}, "has no local time"),
        (SSO | {"body": "mars", "frame": "eme2000"}, 'Use frame = "equator"'),
        ({"frame": "sun", "ltan_h": 6}, 'Use frame = "equator"'),
        ({"i_deg": "sso"}, 'a number or "sun-synchronous"'),
        ({"i_deg": 200}, "orbit.i_deg: should be less than or equal to 180"),
        ({"file": "acs3-like.tle"}, "orbit.altitude_km: the orbit comes from `file`"),
    ],
)
def test_an_orbit_that_conflicts_or_cannot_exist_is_refused(orbit, words):
    with pytest.raises(InputError, match=words):
        drifting({"altitude_km": 700} | orbit)


def test_a_sweep_and_a_varied_orbit_fly_what_the_keys_state():
    def gains(campaign):
        lists = dict.fromkeys(
            ("altitude_km", "ltan_h", "characteristic_acceleration_mm_s2", "f107")
        )
        path = scenario_file("leo-sweep", campaign=lists | campaign, orbit=mars, **short)
        result = sailgnc_json("campaign", path, "--workers", 1)
        assert not besides_omitted_forces(result["warnings"])
        return [row["a_km"] for row in result["rows"]]

    short = {"duration_days": 0.1, "environment": None}
    mars = {"body": "mars", "raan_deg": 5}
    stated = mars | SSO | {"a_km": None, "raan_deg": None, "altitude_km": 500}
    flights = [
        simulate(mission("leo-sweep", orbit=stated | {"ltan_h": h}, **short)).outcomes["a_km"]
        for h in (6, 11)
    ]
    vary = {
        "'orbit.altitude_km'": [500],
        "'orbit.i_deg'": ["sun-synchronous"],
        "'orbit.ltan_h'": [6, 11],
    }
    assert gains({"vary": vary}) == gains({"altitude_km": [500], "ltan_h": [6, 11]}) == flights
    assert flights[0] != flights[1]


@pytest.mark.parametrize(
    ("example", "key", "advice"),
    [
        ("leo-sweep", "orbit.eccentricity", "Did you mean e?"),
        ("leo-sweep", "orbit.inclination", "Did you mean i_deg?"),
        ("leo-sweep", "orbit.inclinaton_deg", "Did you mean i_deg?"),
        ("leo-sweep", "orbit.semi_major_axis", "Did you mean a_km?"),
        ("leo-sweep", "orbit.SMA_km", "Did you mean a_km?"),
        ("leo-sweep", "orbit.altitude_m", "Mind the unit. Did you mean altitude_km?"),
        ("leo-sweep", "orbit.i_rad", "Mind the unit. Did you mean i_deg?"),
        ("leo-sweep", "orbit.planet", "Did you mean body?"),
        ("leo-sweep", "orbit.perigee_km", "Give altitude_km, the mean of the perigee's"),
        ("leo-sweep", "orbit.f107", "It belongs under [environment]."),
        ("leo-sweep", "sail.mass", "Did you mean mass_kg?"),
        ("leo-sweep", "sail.reflectivity", "It belongs under [sail.optics]."),
        ("leo-sweep", "sail.altitude_km", "It belongs under [orbit]."),
        ("leo-sweep", "sail.eccentricity", "Did you mean e, under [orbit]?"),
        ("leo-sweep", "sail.blades", "Only a mission with a [reference] has it."),
        ("leo-sweep", "sail.step_s", "It belongs at the top"),
        ("leo-sweep", "environment.drag", "Did you mean atmosphere?"),
        (
            "leo-sweep",
            "duration_h",
            "Mind the unit. Did you mean duration_days or duration_orbits?",
        ),
        ("leo-sweep", "guidance.change.inclination", "Did you mean i?"),
        ("leo-sweep", "guidance.a_km", "It goes in `change`, `hold` or `target`"),
        ("leo-sweep", "truth.position_km", "Did you mean position_noise_km?"),
        ("lunar-keeping", "guidance.target.altitude_km", "Use a_km, which is measured from"),
        ("leo-sweep", "expect.a_km.minimum", "Did you mean min?"),
        ("l1-parking", "system.e", "Did you mean eccentricity?"),
        ("l1-parking", "system.body", "Did you mean planet?"),
        ("l1-parking", "system.j2", "Only a mission with an [orbit] has it."),
        ("l1-parking", "sail.hold", "Only a mission with an [orbit] has it."),
        ("l1-parking", "sail.seed", "It belongs under [truth]."),
    ],
)
def test_a_wrong_key_gets_the_right_advice(example, key, advice):
    with pytest.raises(InputError) as error:
        load_mission(example, {key: 1})
    assert f". {advice}" in str(error.value)
