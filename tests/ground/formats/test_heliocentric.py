"""All of an object's states, moved to the Sun's centre."""

import erfa
import numpy as np
import pytest

from ground.errors import InputError
from tests.ground.formats.horizons_tables import (
    DAY,
    DAYS,
    J2000,
    assert_same,
    in_eme2000,
    read,
    si,
    turned,
    vectors,
)
from tests.support.de440 import place
from tests.support.scenarios import CASES

FILES = CASES.with_name("files")
PATH = si(erfa.plan94(J2000, DAYS, 5))
OPM = (
    "CCSDS_OPM_VERS = 2.0\nCENTER_NAME = SUN\nREF_FRAME = EME2000\nTIME_SYSTEM = UTC\n"
    "EPOCH = 2026-06-02T12:00:00\nX = 1.5e8\nY = 0\nZ = 7 [m]\nX_DOT = 0\nY_DOT = 30\nZ_DOT = 0\n"
)


def oem(*segments, centre="SUN", frame="ICRF", name="Probe"):
    text = "CCSDS_OEM_VERS = 2.0\n"
    for days, states in segments:
        text += f"META_START\nOBJECT_NAME = {name}\nOBJECT_ID = {name}\nCENTER_NAME = {centre}\n"
        text += f"REF_FRAME = {frame}\nTIME_SYSTEM = TDB\nMETA_STOP\n"
        for day, state in zip(days, states, strict=True):
            when = np.datetime64("2000-01-01T12:00:00") + round(day * DAY)
            text += f"{when} {' '.join(f'{x / 1e3:.15e}' for x in state)}\n"
    return text


@pytest.mark.parametrize(
    ("centre", "name"),
    [
        ("Sun (10)", "sun"),
        ("Solar System Barycenter (0)", "ssb"),
        ("Earth (399)", "earth"),
        ("Moon (301)", "moon"),
        ("Earth-Moon Barycenter (3)", "emb"),
        ("Mars (499)", "mars"),
        ("Venus Barycenter (2)", "venus"),
        ("Mercury (199)", "mercury"),
    ],
)
def test_every_centre_gives_the_same_path(centre, name):
    states = PATH - place(name, DAYS)
    for content in (
        vectors(states, centre=centre),
        oem((DAYS, states), centre=centre.split(" (")[0]),
    ):
        assert_same((found := read(content)).states, in_eme2000(PATH), 1, 1e-5)
        assert found.days == pytest.approx(DAYS, abs=1e-10)


def test_each_row_of_a_frame_of_date_has_its_own_axes():
    rows = [turned(row, erfa.pmat76(J2000, day))[0] for row, day in zip(PATH, DAYS, strict=True)]
    assert_same(read(oem((DAYS, rows), frame="MOD")).states, PATH, 0.1)


def test_all_segments_are_read_and_the_later_wins():
    found = read(oem((DAYS[2:], PATH[2:]), (DAYS[:3], 1.01 * PATH[:3]), frame="EME2000"))
    assert_same(found.states, PATH * [[1.01], [1.01], [1.01], [1]])
    assert (found.name, found.warnings) == ("Probe", ())
    assert "overlap" in read(oem((DAYS[::2], PATH[::2]), (DAYS[1::2], PATH[1::2]))).warnings[0]


def test_one_object_of_many_is_chosen():
    both = oem((DAYS, PATH), name="A") + oem((DAYS[:2], PATH[:2]), name="B")
    assert [len(read(both, name).days) for name in "ab"] == [4, 2]
    with pytest.raises(InputError, match=r"2 different objects.*beside `file`"):
        read(both)


def test_an_opm_is_one_row():
    found = read(OPM)
    assert (found.name, found.warnings) == ("path", ())
    assert found.days == pytest.approx([9649 + 69.184 / DAY], abs=1e-10)
    assert found.states.tolist() == [[1.5e11, 0, 7, 0, 3e4, 0]]
    assert "not applied" in read(f"{OPM}MAN_EPOCH_IGNITION = 2026-06-03T00:00:00").warnings[0]


def test_an_oem_that_is_cut_short_is_noticed():
    early = oem((DAYS, PATH)).replace("META_STOP", "STOP_TIME = 2028-01-01\nMETA_STOP")
    assert "before their STOP_TIME" in read(early).warnings[0]
    with pytest.raises(InputError, match="cut short"):
        read((FILES / "cut.oem").read_text())


@pytest.mark.parametrize(
    ("name", "words"),
    [("titled.tle", "a TLE.*Horizons"), ("two-objects.csv", "an OMM.*Horizons")],
)
def test_a_file_with_no_states_is_refused(name, words):
    with pytest.raises(InputError, match=words):
        read((FILES / name).read_text())
