"""JPL Horizons tables, in each layout, unit and frame; and what is sent or saved in their place."""

import json
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import erfa
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ground.errors import InputError
from ground.formats.orbit_file import read_orbit_state
from tests.ground.formats.horizons_tables import (
    DAY,
    DAYS,
    ELEMENTS,
    J2000,
    OLD,
    PLANES,
    UNITS,
    VECTORS,
    assert_same,
    in_eme2000,
    read,
    saved,
    si,
    table,
    vectors,
)

NOON = datetime(2026, 6, 2, 12, tzinfo=UTC)
PATH = si(erfa.plan94(J2000, DAYS, 4))
LAYOUTS = ("labels", "bare", "csv", "json")
TEXT, BARE, CSV, JSON = (vectors(PATH, layout=layout) for layout in LAYOUTS)
SUN_GM, ECLIPTIC = "2.9591220828411951E-04 au^3/d^2", "Ecliptic of J2000.0"


def elements(e, q, i, node, argument, anomaly, days=DAYS[:1], gm=SUN_GM, **more):
    row = [e, q, i, node, argument, 1, 1, 1, anomaly, 1, 9.999999999999998e99, 1]
    return table([row], days, ELEMENTS, gm=gm, **{"units": "AU-D"} | more)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_unit_and_frame_reads_back_alike(layout):
    for units in UNITS:
        for frame in PLANES:
            found = read(vectors(PATH, layout=layout, units=units, frame=frame))
            assert_same(found.states, in_eme2000(PATH))
            assert found.days == pytest.approx(DAYS, abs=1e-11)
            assert (found.name, found.warnings) == ("99942 Apophis (2004 MN4)", ())


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("scale", "behind"), [("TT", 0), ("CT", 0), ("UT", 69.184)])
def test_times_become_tt(layout, scale, behind):
    found = read(vectors(PATH, layout=layout, scale=scale, delta_t=True))
    assert found.days == pytest.approx(DAYS + behind / DAY, abs=1e-11)
    assert_same(found.states, in_eme2000(PATH))


def test_the_earth_as_jpl_gives_it_in_ut_is_where_erfa_has_it():
    """DE441 at 2000-01-01 12:00 UTC. A second's error in the time would be 30 km."""
    km = [-2.650094598710609e7, 1.327570952487192e8, 5.755657884032085e7]
    km += [-29.79419056188855, -5.018408841720492, -2.175548186292134]
    found = read(table([km], [0.0], VECTORS[:6], scale="UT"))
    assert_same(found.states, in_eme2000(si(erfa.epv00(J2000, found.days)[0])), 1e4, 0.005)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_jpls_elements_of_ceres_give_jpls_vectors(layout):
    """Solution JPL#48, at 2000-01-01 00:00 TDB."""
    shape = 7.837505574674922e-2, 2.549670145428669
    angles = 10.58336066935565, 80.49436497808115, 73.92278720553115, 7.121194154895409
    state = [-2.377530298472460, 0.8007772252240262, 0.4628376138999674]
    state += [-3.605422185454561e-3, -1.057883338099071e-2, 3.379790360574805e-4]
    assert_same(
        read(elements(*shape, *angles, [-0.5], frame=ECLIPTIC, layout=layout)).states,
        read(table([state], [-0.5], VECTORS[:6], units="AU-D", frame=ECLIPTIC)).states,
    )


@pytest.mark.parametrize("speed", [0.7, 1.0, 1.8], ids=["ellipse", "parabola", "hyperbola"])
def test_elements_give_the_state_that_they_were_made_from(speed):
    mu, r, v = 1.3e11, np.array([1e8, -7e7, 4e7]), np.array([-2.0, -6.0, 3.0]) / 7
    v *= speed * np.sqrt(2 * mu / np.linalg.norm(r))
    h = np.cross(r, v)
    apse, node = np.cross(v, h) / mu - r / np.linalg.norm(r), np.cross([0, 0, 1], h)
    e, normal = np.linalg.norm(apse), h / np.linalg.norm(h)
    angles = [np.arccos(normal[2]), np.arctan2(node[1], node[0])]
    angles += [np.arctan2(np.cross(a, b) @ normal, a @ b) for a, b in ((node, apse), (apse, r))]
    for units in ("KM-S", "KM-D"):
        given = e, h @ h / mu / (1 + e), *np.degrees(angles) % 360
        found = read(elements(*given, gm=f"{mu} km^3/s^2", units=units))
        assert_same(found.states, in_eme2000(1e3 * np.append(r, v)))


