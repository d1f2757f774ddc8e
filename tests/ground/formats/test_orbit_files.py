"""Reading an orbit from TLE and CCSDS OMM, OPM and OEM files."""

import json
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sgp4 import exporter
from sgp4.api import Satrec

from ground.errors import InputError
from ground.formats.frames import frame_axes
from ground.formats.orbit_file import read_orbit_state
from ground.scenario.catalogue import find_scenario
from tests.support.scenarios import public_data

EPOCH = datetime(2026, 6, 2, 3, tzinfo=UTC)
TLE = find_scenario("acs3-tracked").with_name("acs3-like.tle").read_text()
OMM = exporter.export_omm(Satrec.twoline2rv(*TLE.splitlines()[1:]), "SAIL")
KVN = "CCSDS_OMM_VERS = 2.0\n" + "".join(f"{key} = {value}\n" for key, value in OMM.items())
XML = (
    "<ndm><omm>"
    + "".join(f"<{key}>{value}</{key}>\n" for key, value in OMM.items())
    + "</omm></ndm>"
)
CSV = ",".join(OMM) + "\n" + ",".join(map(str, OMM.values())) + "\n"
OPM = """CCSDS_OPM_VERS = 3.0
CENTER_NAME = EARTH
REF_FRAME = EME2000
TIME_SYSTEM = UTC
EPOCH = 2026-06-02T03:00:00
X = 7000 [km]
Y = 0
Z = 100000 [m]
X_DOT = 0
Y_DOT = 7500 [m×s⁻¹]
Z_DOT = 0.5 [km/s]
"""


def read(content, epoch=EPOCH):
    Path("orbit").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_orbit_state(Path("orbit"), epoch)


@pytest.mark.parametrize(
    "content",
    [
        TLE.split("\n", 1)[1],
        TLE.replace("\n", "  \r\n\r\n").encode("utf-8-sig"),
        TLE.lower().encode("utf-16"),
        TLE.replace(" ", "\u00a0"),
        KVN,
        KVN.lower().encode("utf-16-le"),
        KVN.replace("2026-06-02T00", "2026-153T00"),
        KVN.replace("T00:00:00.000000", " 02:00:00+02:00"),
        KVN.replace("T00:00:00.000000", "T00:01:09.184Z").replace("= UTC", "= TT"),
        XML,
        f'<?xml version="1.0" encoding="windows-1252"?><!-- é -->{XML}'.encode("cp1252"),
        json.dumps([OMM]),
        CSV,
        "Elements of a sail\n\n" + CSV.replace(",", ";").replace(".", ","),
    ],
    ids=range(14),
)
def test_every_way_of_saving_one_orbit_gives_one_state(content):
    assert read(content).position == pytest.approx(read(TLE).position, abs=0.01)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (" ".join(TLE.split(" ")).replace("  ", " "), "line 2.*collapsed"),
        (TLE.replace("97.2000", "97.3000"), "line 3: bad checksum"),
        (KVN.replace("2026-06-02", "06/02/2026"), "year first"),
        (KVN.replace("SGP4", "DSST"), "DSST is not supported"),
        (KVN + KVN.replace("2026-001A", "2026-002A"), "2 different objects"),
        (OPM.replace("EME2000", "TDR"), "line 3: the frame TDR"),
        (OPM.replace("EARTH", "PLUTO"), "centre PLUTO"),
        (OPM.replace("[km]", "[ft]"), r"line 6: X cannot be in \[ft\]"),
        (OPM.replace("Y = 0\n", ""), "has no Y"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><EPOCH/>', "entities"),
        ("<EPOCH>" * 100, "nested"),
    ],
    ids=range(11),
)
def test_what_cannot_be_read_safely_is_named(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


@given(st.sampled_from([TLE, KVN, XML, CSV, OPM, json.dumps(OMM)]), st.data())
def test_a_damaged_file_gives_a_state_or_a_message(text, data):
    place = data.draw(st.integers(0, len(text)))
    length = data.draw(st.integers(0, 9))
    try:
        state = read(
            text[:place] + data.draw(st.text("09-.eE,= \n[<x", max_size=4)) + text[place + length :]
        )
    except InputError as error:
        assert "orbit" in str(error)
    else:
        assert np.isfinite([state.position, state.velocity]).all()


def test_a_state_has_its_units_and_frame_honoured():
    assert [*read(OPM).position, *read(OPM).velocity] == [7e6, 0, 1e5, 0, 7500, 500]
    # Vallado's example of a true-of-date position.
    position = np.array([5094.5147804, 6127.3664612, 6380.3445328]) @ frame_axes(
        "TOD", datetime(2004, 4, 6, 7, 51, 28, tzinfo=UTC)
    )
    assert position == pytest.approx([5102.5096, 6123.01152, 6378.1363], abs=2e-4)


@pytest.mark.parametrize(
    ("name", "centre", "radius_km"),
    [
        (
            "ISS.resampled.truncated.txt",
            "earth",
            np.hypot.reduce([545.284043961596, 4217.45741999061, 5288.80993327732]),
        ),
        (
            "LEO_60s.oem",
            "earth",
            np.hypot.reduce([4706.641952872011, 2918.623186846944, 3932.995817738559]),
        ),
        ("OEMExample1.txt", "mars", np.hypot.reduce([2789.619, 280.045, 1746.755])),
        ("OEMExample3.xml", "mars", np.hypot.reduce([2789.6, 280.0, 1746.8])),
        ("OPMExample3.xml", "earth", np.hypot.reduce([6503.514, 1239.647, 717.49])),
    ],
)
def test_public_state_files(name, centre, radius_km):
    state = read_orbit_state(public_data(f"ccsds/{name}"), datetime(1990, 1, 1, tzinfo=UTC))
    assert (state.centre, np.linalg.norm(state.position) / 1e3) == (
        centre,
        pytest.approx(radius_km, abs=1e-8),
    )


@pytest.mark.parametrize(
    ("name", "when", "radius_km"),
    [
        ("ccsds/OMMExample1.txt", (2007, 3, 5), 42_164),
        ("ccsds/OMMExample2.xml", (2007, 3, 5), 42_164),
        ("ccsds/32275.omm", (2026, 7, 21), 25_508),
        ("tle/lightsail2_44420_omm_2019.csv", (2019, 7, 26), 7_095),
        ("tle/acs3_59588.tle", (2026, 6, 2), 7_297),
    ],
)
def test_public_element_files(name, when, radius_km):
    state = read_orbit_state(public_data(name), datetime(*when, tzinfo=UTC))
    assert np.linalg.norm(state.position) / 1e3 == pytest.approx(radius_km, rel=5e-3)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("OEM-ephemeris-number-format-error.txt", "line 44: 'this-is-not-a-number'"),
        ("OPM-incompatible-units.txt", r"line \d+: SOLAR_RAD_AREA cannot be in \[s\]"),
        ("OPM-non-standard-units.txt", "time system GMST is not supported"),
        ("AEMExample01.txt", "orbit's state"),
    ],
)
def test_public_files_that_are_refused(name, words):
    with pytest.raises(InputError, match=words):
        read_orbit_state(public_data(f"ccsds/{name}"), EPOCH)
