"""Orbit files as users have them: many segments or objects, damaged, stale or of another format."""

import gzip
import json
import math
import re
import tracemalloc
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from sgp4.io import fix_checksum

from benchmarks import large_oem
from ground.errors import InputError
from ground.formats.orbit_file import read_orbit_state
from ground.formats.space_weather import read_space_weather
from ground.scenario.load import load_mission
from tests.support.scenarios import CASES

FILES = CASES.with_name("files")
NOON = datetime(2026, 6, 2, 12, tzinfo=UTC)
MU = 398_600.4415
BEFORE, AFTER = (1 / (2 / 7000 - speed**2 / MU) for speed in (7.55, 7.65))


def text(name):
    return (FILES / name).read_text()


TLE = text("titled.tle").split("\n", 1)[1]
HEAD, FIRST, SECOND = text("burn.oem").split("META_START\n")
OPM = (
    "CCSDS_OPM_VERS = 2.0\nCENTER_NAME = EARTH\nREF_FRAME = EME2000\nTIME_SYSTEM = UTC\n"
    "EPOCH = 2026-06-02T12:00:00\nX = 7000\nY = 0\nZ = 0\nX_DOT = 0\nY_DOT = 7.55\nZ_DOT = 0\n"
)


def load(content, seconds=20, start=NOON, **orbit):
    Path("orbit").write_bytes(content.encode() if isinstance(content, str) else content)
    changes = {"orbit": {"file": str(Path("orbit").absolute()), **orbit}, "environment.j2": False}
    return load_mission(
        FILES / "from-file.toml", changes | {"epoch": start + timedelta(seconds=seconds)}
    )


def oem(*segments):
    return "META_START\n".join([HEAD, *segments])


def tle(name, number, inclination, designator="24001A", day="153"):
    lines = TLE.replace("99001", number).replace("51.6", inclination).replace("24001A", designator)
    return "\n".join([name, *map(fix_checksum, lines.replace("153", day).splitlines()), ""])


def inclination(mission):
    return pytest.approx(math.degrees(math.acos(mission.orbit.perifocal[2, 2])), abs=0.3)


def circle(times, start=NOON):
    """The segment of an inclined circular orbit."""
    rate, rows = math.sqrt(MU / 7000**3), []
    axes = 7000 * np.array([[1, 0, 0], [0, 0.6, 0.8]])
    for time in times:
        cos, sin = math.cos(rate * time), math.sin(rate * time)
        numbers = (f"{x:.9f}" for x in (*([cos, sin] @ axes), *([-sin, cos] @ axes * rate)))
        rows.append(f"{start + timedelta(seconds=time):%Y-%m-%dT%H:%M:%S} {' '.join(numbers)}\n")
    return FIRST.split("START_TIME")[0] + "META_STOP\n" + "".join(rows)


@pytest.mark.parametrize(
    "content",
    [
        oem(FIRST, SECOND),
        oem(SECOND, FIRST),
        re.sub(r"ST(ART|OP)_TIME.*\n", "", oem(FIRST, SECOND)),
        oem(FIRST.replace("12:00:00\nMETA", "12:01:00\nMETA") + SECOND.split("META_STOP\n")[1]),
    ],
    ids=["in order", "reversed", "no spans declared", "one segment"],
)
def test_the_state_is_from_the_epochs_side_of_a_burn(content):
    for seconds, a in ((-20, BEFORE), (0, AFTER), (20, AFTER)):
        mission = load(content, seconds)
        assert (mission.orbit.a / 1e3, mission.warnings) == (pytest.approx(a, abs=1e-3), ())


def test_a_segments_padding_is_not_used():
    padded = SECOND.replace("META_STOP", "USEABLE_START_TIME = 2026-06-02T12:00:30\nMETA_STOP")
    assert load(oem(circle([-60, 0, 60]), padded)).orbit.a == pytest.approx(7e6, abs=1)
    assert load(oem(circle([-60, 0, 60]), padded), 40).orbit.a / 1e3 == pytest.approx(AFTER)


def test_a_segment_does_not_inherit_the_epoch_of_the_last_ones_frame():
    dated = FIRST.replace("EME2000", "TOD\nREF_FRAME_EPOCH = 2000-01-01")
    second = SECOND.replace("EME2000", "TOD")
    assert load(oem(dated, second)).orbit.position == pytest.approx(
        load(oem(second)).orbit.position
    )


