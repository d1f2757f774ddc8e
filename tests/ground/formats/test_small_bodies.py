"""The SBDB's and the MPC's records of one made-up orbit, in each of their layouts."""

import json

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from ground import InputError, load_mission
from ground.design.cruise.arrival import elements_of
from tests.ground.formats.horizons_tables import AU, DAY, TILT, assert_same, in_eme2000, read
from tests.support.scenarios import CASES

FILES = CASES.with_name("files")
K = 0.01720209895  # Gauss's constant
Q, E, TILTED, NODE, PERI, EPOCH, SINCE = 0.9, 0.4, 7.04321, 204.44321, 126.40321, 2461406.5, 150.25
A, TP = Q / (1 - E), EPOCH - SINCE  # 2027-01-01.0, and a perihelion on 2026-08-03.75
M = float(np.degrees(K * SINCE / A**1.5))
JPL = {"e": E, "a": A, "q": Q, "i": TILTED, "om": NODE, "w": PERI, "ma": M, "tp": TP}
MPC = {
    "eccentricity": E, "inclination": TILTED, "ascending_node": NODE,
    "argument_of_perihelion": PERI, "perihelion_distance": Q, "epoch": "2027-01-01.0",
}  # fmt: skip
SHORT = {"e": E, "i": TILTED, "Node": NODE, "Peri": PERI}
NAME = "12345 Sail (2099 AA)"
PLANET_LINE = (
    f"12345   19.1   0.15 K2711 {M:9.5f}  {PERI:9.5f}  {NODE:9.5f}  {TILTED:9.5f}  {E:9.7f}"
    f"  0.53649700 {A:11.7f}  0"
).ljust(166) + "(12345) Sail".ljust(28) + "20260101"  # fmt: skip
COMET_LINE = (
    f"0999P         2026 08  3.7500 {Q:9.6f}  {E:8.6f}  {PERI:8.4f}  {NODE:8.4f}  {TILTED:8.4f}"
    "  20270101  11.5  6.0  999P/Sail Two              MPC 1"
)


def expected():
    """Integrated from the perihelion, so that Kepler's equation has no part in it."""
    start = [Q, 0, 0, 0, K * np.sqrt((1 + E) / Q), 0]

    def rates(_, y):
        return np.append(y[3:], -K * K * y[:3] / np.linalg.norm(y[:3]) ** 3)

    end = solve_ivp(rates, (0, SINCE), start, "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
    ecliptic = Rotation.from_euler("ZXZ", [NODE, TILTED, PERI], degrees=True).apply(
        end.reshape(2, 3)
    )
    return in_eme2000(ecliptic @ TILT * [[AU], [AU / DAY]])


def lookup(without="", **orbit):
    elements = [{"name": k, "value": str(x)} for k, x in JPL.items() if k not in without.split()]
    orbit = {"epoch": str(EPOCH), "equinox": "J2000", "elements": elements} | orbit
    return {"object": {"fullname": NAME}, "orbit": orbit}


LAYOUTS = {
    "lookup": (lookup(), "Sail"),
    "lookup of a comet": (lookup("a ma"), 12345),
    "query": (
        {
            "fields": ["full_name", "epoch", *JPL],
            "data": [["  C/2099 B1", EPOCH, 1.2, *[None] * 7], [NAME, EPOCH, *JPL.values()]],
        },
        "2099 AA",
    ),
    "csv": (
        f"full_name,epoch_mjd,{','.join(JPL)}\n\"  {NAME}\",61406,{str([*JPL.values()])[1:-1]}\n",
        "sail",
    ),
    "service": ([MPC | {"number": 12345, "semimajor_axis": A, "mean_anomaly": M}], 12345),
    "service's comet": (
        [MPC | {"designation": "999P", "mean_anomaly": None, "perihelion_date": "2026-08-03.75"}],
        "999P",
    ),
    "extended": ([SHORT | {"Number": "(12345)", "Epoch": EPOCH, "a": A, "M": M}], 12345),
    "comets": (
        [
            SHORT
            | {"Designation_and_name": "999P/Sail", "Perihelion_dist": Q, "Epoch_year": 2027}
            | {"Epoch_month": 1, "Epoch_day": 1, "Year_of_perihelion": 2026}
            | {"Month_of_perihelion": 8, "Day_of_perihelion": 3.75}
        ],
        "999P",
    ),
    "mpc_orb": (
        [{"mpc_orb": [{
            "COM": {
                "coefficient_names": ["q", "e", "i", "node", "argperi", "peri_time"],
                "coefficient_values": [Q, E, TILTED, NODE, PERI, TP - 2400000.5],
            },
            "epoch_data": {"epoch": 61406.0, "timeform": "MJD"},
            "designation_data": {"permid": "12345"},
        }]}, 200],
        12345,
    ),
    "MPCORB.DAT": (f"Some orbits\n-----\n{PLANET_LINE}\n", "Sail"),
    "CometEls.txt": (COMET_LINE, "999P/Sail Two"),
}  # fmt: skip


def as_text(content):
    return content if isinstance(content, str) else json.dumps(content)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_state(layout):
    content, wanted = LAYOUTS[layout]
    found = read(as_text(content), wanted)
    assert (found.days.tolist(), found.warnings) == ([EPOCH - 2451545], ())
    rounding = {"MPCORB.DAT": 3e4, "CometEls.txt": 2e5}.get(layout, 100)
    assert_same(found.states, expected(), rounding, rounding * 2e-7)


@pytest.mark.parametrize("name", ["mpc-record", "sbdb-record"])
def test_a_record_is_a_target_or_a_first_orbit(name):
    mission = load_mission(FILES / f"{name}.toml")
    elements = elements_of(mission.target.rows[0])
    assert list(elements.values()) == pytest.approx([1.15, 0.12, 3.5, 80, 40], abs=1e-4)
    assert mission.target.name == "2099 AA"
    assert ("full-prec=true" in "".join(mission.warnings)) == (name == "sbdb-record")
    changes = {"cruise": None, "orbit.file": f"{name}.json", "guidance.change.a": 1}
    orbit = load_mission(FILES / f"{name}.toml", changes).orbit
    assert orbit.position == pytest.approx(mission.target.states(np.array([mission.day]))[0, :3])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lookup("ma tp"), "record 1: this orbit has no time of perihelion or mean anomaly"),
        (lookup(equinox="B1950"), "for B1950"),
        (lookup(epoch="soon"), "epoch: 'soon' is not a date"),
        (lookup(elements=None) | {"signature": {"source": "SBDB"}}, "not a whole answer"),
        ([MPC | {"eccentricity": "1.0003", "perihelion_date_jd": TP}], "has e = 1.0003"),
        ([MPC | {"semimajor_axis": 2.0, "mean_anomaly": 1}], "not those of one orbit"),
        ({"message": "no such object", "moreInfo": "doc/sbdb.html"}, 'said: "no such object"'),
        ({"list": [{"pdes": "73P-A"}], "signature": {"source": "(SBDB) API"}}, "such as: 73P-A"),
        (f"{PLANET_LINE}\n{PLANET_LINE[:99]}", "line 2: this is not a whole orbit"),
        (f"{PLANET_LINE}\n{COMET_LINE}", "holds 2 different objects"),
        ([{"epoch": "2027-01-01", "eccentricity": 0.1}], "no orbit in this file"),
    ],
)
def test_a_record_that_cannot_be_used_says_why(content, message):
    with pytest.raises(InputError, match=message):
        read(as_text(content))
