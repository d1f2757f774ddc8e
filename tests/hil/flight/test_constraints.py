"""Flights within pointing constraints, measured from the true attitude by scipy's rotations."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from gnc.events import Event, Mode
from gnc.messages.pointing import Steering
from ground import InputError, design_mission
from ground.designing import design_to_fly
from tests.support.constraints import (
    POLAR,
    RIGID,
    WHEELS,
    X,
    Y,
    Z,
    angles_deg,
    attitudes_of,
    clearances_deg,
    constrained,
    directions_of,
    flown,
    limit,
    random_constraints,
    text_with,
    true_clearances_deg,
)
from tests.support.scenarios import mission, sailgnc, sailgnc_json

RADIATOR = limit(Y, "sun", 60)
AT_ONCE = {"max_slew_deg_s": None}
FACING = {"law": "sun-pointing", "change": None}
BOTH_KINDS = pytest.mark.parametrize("kind", [{}, RIGID], ids=["direct", "rigid"])


def tilts_deg(steps):
    """Of each true normal from the one that was wanted a step before, by the nearer face."""
    angles = angles_deg(attitudes_of(steps[1:]).apply(Z), steps["command"]["wanted_normal"][:-1])
    return np.minimum(angles, 180 - angles)


def has_event(steps, event):
    return steps["command"]["events"] & int(event) > 0


def blind_design(made):
    """Its board is told of no constraint."""
    design = design_to_fly(made)
    design.table.sections["pointing"]["count"] = 0
    return design


@BOTH_KINDS
def test_roll_alone_keeps_a_radiator_from_the_sun(kind):
    made = constrained(RADIATOR, **kind)
    steps, checks, history = flown(made)
    clear = true_clearances_deg(steps, [RADIATOR])
    assert clear.min() > 0 and not has_event(steps, Event.CONSTRAINED).any()
    assert checks["constraint 1"].worst == pytest.approx(60 + clear.min())
    blind_steps, blind_checks, free = flown(made, blind_design(made))
    breaches = (true_clearances_deg(blind_steps, [RADIATOR]) < 0).sum()
    assert blind_checks["constraint 1"].failures == breaches > 50
    assert history.outcomes["a_km"] > 0.98 * free.outcomes["a_km"]


def test_the_least_of_the_normal_is_given_up():
    constraints = [limit(X, "nadir", most=35), limit([0, 1, 1], "sun", 100), limit(Z, "sun", 90)]
    steps, _, _ = flown(constrained(*constraints, sail=AT_ONCE, step_s=2, duration_orbits=1))
    assert true_clearances_deg(steps, constraints).min() > 0
    trials, tilts = Rotation.random(100_000, random_state=0), tilts_deg(steps)
    assert has_event(steps, Event.CONSTRAINED)[:-1][tilts > 0.2].all() and tilts.max() > 15
    for row in range(0, len(tilts), 500):
        clear = clearances_deg(trials, constraints, lambda to, r=row: directions_of(steps[r], to))
        angles = angles_deg(trials[clear > 0].apply(Z), steps["command"]["wanted_normal"][row])
        assert tilts[row] < np.minimum(angles, 180 - angles).min() + 0.5


@BOTH_KINDS
def test_a_slew_goes_round_a_cone_that_lies_straight_across_it(kind):
    """+X is to go from the zenith to the nadir, and a cone round the velocity is in the way."""
    constraints = [limit(X, "velocity", 70), limit(Y, "velocity", 40), limit(Z, "sun", 30)]
    point = {"do": "point", "for_s": 300, "axis": X, "to": "nadir", "at_s": 2500}
    commands = [point, point | {"axis": [-1, 0, 0], "at_s": 6500}]
    steps, checks, _ = flown(constrained(*constraints, commands=commands, **kind))
    assert true_clearances_deg(steps, constraints).min() > 0
    assert [name for name, check in checks.items() if not check.passed] == []


@BOTH_KINDS
def test_a_slew_leaves_a_pocket_by_a_waypoint(kind):
    """The Sun starts along −Z, in a horseshoe of cones that opens away from where it is to go."""
    azimuths = np.radians([-120, -60, 0, 60, 120])
    constraints = [limit([np.cos(x), np.sin(x), -1.2], "sun", 25) for x in azimuths]
    point = {"do": "point", "axis": X, "to": "sun", "at_s": 0}
    steps, _, _ = flown(constrained(*constraints, commands=[point], duration_orbits=0.5, **kind))
    assert true_clearances_deg(steps, constraints).min() > 0
    assert angles_deg(attitudes_of(steps)[-1].apply(X), directions_of(steps[-1], "sun")) < 0.5


def test_a_request_never_outranks_a_constraint():
    point = {"do": "point", "axis": Y, "to": "sun", "at_s": 0}
    made = constrained(RADIATOR, commands=[point], duration_orbits=0.3)
    steps, checks, _ = flown(made)
    assert 0 < true_clearances_deg(steps, [RADIATOR])[-1] < 0.2
    assert has_event(steps, Event.CONSTRAINED)[-1] and checks["constraint 1"].passed
    assert any("command 1" in x and "constraint 1" in x for x in design_mission(made).warnings)


@BOTH_KINDS
def test_the_constraints_and_limits_hold_in_the_safe_mode(kind):
    constraints = [limit(X, "nadir", most=50), RADIATOR]
    fault = {"kind": "nan-state", "at_s": 1000, "for_s": 3000}
    made = constrained(*constraints, faults=[fault], sail={"max_cone_deg": 80}, **kind)
    steps, _, _ = flown(made)
    attitudes = attitudes_of(steps)
    assert (steps["command"]["mode"] == Mode.SAFE).sum() * made.step >= 3000
    assert true_clearances_deg(steps, constraints).min() > 0
    assert angles_deg(attitudes.apply(Z), steps["truth"]["ray"]).max() < 80
    turns = np.degrees((attitudes[:-1].inv() * attitudes[1:]).magnitude())
    assert turns.max() <= 0.5 * made.step


def starting_with_the_sun_along(axis, **changes):
    sun = -flown(constrained(RADIATOR, duration_orbits=0.01))[0]["truth"]["ray"][0]
    start = np.roll(Rotation.align_vectors([sun], [axis])[0].as_quat(), 1).tolist()
    return constrained(RADIATOR, attitude=WHEELS | {"quaternion": start}, step_s=2, **changes)


def test_a_start_in_breach_gets_out_by_the_shortest_way_and_is_excused_only_so_long():
    made = starting_with_the_sun_along([0.2, 1, 0.3])
    steps, checks, _ = flown(made)
    clear, attitudes = true_clearances_deg(steps, [RADIATOR]), attitudes_of(steps)
    out = int(np.argmax(clear > 0))
    path = np.degrees((attitudes[:out].inv() * attitudes[1 : out + 1]).magnitude()).sum()
    assert clear[0] < -35 and path < 1 - clear[0] and clear[out:].min() > 0
    assert checks["constraint 1"].passed
    assert steps["command"]["steering"][0] & int(Steering.ESCAPING)
    design = blind_design(made)
    design.table.vehicle["max_turn"] = 1e-9  # so it stays in breach
    assert 0 < flown(made, design)[1]["constraint 1"].first_failure * made.step < 3400


def test_a_station_is_followed_only_in_its_view_and_from_the_moment_that_it_rises():
    antenna = limit(X, "svalbard", most=40, only_in_view=True)
    made = constrained(antenna, stations=[POLAR | {"min_elevation_deg": 5}], **RIGID)
    steps, checks, _ = flown(made)
    truth = steps["truth"]
    sites, zeniths = made.pointing.constraints[0].direction.station.sites(truth["time"])
    is_seen = angles_deg(truth["position"] - sites, zeniths) < 85
    angles = angles_deg(attitudes_of(steps).apply(X), sites - truth["position"])
    assert is_seen.sum() > 200 and angles[is_seen].max() < 40 < 50 < angles.max()
    assert checks["constraint 1"].worst == pytest.approx(angles[is_seen].max())


def test_the_free_roll_goes_to_the_arrays_but_not_for_a_small_gain():
    def rolled(side_watts):
        arrays = [{"normal": [0, 0, -1], "watts": 60}, {"normal": X, "watts": side_watts}]
        power = {"arrays": arrays, "load_w": 1, "battery_wh": 400}
        guidance = {"law": "fixed", "change": None, "normal": [0.3, -1, 0.4]}
        steps, _, _ = flown(constrained(power=power, guidance=guidance, duration_orbits=0.4))
        attitudes = attitudes_of(steps)
        sun = attitudes[-1].inv().apply(-steps["truth"]["ray"][-1])
        return abs(np.degrees(np.arctan2(sun[1], sun[0])))

    assert rolled(60) < 10 < 30 < rolled(0.5)


def test_the_free_roll_keeps_the_star_tracker_off_the_sun_and_the_earth():
    tracker = {"boresight": X, "noise_deg": 0.01, "sun_keep_out_deg": 35, "body_keep_out_deg": 20}
    made = constrained(RADIATOR, sensors={"star_tracker": tracker}, **RIGID)
    zones = limit(X, "sun", 35), limit(X, "nadir", 64 + 20)
    assert true_clearances_deg(flown(made)[0], [*zones, RADIATOR]).min() > 0
    design = design_to_fly(made)
    design.table.sections["pointing"]["tracker"]["max_rate"] = 0.0  # as if there were none
    assert true_clearances_deg(flown(made, design)[0], zones).min() < -10


@pytest.mark.parametrize(
    ("example", "constraint"),
    [("l1-heliogyro", limit([1, 0.2, 0], "nadir", 60)), ("l1-parking", limit(X, "sun", 95))],
)
def test_constraints_hold_between_the_sun_and_a_planet(example, constraint):
    made = mission(example, constraints=[constraint], duration_days=60, duration_orbits=None)
    _, checks, history = flown(made)
    assert checks["constraint 1"].passed and history.goal.passed


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"sail": {"max_slew_deg_s": 0.02}}, "sail.max_slew_deg_s"),
        ({"step_s": 600}, "step_s"),
        (RIGID | {"attitude": WHEELS | {"inertia_kg_m2": [100, 100, 199]}}, "wheels"),
    ],
)
def test_design_foretells_a_breach_and_the_flight_fails(changes, cause):
    antenna = limit(X, "nadir", most=12)
    made = constrained(antenna, **changes)
    foreseen = design_mission(made).facts["foreseen_failures"]
    assert any("constraint 1" in text and cause in text for text in foreseen)
    assert not flown(made)[1]["constraint 1"].passed


@BOTH_KINDS
def test_design_foretells_nothing_of_a_sound_flight(kind):
    facts = design_mission(constrained(limit(X, "nadir", most=12), **kind)).facts
    assert facts["foreseen_failures"] == [] and 0.3 < facts["pointing"]["share_of_force"] < 0.95


def test_a_run_survives_a_restart_and_shows_what_the_constraints_did():
    constraints = limit(Z, "velocity", 50), RADIATOR
    keys = {"faults": [{"kind": "restart-board", "at_step": 150}], "duration_orbits": 0.7}
    Path("scenario.toml").write_text(
        text_with(*constraints, sail={"back_in_sunlight": False}, **keys)
    )
    assert sailgnc("fly", "scenario.toml", "--out", "run").exit_code == 0
    rows = np.genfromtxt("run/steps.csv", delimiter=",", names=True)
    attitudes = Rotation.from_quat(np.column_stack([rows[f"true_q{x}"] for x in "xyzw"]))
    columns = {"sun": "to_sun_{}", "velocity": "v{}_km_s"}

    def toward(to):
        return np.column_stack([rows[columns[to].format(x)] for x in "xyz"])

    assert clearances_deg(attitudes, constraints, toward).min() > 0
    assert "Pointing constraints" in Path("run/report.html").read_text()
    step = int(rows["given_up_deg"].argmax())
    limits = {x["name"]: x for x in sailgnc_json("explain", "run", "--step", step)["limits"]}
    assert "+Z at least 50° from the velocity" in limits["constraint"]["text"]
    assert limits["constraint"]["change"] == pytest.approx(rows["given_up_deg"][step])


@pytest.mark.validate
@BOTH_KINDS
def test_random_constraints_are_kept_or_their_breach_is_foretold(kind):
    kept, wrong, count = 0, 0, 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        constraints, orbit = random_constraints(rng), {"ltan_h": float(rng.uniform(0, 24))}
        try:
            made = constrained(*constraints, orbit=orbit, **kind)
        except InputError:
            continue
        design = design_mission(made)
        steps, checks, _ = flown(made, design)
        holds = bool(true_clearances_deg(steps, constraints).min() >= 0)
        assert holds == all(check.passed for check in checks.values())
        is_foretold = any("constraint" in text for text in design.facts["foreseen_failures"])
        kept, wrong, count = kept + holds, wrong + (holds == is_foretold), count + 1
    print(json.dumps({"flown": count, "kept": kept, "wrongly foretold": wrong}))
    assert kept >= 0.95 * count and wrong <= 1