@pytest.mark.parametrize(
    ("centre", "body", "mu"),
    [
        ("Earth (399)", "earth", 3.986e14),
        ("Moon (301)", "moon", 4.903e12),
        ("Mars Barycenter (4)", "mars", 4.283e13),
        ("Venus (299)", "venus", 3.249e14),
    ],
)
def test_an_orbit_starts_from_the_nearest_row(centre, body, mu):
    times, rate = 60.0 * np.arange(20), np.sqrt(mu / 8e6**3)
    cos, sin, axes = np.cos(rate * times), np.sin(rate * times), [[1, 0, 0], [0, 0.6, 0.8]]
    states = 8e6 * np.hstack([np.c_[cos, sin] @ axes, rate * np.c_[-sin, cos] @ axes])
    path = saved(vectors(states, 9649 + times / DAY, frame=ECLIPTIC, centre=centre, scale="UT"))
    for seconds, row in ((-100, 0), (0, 0), (620, 10), (640, 11), (2000, 19)):
        found = read_orbit_state(path, NOON + timedelta(seconds=seconds))
        assert (found.centre, found.warnings) == (body, ())
        assert found.age == pytest.approx(seconds - times[row], abs=2e-6)
        assert_same(np.r_[found.position, found.velocity][None], in_eme2000(states[row]))
    states[-1, 5] += 1000  # in an OEM this would be a cut, but $$EOE shows that there is none
    path = saved(vectors(states, 9649 + times / DAY, centre=centre))
    assert "does not follow" in read_orbit_state(path, NOON + timedelta(hours=1)).warnings[0]


@pytest.mark.parametrize("centre", ["Solar System Barycenter (0)", "Earth-Moon Barycenter (3)"])
def test_no_orbit_is_round_a_barycentre_far_from_its_body(centre):
    with pytest.raises(InputError, match=r"line 3: the centre .* BARYCENTER is not supported"):
        read_orbit_state(saved(vectors(PATH, centre=centre)), NOON)


def test_joined_tables_are_chosen_by_their_target():
    targets = {
        "99942 Apophis (2004 MN4)": (99942, "apophis", "99942 Apophis", "2004 MN4"),
        "Sail (spacecraft) (-999)": (-999, "Sail", "Sail (spacecraft) (-999)"),
        "Mars (499)": (499, "Mars"),
        "(2010 TK7)": ("2010 TK7",),
        "2P/Encke": ("2p/encke",),
    }
    joined = "".join(vectors(PATH * n, target=name) for n, name in enumerate(targets, 1))
    for n, (name, words) in enumerate(targets.items(), 1):
        for word in words:
            found = read(joined, word)
            assert found.name == name
            assert_same(found.states, in_eme2000(PATH * n))
        assert read_orbit_state(saved(joined), NOON, word).position == pytest.approx(
            found.states[0, :3]
        )
    with pytest.raises(InputError, match="5 different objects"):
        read(joined)


@pytest.mark.parametrize(
    "content",
    [
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        "My notes: for the sail\n" + BARE.replace("\n", " \n\n"),
        TEXT.replace("=-", "=−"),
        TEXT.replace(".0000 TDB", " (TDB)"),
        vectors(PATH[::-1], DAYS[::-1]),
        CSV.replace("\n", ",,,\n"),
        CSV.replace(",", "\t"),
        re.sub(r"(?<=\d)\.(?=\d{4})", ",", CSV.replace(",", ";")),
        re.sub(r"[^,\n]+", r'"\g<0>"', CSV),
        re.sub(r"Calendar Date \(TDB\)", "", CSV),
        json.dumps({"result": TEXT}, indent=2),
    ],
    ids=range(11),
)
def test_a_table_may_be_saved_in_other_ways(content):
    assert_same((found := read(content)).states, in_eme2000(PATH))
    assert found.days == pytest.approx(DAYS, abs=1e-9)


def without(line, text=TEXT):
    return re.sub(rf"(?m)^{line}.*\n", "", text, count=1)