def test_a_last_number_cut_short_is_refused_only_where_it_is_used():
    with pytest.raises(InputError, match="line 14: the last state does not follow from the one"):
        load(text("cut.oem"))
    assert load(text("cut.oem"), -50).orbit.a / 1e3 == pytest.approx(BEFORE, abs=1e-3)


def test_every_cut_of_the_last_row_is_refused_or_harmless():
    whole = oem(circle([-120, -60, 0, 60]))
    for cut in range(1, 95):
        try:
            assert load(whole[:-cut], 55).orbit.a == pytest.approx(7e6, abs=500)
        except InputError as error:
            assert "line 14" in str(error)


@pytest.mark.parametrize(
    ("content", "seconds", "words"),
    [
        (text("stale.tle"), 0, r"2,557 days \(7.0 years\) old"),
        (text("sorted-keys.json"), -20 * 86_400, "dated 20 days after"),
        (OPM, 2 * 86_400, "2.0 days from the epoch"),
        (OPM + "MAN_EPOCH_IGNITION = 2026-06-02T12:00:10\n", 20, "line 12: the manoeuvre"),
        (oem(circle([-120, -60]), circle([60, 120])), 0, "gap between the segments"),
        (oem(SECOND.rsplit("\n", 2)[0]), 20, "cut short"),
        (oem(circle([-60, 0, 60])).replace(" 7000.0", " 7100.0"), 0, "line 12: .* not follow"),
        (oem(FIRST, SECOND.replace("SAIL", "BUS")).replace("2024-001A", "UNKNOWN"), 0, "BUS"),
    ],
    ids=range(8),
)
def test_a_doubtful_start_is_warned_of(content, seconds, words):
    (warning,) = load(content, seconds).warnings
    assert re.search(words, warning)


def test_a_sound_start_is_not():
    assert not load(TLE, 13 * 86_400).warnings
    assert not load(OPM + "MAN_EPOCH_IGNITION = 2026-06-02T12:00:30\n").warnings
    assert not load(oem(circle([-3000, 0]))).warnings


@pytest.mark.parametrize(
    "title",
    ["# epoch 2 June 2026", "EPOCH = today", "CCSDS_SAT", "[+] SAIL", "<sail>", "{x}", "a, epoch"],
)
def test_a_title_does_not_change_the_format(title):
    assert load(f"{title}\n{TLE}").orbit.a == load(TLE).orbit.a


def test_nor_does_a_comment():
    assert load(f"COMMENT from stk.v.11.0, $$SOE\nCOMMENT {TLE[:69]}\n{OPM}", 0).orbit.a
    Path("sw").write_text(
        "Begin observed days\nDATE,AP_AVG,F10.7_OBS,F10.7_OBS_CENTER81\n2026-06-02,4,120,130\n"
    )
    assert read_space_weather(Path("sw"))[NOON.date()].f107_mean == 130


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (text("xp.tle"), "line 1: .*SGP4-XP"),
        (text("xp-omm.csv"), "line 2: .*SGP4-XP"),
        (text("xp-omm.csv").replace("BSTAR", "BTERM"), "SGP4-XP"),
        (text("sorted-keys.json").replace('TYPE": 0', 'TYPE": 4'), "record 1: .*SGP4-XP"),
        (text("stk.e"), "STK.*OEM"),
        ("#dP2026  6  2  0  0  0.0\n## 2421\n", "SP3.*OEM"),
        (OPM.replace("OPM", "CDM"), "CCSDS CDM.*OEM"),
        ('<?xml version="1.0"?>\n<!-- an <oem> -->\n<aem id="x"></aem>', "CCSDS AEM"),
        ("<!DOCTYPE html>\n<html><p>No epoch found</html>", "web page"),
        (gzip.compress(OPM.encode()), "gzip.*Unpack"),
        ("EPOCH,X,Y\n1,2,3", "columns EPOCH, MEAN_MOTION"),
        ("Notes on the epoch", "no orbit in this file"),
    ],
    ids=range(12),
)
def test_another_format_or_theory_is_named(content, words):
    with pytest.raises(InputError, match=words):
        load(content)


