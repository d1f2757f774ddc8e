"""States from one centre for a mission round another, and tables with too few rows."""

import re
from pathlib import Path

import numpy as np
import pytest

from ground import InputError, load_mission
from tests.ground.formats.horizons_tables import DAY, in_eme2000, vectors
from tests.support.de440 import place
from tests.support.scenarios import CASES

FILES = CASES.with_name("files")
START = 9861.5 + 69.184 / DAY  # the scenarios' epoch, in TT
MU = {
    "moon": 4.9028001e12,
    "earth": 3.986004415e14,
    "mars": 4.282837e13,
    "mercury": 2.2031868551e13,
}
RADIUS = {"moon": 2e6, "earth": 7e6, "mars": 4e6, "mercury": 3e6}
NAMES = {
    "earth": "Earth (399)", "moon": "Moon (301)", "sun": "Sun (10)", "mars": "Mars (499)",
    "ssb": "Solar System Barycenter (0)", "emb": "Earth-Moon Barycenter (3)",
    "mercury": "Mercury (199)",
}  # fmt: skip


def circle(body, seconds):
    rate = np.sqrt(MU[body] / RADIUS[body] ** 3)
    cos, sin = np.cos(rate * seconds), np.sin(rate * seconds)
    return RADIUS[body] * np.column_stack([cos, sin, 0 * cos, -rate * sin, rate * cos, 0 * cos])


def loaded(orbited, centre, body, form="horizons", seconds=(-100, 20, 140), j2=False, frame="ICRF"):
    """A circle round `orbited`, written from `centre`."""
    seconds = np.array(seconds, float)
    days = START + seconds / DAY
    states = circle(orbited, seconds) + (place(orbited, days) - place(centre, days))
    text = vectors(states, days, centre=NAMES[centre])
    if form == "oem":
        dates = np.datetime64("2027-01-01T00:00:00") + seconds.astype("timedelta64[s]")
        rows = [f"{t} {' '.join(map(str, x / 1e3))}" for t, x in zip(dates, states, strict=True)]
        keys = f"CENTER_NAME = {NAMES[centre].partition(' (')[0]}", f"REF_FRAME = {frame}"
        text = "\n".join(["CCSDS_OEM_VERS = 2.0", *keys, "TIME_SYSTEM = UTC", *rows])
    Path("states.txt").write_text(text)
    changes = {"orbit.file": str(Path("states.txt").absolute()), "orbit.body": body}
    return load_mission(FILES / "lunar-from-earth.toml", changes | {"environment.j2": j2}).orbit


def test_a_lunar_orbit_may_be_given_from_the_earth():
    orbit = load_mission(FILES / "lunar-from-earth.toml").orbit
    assert (orbit.body.name, round(orbit.a / 1e3, 1), round(orbit.e, 4)) == ("Moon", 2000, 0)


@pytest.mark.parametrize("form", ["horizons", "oem"])
@pytest.mark.parametrize(
    ("body", "centre"),
    [
        ("moon", "earth"),
        ("earth", "moon"),
        ("earth", "sun"),
        ("moon", "emb"),
        ("earth", "ssb"),
        ("mars", "sun"),
        ("mercury", "earth"),
        ("earth", "mercury"),
    ],
)
def test_a_state_is_moved_to_the_body_and_the_advice_leads_there(body, centre, form):
    orbit = loaded(body, centre, body, form)
    assert orbit.position == pytest.approx(in_eme2000(circle(body, np.zeros(1)))[0, :3], abs=5)
    assert ["by DE440" in warning for warning in orbit.warnings] == [True]
    for wrong in {None, "earth", "moon", "sun", "mars", "mercury"} - {body}:
        try:
            said = "".join(loaded(body, centre, wrong, form).warnings)
        except InputError as error:
            said = str(error)
        assert f'Give body = "{body}" under [orbit]' in said and "does not follow" not in said


def test_states_in_eme2000_are_moved_along_the_axes_that_a_flight_writes():
    orbit = loaded("mars", "sun", "mars", "oem", frame="EME2000")
    assert orbit.position == pytest.approx(circle("mars", np.zeros(1))[0, :3], abs=1)
    assert not loaded("mars", "mars", "mars").warnings


def test_an_element_set_is_of_an_orbit_round_the_earth():
    with pytest.raises(InputError, match='Give body = "earth"'):
        load_mission("acs3-tracked", {"orbit.body": "sun"})


@pytest.mark.parametrize("form", ["horizons", "oem"])
def test_the_next_row_shows_the_error_of_carrying_a_state(form):
    """These circles feel no J2, so a world with it carries them wrongly."""
    orbit = loaded("earth", "earth", None, form, (-2400, 3000), j2=True)
    error = np.linalg.norm(orbit.position - in_eme2000(circle("earth", np.zeros(1)))[0, :3])
    (warning,) = orbit.warnings
    assert int(re.search(r"about (\d+) km", warning)[1]) == pytest.approx(error / 1e3, rel=0.5)
    assert not loaded("earth", "earth", None, form, (-2400, 3000)).warnings


def test_a_sparse_table_of_the_earth_warns_of_the_size_of_its_error():
    mission = load_mission(FILES / "sparse-table.toml")
    (warning,) = mission.warnings
    assert 36_979 < int(re.search(r"about ([\d,]+) km", warning)[1].replace(",", "")) < 2 * 36_979
    ends = {"cruise.from": "mars", "cruise.to": {"file": "sparse-earth.txt"}}
    orbit_only = load_mission(FILES / "sparse-table.toml", ends | {"cruise.rendezvous": False})
    assert orbit_only.warnings == (warning.replace("cruise.from", "cruise.to"),)


@pytest.mark.parametrize("step", [1, 7, 27.3, 60, 365])
def test_a_table_is_within_the_tolerance_or_warned_of(step):
    days = START + step * np.arange(6)
    Path("earth.txt").write_text(vectors(place("earth", days), days))
    changes = {"cruise.from.file": str(Path("earth.txt").absolute())}
    body = load_mission(FILES / "sparse-table.toml", changes).origin
    times = np.random.default_rng(1).uniform(days[0] - 10, days[-1] + 10, 20)
    apart = body.states(times) - in_eme2000(place("earth", times))
    is_out = (np.linalg.norm(apart.reshape(-1, 2, 3), axis=2) > [1e7, 10]).any(axis=1)
    assert is_out.any() and all(body.staleness(day, "it", (1e7, 10)) for day in times[is_out])
    assert bool(body.staleness(days[2] + step / 2, "it", (1e7, 10))) == (step > 1)
