"""[[constraints]] and [[stations]]: what is refused, and what `plan` says of the rest."""

import math
import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from gnc.pointing.directions import toward
from ground import InputError
from ground.design.plan.mission_plan import plan_mission
from ground.design.pointing.room import coasting_track
from tests.support.constraints import (
    POLAR,
    RIGID,
    WHEELS,
    X,
    Y,
    Z,
    angles_deg,
    clearances_deg,
    constrained,
    flown,
    limit,
    random_constraints,
)
from tests.support.scenarios import mission

SLEWS = RIGID | {"attitude": WHEELS | {"slews": [{"at_s": 10, "offset_deg": [5, 0, 0]}]}}
DARK_BACK = {"sail": {"back_in_sunlight": False}}


@pytest.mark.parametrize(
    ("constraints", "changes", "message"),
    [
        ([limit([0, 0, 0], "sun", 10)], {}, "constraints.axis: this is zero"),
        ([limit(X, "moon", 10)], {}, 'constraints.to: "moon" is none of "sun"'),
        ([limit(X, "sun")], {}, "constraint 1 forbids nothing"),
        ([limit(X, "sun", 50, 40)], {}, "constraints.min_deg: constraint 1 leaves no room"),
        ([limit(X, "sun", 50, only_in_view=True)], {}, "not measured to a station"),
        ([limit(X, "sun", 10, 170)] * 7, {}, "at most 12 bounds"),
        ([], {"stations": [POLAR, POLAR]}, '"Svalbard" already names a direction'),
        ([limit(X, "sun", 50)], SLEWS, "attitude.slews: an offset needs the roll"),
        (
            [limit(X, "sun", most=30), limit(Z, "nadir", 10), limit(Y, "sun", most=40)], {},
            r"constraint 1 \(\+X within 30° of the Sun\) and constraint 3 .* cannot both hold."
            " The best attitude misses by 10°",
        ),
        ([limit(Z, "sun", most=60)], DARK_BACK, "1 .* and sail.back_in_sunlight .* both"),
        (
            [limit(X, "sun", most=30)], {"sail": {"max_cone_deg": 50}},
            "constraint 1 .* and sail.max_cone_deg .* both",
        ),
        (
            [limit(X, "nadir", 5), *(limit(axis, "sun", most=50) for axis in (X, Y, Z))], {},
            r"constraint 2 \(.*\), constraint 3 .* and constraint 4 .* all hold.* by 4\.[78]",
        ),
    ],
)  # fmt: skip
def test_bad_constraints_are_refused_by_name(constraints, changes, message):
    with pytest.raises(InputError, match=message):
        constrained(*constraints, **changes)


@pytest.mark.parametrize(
    ("example", "changes", "message"),
    [
        ("l1-parking", {"constraints": [limit(X, "velocity", 9)]}, "at rest in the rotating frame"),
        ("l1-parking", {"stations": [POLAR]}, r"stations: a station needs .* \[orbit\]"),
        ("cruise-mars", {"constraints": [limit(X, "nadir", 9)]}, "no planet below"),
        ("cruise-mars", {"constraints": [limit(X, "sun", 99), limit(X, "sun", most=9)]}, "both"),
    ],
)
def test_other_regimes_refuse_what_has_no_meaning_there(example, changes, message):
    with pytest.raises(InputError, match=message):
        mission(example, **changes)


def test_a_conflict_that_comes_only_with_the_season_is_refused():
    """The Sun lies near this orbit's pole at first, and J2 then turns the orbit away."""
    pair = limit(Z, "sun", 170), limit(X, "nadir", most=30)
    orbit = {"i_deg": 66, "ltan_h": 18}
    assert constrained(*pair, orbit=orbit).pointing.room > 0
    with pytest.raises(InputError, match=r"constraint 1 .* and constraint 2") as refusal:
        constrained(*pair, orbit=orbit, duration_orbits=900)
    assert float(re.search(r"at ([\d,]+) s", str(refusal.value))[1].replace(",", "")) > 1e6


def test_the_room_is_that_of_brute_force():
    trials, rng = Rotation.random(60_000, random_state=0), np.random.default_rng(1)
    for _ in range(8):
        constraints = random_constraints(rng)
        try:
            made = constrained(*constraints, duration_orbits=1e-6, step_s=0.01)
        except InputError as error:
            room = -float(re.search(r"misses by ([\d.]+)°", str(error))[1])
            made = constrained(duration_orbits=1e-6, step_s=0.01)
        else:
            room = math.degrees(made.pointing.room)
        track = coasting_track(made)
        now = {"sun": -track.rays, "nadir": -track.positions, "velocity": track.velocities}
        found = clearances_deg(trials, constraints, {k: v[0] for k, v in now.items()}.get).max()
        assert found <= room + 0.3 and (room < 0 or found > room - 3)


def test_the_coasting_track_is_the_flights():
    made = constrained(limit(X, "sun", 5), orbit={"i_deg": 50}, duration_orbits=30, step_s=60)
    truth, track = flown(made)[0]["truth"][-1], coasting_track(made)
    poles = np.cross(truth["position"], truth["velocity"]), np.cross(*track[1:3])[-1]
    assert angles_deg(*poles) < 0.1  # of the 7° by which J2 has turned it
    assert angles_deg(truth["ray"], track.rays[-1]) < 0.01


def test_a_station_is_where_sidereal_time_puts_it_on_the_ground_and_the_board():
    """The epoch is J2000.0 in UT1, when Greenwich was 280.4606° east of the equinox."""
    station = {"name": "gulf", "latitude_deg": 0, "longitude_deg": 10, "altitude_m": 1000}
    made = constrained(limit(X, "Gulf", 5), stations=[station], epoch="2000-01-01T12:00:00Z")
    direction, track = made.pointing.constraints[0].direction, coasting_track(made).rows([-1])
    angle = math.radians(290.4606 + 360.985612 * track.times[0] / 86_400)
    site = 6_379_137 * np.array([math.cos(angle), math.sin(angle), 0])
    on_board = toward(direction.record(), track.times[0], *(tuple(x[0]) for x in track[1:]))
    for found in (direction.along(track)[0], np.array(on_board)):
        assert angles_deg(found, site - track.positions[0]) < 0.01


def test_plan_says_what_a_flight_loses():
    costly, keys = (
        limit(Z, "velocity", 50),
        {"sail": {"max_slew_deg_s": None}, "duration_orbits": 1},
    )
    free = constrained(limit(Y, "sun", 60), **keys)
    assert plan_mission(free).constraint_cost == (1, 0, 0)
    made = constrained(costly, sail=keys["sail"] | DARK_BACK["sail"], duration_orbits=1)
    kept = flown(made)[2].outcomes["a_km"] / flown(free)[2].outcomes["a_km"]
    assert kept < 0.95
    assert plan_mission(made).constraint_cost.share_kept == pytest.approx(kept, abs=0.01)