MATCHES = ' Multiple major-bodies match string "MARS*"\n\n  ID#  Name\n    4  Mars Barycenter\n'
REFUSED = [
    (TEXT.replace(": ICRF", ": FK4/B1950"), 'line 7: the frame "FK4/B1950"'),
    (TEXT.replace(": ICRF", ": Ecliptic of B1950.0"), "B1950.*REF_SYSTEM=ICRF"),
    (TEXT.replace(": ICRF", ": IAU_SUN body equator and node of date"), "body equator"),
    (TEXT.replace("ICRF", f"{OLD}Body Mean Equator and Node of Date"), "line 8: .*Body Mean"),
    (vectors(PATH, frame=list(PLANES)[3]).replace("ICRF/J2000", "FK4/B1950"), "FK4/B1950"),
    (TEXT.replace("ICRF", "ICRF/J2000.0"), 'no "Coordinate systm"'),
    (TEXT.replace("BODY CENTER", "Palomar Mountain"), "line 4: .*Palomar.*500@"),
    (vectors(PATH, centre="Jupiter (599)"), "line 3: the centre JUPITER"),
    (TEXT.replace("GEOMETRIC", "LT CORRECTED"), "line 6: .*VEC_CORR=NONE"),
    (TEXT.replace("KM-S", "M-S"), 'line 5: the units "M-S"'),
    (table(PATH[:, :3], names=VECTORS[:3]), "no VX, VY, VZ.*VEC_TABLE=2"),
    (table(PATH[:, :3], names=VECTORS[:3], layout="csv"), "no VX, VY, VZ.*VEC_TABLE=2"),
    (" Date__(UT)__HR:MN  R.A.\n$$SOE\n 2026-Jun-02 00:00  1\n$$EOE", "observer.*VECTORS"),
    *[
        (without(name), f'line 18: .* no "{name}" line')
        for name in ("Center body name", "Center-site name", "Output units", "Output type")
    ],
    (without("Reference frame"), 'no "Reference frame" line'),
    (without("Keplerian", elements(0, 1, 0, 0, 0, 0)), 'no "Keplerian GM" line'),
    (TEXT + without("JDTDB"), "names the time scale"),
    (elements(0, 1, 0, 0, 0, 0, gm="3E-4"), "line 5: expected a positive GM"),
    (elements(2, 1, 0, 0, 0, 150), "line 22: no orbit has"),
    (elements(0.5, 1e300, 0, 0, 0, 0), "far too large"),
    (TEXT.split("$$EOE")[0][:-5], "line 35: .*cut short"),
    (TEXT.split("$$EOE")[0] + TEXT, "cut short"),
    (TEXT[:300], r"no table \(\$\$SOE\)"),
    (TEXT + TEXT[:300], "the last header has no table"),
    (TEXT.replace("$$SOE", ""), r"line 36: this \$\$EOE has no"),
    (JSON[:-200], "not valid JSON"),
    (table([], []), "line 19: the table has no rows"),
    (TEXT.replace("E+08", "E+O8", 1), "line 20, X of this row: .* is not a number"),
    (JSON.replace("E+08", "E+999", 1), '"result", line 17, X of this row'),
    (without(" VX=.{22} VY"), "line 20: this row should have"),
    (without("2461224"), "line 24: this row should have"),
    (without("2461194"), "line 20: expected a row's date"),
    (CSV.replace("E+08,", "E+08", 1), "line 17: 10 values under 11"),
    (CSV.replace("2461194.041666667", "2461194.042"), "line 18: the Julian date"),
    (re.sub(r"(\.\d\d)\d{13}E", r"\1E", CSV), "three digits"),
    (vectors(PATH, DAYS + 30_000), "1900 to 2100"),
    (vectors(PATH, DAYS - 30_000, scale="UT"), "before 1962.*TDB"),
    (MATCHES, "several objects"),
    (json.dumps({"result": MATCHES}), "several objects"),
    ("JPL/DASTCOM    Small-body Index Search Results\n Matching small-bodies:", "several objects"),
    ('No ephemeris for target "Sail" after A.D. 2027-JAN-01', 'said: "No ephemeris.*2027'),
    ('{"error": "Bad dates", "signature": {"source": "NASA/JPL Horizons API"}}', "Bad dates"),
]


@pytest.mark.parametrize(("content", "words"), REFUSED, ids=range(len(REFUSED)))
def test_what_cannot_be_used_is_refused_by_name(content, words):
    with pytest.raises(InputError, match=f"^path.txt.*{words}"):
        read(content)
    with pytest.raises(InputError, match=words):
        read_orbit_state(saved(content), NOON)


@settings(max_examples=200)
@given(
    st.sampled_from([TEXT, BARE, CSV, JSON, elements(1.2, 1, 10, 20, 30, 40, scale="UT")]),
    st.randoms(use_true_random=True),
    st.text('0123456789E+-=,.:$\n "{(*', max_size=4) | st.text(max_size=3),
)
def test_damage_gives_states_or_an_input_error(text, random, junk):
    start = random.randrange(len(text))
    damaged = text[:start] + junk + text[start + random.choice([0, 1, 3, 80, 10_000]) :]
    with suppress(InputError):
        found = read(damaged)
        assert np.isfinite(found.states).all() and (np.diff(found.days) > 0).all()
    with suppress(InputError):
        read_orbit_state(saved(damaged), NOON)
