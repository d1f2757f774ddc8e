"""Orbit files in the Earth-fixed frame."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from ground.errors import InputError
from ground.formats.orbit_file import read_orbit_state
from tests.support.scenarios import mission, public_data

# The worked example of Vallado and others, "Revisiting Spacetrack Report #3", appendix C.
EPOCH = datetime(2004, 4, 6, 7, 51, 28, 386009, tzinfo=UTC)
OPM = """CCSDS_OPM_VERS = 2.0
CENTER_NAME = EARTH
REF_FRAME = ITRF2000
TIME_SYSTEM = UTC
EPOCH = 2004-04-06T07:51:28.386009
X = -1033.4793830
Y = 7901.2952754
Z = 6380.3565958
X_DOT = -3.225636520
Y_DOT = -2.872451450
Z_DOT = 5.531924446
"""


def read(text):
    Path("state.opm").write_text(text)
    return read_orbit_state(Path("state.opm"), EPOCH)


@pytest.mark.parametrize("name", ["ITRF", "itrf-93", "ITRF97", "ITRF 2008", "ITRF2020", "ITRS"])
def test_vallados_example_is_met_within_a_metre(name):
    state = read(OPM.replace("ITRF2000", name))
    assert np.linalg.norm(state.position - [5_102_509.6, 6_123_011.52, 6_378_136.3]) < 1
    assert state.velocity == pytest.approx([-4743.2196, 790.5366, 5533.75619], abs=1e-3)
    assert not state.warnings


def iss(hours, frame="", **keys):
    return mission(
        "acs3-tracked",
        epoch=datetime(2017, 4, 11, 22, 31, 43, 121856, tzinfo=UTC) + timedelta(hours=hours),
        orbit={"file": str(public_data(f"ccsds/OEMExample5{frame}.txt"))} | keys,
    )


@pytest.mark.parametrize("hours", [0, 0.24, 7.7, 24])
def test_the_iss_has_one_orbit_in_the_gcrf_and_in_the_itrf(hours):
    """The ITRF file was made with UT1 = UTC, which was 0.45 s out that day, and no polar motion."""
    inertial, fixed = iss(hours).orbit, iss(hours, "ITRF", earth_orientation="none")
    assert np.linalg.norm(inertial.position - fixed.orbit.position) < 0.02
    assert abs(inertial.a - fixed.orbit.a) < 0.02 and not fixed.warnings
    with_iers = iss(hours, "ITRF").orbit
    turned = 0.453 * 7.292e-5 * np.hypot(*inertial.position[:2])
    assert np.linalg.norm(inertial.position - with_iers.position) == pytest.approx(turned, abs=12)
    assert abs(inertial.a - with_iers.a) < 3


def test_earth_orientation_is_idle_for_an_inertial_file():
    (warning,) = mission("acs3-tracked", orbit={"earth_orientation": "none"}).warnings
    assert warning.startswith("orbit.earth_orientation has no effect")


@pytest.mark.parametrize(("year", "remedy"), [("1965", "Give"), ("2090", "Upgrade")])
def test_a_date_outside_the_earth_orientation_data_is_warned_of(year, remedy):
    (warning,) = read(OPM.replace("2004", year)).warnings
    assert "known only from 1973-01-02 to" in warning and remedy in warning


def test_the_itrf_is_only_the_earths():
    with pytest.raises(InputError, match=r"line 2: .*its centre must be EARTH"):
        read(OPM.replace("EARTH", "MARS"))