def test_a_horizons_table_gives_the_orbit_that_an_opm_does():
    expected = load(OPM.replace("EME2000", "ICRF")).orbit.position
    for content in (text("horizons.txt"), json.dumps({"result": text("horizons.txt")})):
        mission = load(content)
        assert (mission.orbit.position, mission.warnings) == (pytest.approx(expected, abs=0.01), ())


@pytest.mark.parametrize("name", ["sorted-keys.json", "id-assigned-later.csv"])
def test_each_record_stands_by_itself(name):
    assert load(text(name)).orbit.position == pytest.approx(load(TLE).orbit.position, abs=0.01)
    later = tle("", "99001", "51.6", day="154").replace(" 50.0", "230.0").split("\n")
    assert load(text(name), 86_400).orbit.position == pytest.approx(
        load(f"{later[1]}\n{fix_checksum(later[2])}", 86_400).orbit.position, abs=0.01
    )


CATALOGUE = (
    tle("0 OBJECT B", "59588", "30.0", "24077B")
    + tle("0 Solar  Sail", "59588", "31.0", "24077A", day="100")
    + tle("DEB", "00005", "40.0", "58002B")
    + tle("DEB", "T0001", "60.0", "      ")
    + text("xp.tle")
)


@pytest.mark.parametrize(
    ("content", "wanted", "degrees"),
    [
        (text("two-objects.csv"), 270001, 98),
        (text("two-objects.csv"), "70001", 51.6),
        (text("two-objects.csv").replace("270001", "799500001"), 799500001, 98),
        (CATALOGUE, "solar sail", 30),
        (CATALOGUE, 5, 40),
        (CATALOGUE, "1958-002B", 40),
        (CATALOGUE, 270001, 60),
        (CATALOGUE, "T0001", 60),
        (oem(circle([0, 60]).replace("SAIL", "BUS").replace("001A", "001B"), SECOND), "bus", 53.1),
    ],
    ids=range(9),
)
def test_object_chooses(content, wanted, degrees):
    assert inclination(load(content, object=wanted)) == degrees


@pytest.mark.parametrize(
    ("content", "orbit", "words"),
    [
        (text("two-objects.csv"), {}, r"2 different objects: SAIL \(270001\), SAIL \(70001\)"),
        (text("two-objects.csv"), {"object": "sail"}, "2 objects .* are called SAIL"),
        (CATALOGUE, {"object": "solar sale"}, "Did you mean SOLAR SAIL"),
        (TLE, {"object": 99002}, "no object 99002. It holds 99001"),
        (TLE, {"object": 1.5}, "a name in quotes or a catalogue number"),
    ],
    ids=range(5),
)
def test_an_object_that_is_not_settled(content, orbit, words):
    with pytest.raises(InputError, match=rf"orbit\.object: .*{words}"):
        load(content, **orbit)


def test_a_state_is_carried_over_a_leap_second():
    start = datetime(2017, 1, 1, tzinfo=UTC)
    for stamp, elapsed in (("23:59:50", 31), ("23:59:60.5", 20.5)):
        early = OPM.replace("2026-06-02T12:00:00", f"2016-12-31T{stamp}")
        assert load(early, 20, start).orbit.position == pytest.approx(
            load(OPM, elapsed).orbit.position, abs=1e-3
        )


@pytest.mark.parametrize("syntax", ["kvn", "xml"])
def test_an_ephemeris_is_not_held_whole(syntax, monkeypatch):
    """With pieces so small, rows also straddle them."""
    monkeypatch.setattr("ground.formats.text._CHUNK_BYTES", 4096)
    large_oem.write_oem(path := Path("large.oem"), 400_000, syntax)
    epoch = datetime(2026, 6, 1, 0, 20, tzinfo=UTC)
    read_orbit_state(path, epoch)  # for its imports
    tracemalloc.start()
    try:
        state = read_orbit_state(path, epoch)
        assert tracemalloc.get_traced_memory()[1] < 200_000
    finally:
        tracemalloc.stop()
    assert (state.epoch, state.warnings) == (epoch, ())


@pytest.mark.validate
@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="it reads Linux's /proc")
@pytest.mark.parametrize("syntax", ["kvn", "xml"])
def test_a_60_mib_oem_loads_within_300_mb(syntax):
    peak, _, a = large_oem.measure(60 << 20, syntax)
    assert peak < 300
    assert a == pytest.approx(large_oem.RADIUS_KM, abs=1e-3)
