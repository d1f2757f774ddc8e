"""Space weather files: both formats, their flaws and their gaps."""

import math
from datetime import UTC, datetime
from pathlib import Path

import erfa
import numpy as np
import pymsis
import pytest

from ground.astro.bodies import BODIES
from ground.astro.orientation import body_axes
from ground.astro.timescales import days_since_j2000
from ground.errors import InputError
from ground.formats.space_weather import read_space_weather
from tests.support.scenarios import mission, public_data

CASE = "acs3-drag-steering"


def weather(day, text=None):
    path = (
        public_data("space-weather/SW-since-2019.csv")
        if text is None
        else Path("weather.csv").absolute()
    )
    if text is not None:
        path.write_text("DATE,AP_AVG,F10.7_OBS,F10.7_OBS_CENTER81\n" + text)
    environment = {"f107": None, "space_weather": str(path)}
    return mission(
        CASE, epoch=datetime(*day, tzinfo=UTC), environment=environment
    ).environment.atmosphere


@pytest.mark.parametrize(
    ("day", "indices", "note"),
    [
        ((2026, 8, 6), [107.5, 132.9, 1], None),
        ((2024, 7, 31), [221.6, None, None], "radio burst on 2024-07-30"),
        ((2026, 9, 25), [125.2, 125.0, 10.4], "no row for 2026-09-24"),
        ((2026, 11, 2), [121.1, 122.0, 15], "no Ap"),
    ],
)
def test_each_flaw_in_the_space_weather_has_a_stated_treatment(day, indices, note):
    atmosphere = weather(day)
    for found, expected in zip(atmosphere.indices[0], indices, strict=True):
        assert math.isfinite(found) and (
            expected is None or found == pytest.approx(expected, abs=0.1)
        )
    assert note in " ".join(atmosphere.notes) if note else not atmosphere.notes


@pytest.mark.parametrize(
    ("day", "words"),
    [((2030, 1, 1), "covers 2020-01-01 to 2020-06-01"), ((2020, 3, 1), "no rows between")],
)
def test_weather_that_is_missing_is_an_error(day, words):
    with pytest.raises(InputError, match=words):
        weather(day, "2020-01-01,5,70,70\n2020-06-01,5,70,70\n")


def test_the_fixed_column_space_weather_agrees_with_the_csv():
    old, new = (
        read_space_weather(public_data(f"space-weather/{name}"))
        for name in ("SpaceWeather-All-v1.2_reduced.txt", "SW-since-2019.csv")
    )
    first = next(iter(old))
    assert (len(old), old[first].f107, old[first].f107_mean, old[first].ap) == (4, 71.7, 73.0, 18)
    assert new[first].f107 == pytest.approx(old[first].f107, abs=2)


def stormy(path, *day):
    environment = {"f107": None, "space_weather": str(path), "ap": "three-hourly"}
    return mission(CASE, epoch=datetime(*day, tzinfo=UTC), environment=environment)


def storm_file():
    """Ap rises by 5 each three hours, from 0 at the start of 1 May."""
    slots = ",".join(f"AP{slot}" for slot in range(1, 9))
    rows = [
        f"2024-05-0{day + 1},{40 * day + 17},{200 + day},170,"
        + ",".join(str(40 * day + 5 * slot) for slot in range(8))
        for day in range(7)
    ]
    path = Path("storm.csv").absolute()
    path.write_text("\n".join([f"DATE,AP_AVG,F10.7_OBS,F10.7_OBS_CENTER81,{slots}", *rows]))
    return path


def test_three_hourly_ap_gives_the_density_of_msis_in_its_storm_mode():
    flight = stormy(storm_file(), 2024, 5, 4, 20)
    when = datetime(2024, 5, 5, 7, 30, tzinfo=UTC)
    fixed = erfa.gd2gc(erfa.WGS84, math.radians(40), math.radians(60), 5e5)
    position = fixed @ body_axes(BODIES["earth"], np.array([days_since_j2000(when)]))[0]
    history = [177, 170, 165, 160, 155, (150 + 115) / 2, (110 + 75) / 2]
    storm, daily = (
        pymsis.calculate(
            np.datetime64("2024-05-05T07:30"), 40, 60, 500, 203, 170, [history], version=0,
            geomagnetic_activity=mode,
        )[0, 0]
        for mode in (-1, 1)
    )  # fmt: skip
    found = flight.density_model().density(np.array([11.5 * 3600]), position[None])[0]
    assert found / storm == pytest.approx(1, abs=1e-4) and abs(daily / storm - 1) > 0.01
    assert not flight.warnings and not flight.environment.atmosphere.notes


def test_the_daily_ap_stands_in_for_missing_three_hourly_values():
    path = storm_file()
    path.write_text(path.read_text().replace(",75\n", ",\n"))
    atmosphere = stormy(path, 2024, 5, 3).environment.atmosphere
    assert atmosphere.ap_history[0].tolist() == [80, 57, 70, 65, 42.5, (50 + 3 * 17) / 8]
    assert "lacks three-hourly ap for 2024-04-30 and 1 more" in atmosphere.notes[0]
    path.write_text(path.read_text().replace(",AP", ",KP").replace("KP_AVG", "AP_AVG"))
    with pytest.raises(InputError, match="has no three-hourly ap"):
        stormy(path, 2024, 5, 3)


def test_both_formats_have_three_hourly_ap():
    old, new = (
        read_space_weather(public_data(f"space-weather/{name}"), three_hourly=True)
        for name in ("SpaceWeather-All-v1.2_reduced.txt", "SW-since-2019.csv")
    )
    first = next(iter(old))
    assert old[first].three_hourly_ap == (7, 48, 27, 27, 7, 4, 4, 22)
    assert new[first].three_hourly_ap == (9, 27, 18, 18, 7, 5, 4, 6)  # revised since
