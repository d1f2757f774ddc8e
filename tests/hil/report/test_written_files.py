"""What a flight writes, as other programs read it."""

import csv
import re
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from xml.etree import ElementTree

import ccsds_ndm
import numpy as np
import pytest
from astropy.time import Time, TimeDelta
from astropy.utils import iers
from oem import OrbitEphemerisMessage

from gnc.guidance.registry import LAWS, find_law
from ground.astro.timescales import utc_date, utc_dates
from ground.scenario.load import load_mission
from hil.harness import fly
from hil.judge.words import _date
from hil.report.ephemerides import write_aem
from tests.support.scenarios import CASES, REPOSITORY

RELEASED_COLUMNS = (
    "step time_s x_km y_km z_km vx_km_s vy_km_s vz_km_s qw qx qy qz cone_deg lightness reflectivity"
    " light mode events latency_us compute_us"
)


@pytest.fixture(scope="module", autouse=True)
def _offline():
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield


@pytest.fixture(scope="module")
def flight(tmp_path_factory):
    """It crosses the leap second at the end of 2016, and misses what is expected of it."""
    changes = {"name": "Voile d'été", "expect.a_km": {"min": 1e3}}
    changes["output"] = {"oem_version": 1.0, "aem_version": "1.0"}
    mission = load_mission(CASES.with_name("files") / "leap-second.toml", changes)
    return fly(mission, out=tmp_path_factory.mktemp("leap") / "run")


def rows_of(flight):
    with (flight.folder / "steps.csv").open() as file:
        return list(csv.DictReader(file))


def true_dates(epoch, elapsed):
    return (Time(epoch, precision=6) + TimeDelta(elapsed, format="sec")).isot.tolist()


@pytest.mark.parametrize("start", [(1972, 6, 30, 23, 59, 58), (2015, 6, 30), (2017, 1, 1)])
def test_dates_agree_with_astropy(start):
    epoch = datetime(*start, tzinfo=UTC)
    elapsed = np.add.outer([0, 86_398, 551 * 86_400 - 2, 1e8], np.arange(0, 6, 0.5)).ravel()
    assert utc_dates(epoch, elapsed) == true_dates(epoch, elapsed)


def test_every_written_date_allows_for_a_leap_second(flight):
    times = [*(float(row["time_s"]) for row in rows_of(flight)), flight.mission.duration]
    dates = true_dates(flight.mission.epoch, times)
    assert "2016-12-31T23:59:60.000000" in dates
    for name in ("trajectory.oem", "attitude.aem"):
        text = (flight.folder / name).read_text()
        assert re.findall(r"(?m)^\d\S+", text) == dates
        assert f"STOP_TIME = {dates[-1]}" in text
    (end,) = true_dates(flight.mission.epoch, [flight.mission.duration])
    assert flight.summary()["end_date"] == f"{end[:19]}+00:00"
    assert _date(utc_date(flight.mission.epoch, 660.5)) == "2017-01-01 00:00 UTC"


def test_version_1_is_read_by_others_and_agrees_with_the_csv(flight):
    rows = rows_of(flight)
    orbit = OrbitEphemerisMessage.open(flight.folder / "trajectory.oem")
    assert (orbit.version, orbit.segments[0].metadata["OBJECT_NAME"]) == ("1.0", "VOILE D'ETE")
    assert [state.position[0] for state in orbit.states][:-1] == pytest.approx(
        [float(row["x_km"]) for row in rows], abs=1e-8
    )
    text = (flight.folder / "attitude.aem").read_text()
    # The keys that version 1.0 requires, in its order. ccsds-ndm-py reads only 2.0.
    assert re.search(
        r"(?s)^CCSDS_AEM_VERS = 1.0\n.*REF_FRAME_B = \w+\nATTITUDE_DIR = A2B\nTIME_SYSTEM"
        r".*ATTITUDE_TYPE = QUATERNION\nQUATERNION_TYPE = LAST\n",
        text,
    )
    true = np.array([[float(row[f"true_q{part}"]) for part in "xyzw"] for row in rows])
    written = np.loadtxt(re.findall(r"(?m)^\d\S+ (.*)", text))
    assert written[:-1] == pytest.approx(true, abs=1e-11)
    commanded = np.array([[float(row[f"q{part}"]) for part in "xyzw"] for row in rows])
    assert written[1:] == pytest.approx(commanded, abs=1e-11)


def test_each_version_is_chosen_by_itself(flight):
    mission = replace(flight.mission, aem_version="2.0")
    write_aem(replace(flight, mission=mission), Path("aem"))
    assert ccsds_ndm.from_file("aem").version == "2.0"


def test_the_columns_keep_their_places_and_are_documented(flight):
    names, true_attitude = list(rows_of(flight)[0]), [f"true_q{part}" for part in "wxyz"]
    assert names[: names.index("true_qz") + 1] == [*RELEASED_COLUMNS.split(), *true_attitude]
    names += [name for law in LAWS for name in find_law(law).telemetry]
    manual = (REPOSITORY / "docs" / "files.md").read_text("utf-8")
    assert [name for name in names if f"`{name}`" not in manual] == []


def test_a_failures_reason_is_in_its_text(flight):
    failures = ElementTree.parse(flight.folder / "junit.xml").findall(".//failure")
    reasons = [check.account for check in flight.checks if not check.passed]
    assert reasons
    assert [(each.text, each.get("message")) for each in failures] == [(r, r) for r in reasons]
