"""The C interface on Earth-fixed fixes in GPS time. ERFA and astropy make the fixes."""

import ctypes
import re
import subprocess
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import GCRS, ITRS, CartesianDifferential, CartesianRepresentation
from astropy.time import Time
from astropy.utils import iers

from gnc.core import FlightCore
from gnc.events import MEANINGS, Event, Mode
from gnc.messages.step import Command, State
from ground.astro.bodies import BODIES
from ground.astro.orientation import GCRF, body_axes, spin_axis, spin_rate
from ground.designing import design_to_fly
from ground.export.activated import activated_table
from ground.export.boards import BOARDS
from ground.export.header import initialiser
from ground.export.interface import Aim, Ask, Fix, OrbitEstimate
from ground.export.notes import exported_table, gps_seconds
from ground.export.package import export_mission
from hil import simulate
from hil.plant.plant import build_plant
from tests.support.boards import boards, needs
from tests.support.c_core import Core, shared_library
from tests.support.climbs import bench_climb, closed_loop
from tests.support.scenarios import REPOSITORY, mission, sailgnc_json, scenario_file
from tests.support.wrong_states import CLOCKS, mistaken, sensed_states

pytestmark = needs("native")
EARTH, ARCSECOND = BODIES["earth"], np.radians(1 / 3600)
FAULTS = sum(event for event, meaning in MEANINGS.items() if meaning.severity == "fault")
NOISE = {"position_noise_km": 0.01, "velocity_noise_m_s": 0.05}
RECEIVER = {"navigation": {"filter": True} | NOISE, "truth": NOISE}
COLD = {"guidance": {"seed": "none"}}
FLIGHTS = {
    "filtered": ("acs3-raise-circular", RECEIVER | COLD),
    "exact": ("acs3-raise-circular", COLD),
    "trusting": ("acs3-raise-circular", COLD | {"navigation": {"filter": True}}),
    "weak": ("acs3-raise-circular", RECEIVER | COLD | {"truth": NOISE | {"lightness_factor": 0.8}}),
    "moon": ("lunar-keeping", COLD),
    "l1": ("l1-heliogyro", {}),
}


# It takes the place of the export's example. Half way it sets a goal, and then restarts.
ON_A_BOARD = """#include <math.h>
#include "sailgnc.h"
static const double fixes[] = %s, expected[] = %s;
static struct sailgnc_core core;
static uint8_t memory[SAILGNC_MEMORY_BYTES];
int main(void) {
    struct sailgnc_command command;
    struct sailgnc_goal goal = {.a_km = {SAILGNC_ASK_TARGET, 7000, 0}};
    sailgnc_init(&core);
    if (sailgnc_load(&core, sailgnc_table, sailgnc_table_bytes)) return 1;
    for (int i = 0; i < 120; i++) {
        const struct sailgnc_fix *fix = (const void *)(fixes + 7 * i);
        if (i == 60 && sailgnc_set_goal(&core, &goal)) return 2;
        size_t size = i == 70 ? sailgnc_save(&core, memory) : 0;
        if (size && sailgnc_load(&core, sailgnc_table, sailgnc_table_bytes)) return 3;
        if (size && sailgnc_restore(&core, memory, size)) return 4;
        double now = fix->gps_seconds;
        if (sailgnc_step_gps(&core, now, i %% 6 ? NULL : fix, NULL, &command)) return 5;
        for (int k = 0; k < 4; k++)
            if (!(fabs(command.quaternion[k] - expected[4 * i + k]) < 1e-6)) return 6;
    }
    return 0;
}
"""


@cache
def flight_of(name):
    flight = mission(FLIGHTS[name][0], **FLIGHTS[name][1])
    return flight, design_to_fly(flight)


def table(name, **changes):
    flight, design = flight_of(name)
    later = mission(FLIGHTS[name][0], **FLIGHTS[name][1], **changes) if changes else flight
    return exported_table(design.table, later)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    tables = [flight_of(name)[1].table for name in ("filtered", "exact", "l1")]
    return shared_library(tables, tmp_path_factory.mktemp("receiver"))


def fixes_of(flight, states):
    days, fixes = flight.day + states["time"] / 86_400, Fix.zeros(len(states))
    axes, spin = body_axes(EARTH, days), spin_rate(EARTH) * spin_axis(EARTH, days)
    relative = states["velocity"] - np.cross(spin, states["position"])
    fixes["gps_seconds"] = gps_seconds(flight.epoch) + states["time"]
    fixes["position"] = np.einsum("nij,nj->ni", axes, states["position"])
    fixes["velocity"] = np.einsum("nij,nj->ni", axes, relative)
    return fixes


@cache
def recorded(name, count=400):
    flight, design = flight_of(name)
    states = sensed_states(flight, design, count)
    return states, fixes_of(flight, states)


def step(core, now, fix=None, measured=None, layout=Command.dtype):
    command = np.zeros(1, layout)
    return core.call("step_gps", float(now), fix, measured, command), command


def fly(core, fixes, every=6, clock=0.0):
    """The statuses, and the commands."""
    done = []
    for index, now in enumerate(fixes["gps_seconds"] + clock):
        fix = fixes[index : index + 1].copy()
        fix["gps_seconds"] = now
        done.append(step(core, now, None if index % every else fix))
    return {status for status, _ in done}, np.concatenate([command for _, command in done])


def estimate_of(core):
    estimate = OrbitEstimate.zeros(1)
    assert core.call("get_estimate", estimate) == "OK"
    return estimate[0]


def test_the_manuals_program_climbs_as_the_bench_does_on_one_fix_a_minute():
    keys = RECEIVER | COLD | {"duration_days": 0.5}
    scenario = scenario_file("acs3-raise-circular", **keys)
    made = sailgnc_json("export", scenario, "--board", "native", "--out", "flight")
    assert "10 m and 0.05 m/s" in made["receiver"]
    page = (REPOSITORY / "docs/receiver.md").read_text()
    Path("steer.c").write_text(re.search(r"```c\n(.*?)```", page, re.S)[1])
    subprocess.run(re.search("^gcc .*", page, re.M)[0] + " -Wall -Werror", shell=True, check=True)
    header = Path("flight/sailgnc.h").read_text()
    assert f"SAILGNC_EPOCH_GPS_SECONDS {2216 * 604_800 + 432_018}.0 " in header
    assert 'SAILGNC_EPOCH_UTC "2022-07-01T00:00:00Z"' in header
    assert "SAILGNC_STEP_SECONDS 10.0 " in header

    flight, commands = mission("acs3-raise-circular", **keys), []
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen("./steer", **pipes, text=True) as program:

        def answer(index, state):
            week, seconds = divmod(CLOCKS["gps"] + state["time"][0], 604_800)
            fix = [] if index % 6 else fixes_of(flight, state).view(float)[1:]
            print(int(week), seconds, *fix, file=program.stdin, flush=True)
            mode, events, *quaternion = map(float, program.stdout.readline().split())
            commands.append(command := Command.zeros(1))
            command["mode"], command["events"], command["quaternion"] = mode, events, quaternion
            command["lightness"] = 1
            return command

        climb = closed_loop(flight, design := design_to_fly(flight), answer)
        assert program.communicate() == ("", "")
    expected = bench_climb(flight, design)
    assert expected == pytest.approx(1e3 * simulate(flight).outcomes["a_km"], rel=0.2)
    assert climb == pytest.approx(expected, rel=0.001)
    assert (np.concatenate(commands)["mode"] == Mode.GUIDANCE).all()
    assert not (np.concatenate(commands)["events"] & FAULTS).any()


@pytest.mark.validate
def test_the_attitude_loop_flies_on_its_sensors_and_one_fix_a_minute(tmp_path):
    keys = {"duration_days": 0.3, "navigation": RECEIVER["navigation"], "truth": NOISE}
    flight = mission("acs3-wheels", **keys)
    design, layout = design_to_fly(flight), flight.messages.command
    core = Core(shared_library([design.table], tmp_path), exported_table(design.table, flight))

    def answer(index, state):
        fix = None if index % 30 else fixes_of(flight, state)
        now, state["position"], state["time"] = CLOCKS["gps"] + state["time"][0], 0, 0
        status, command = step(core, now, fix, state, layout)
        assert (status, command["events"] & FAULTS) == ("OK", 0)
        return command

    assert closed_loop(flight, design, answer) == pytest.approx(
        bench_climb(flight, design), rel=0.02
    )
    status, command = step(core, CLOCKS["gps"] + flight.duration, layout=layout)
    assert (status, command["mode"]) == ("NEEDS_SENSORS", Mode.SAFE)


@pytest.mark.parametrize("board", boards(*BOARDS, marks=[pytest.mark.validate]))
def test_every_board_steers_on_fixes_and_takes_a_goal_as_this_machine_does(folder, board):
    core, fixes, goal = Core(folder, table("filtered")), recorded("filtered")[1], Aim.zeros(13)
    before, goal[3] = fly(core, fixes[:60])[1], (Ask.TARGET, 7000, 0)
    assert core.call("set_goal", goal) == "OK"
    expected = np.append(before, fly(core, fixes[60:120])[1])["quaternion"].ravel()
    export_mission(flight_of("filtered")[0], board, "out")
    source = ON_A_BOARD % (initialiser(fixes[:120].view(float)), initialiser(expected))
    Path("out/example.c").write_text(source)
    subprocess.run(["make", "-C", "out", "run"], check=True)


@pytest.mark.parametrize("year", [1985, 2005, 2016, 2024, 2060, 2099])
def test_the_conversions_agree_with_erfa_through_a_year(folder, year):
    epoch = datetime(year, 7, 1, tzinfo=UTC)
    core, flight = (
        Core(folder, table("exact", epoch=epoch)),
        mission("acs3-raise-circular", epoch=epoch),
    )
    states = recorded("exact")[0].copy()
    states["time"] = np.linspace(0, 365 * 86_400, len(states))
    axes, state, fix = np.zeros((3, 3)), State.zeros(1), Fix.zeros(1)
    turns = body_axes(EARTH, flight.day + states["time"] / 86_400)
    for true, true_fix, turn in zip(
        states[:, None], fixes_of(flight, states)[:, None], turns, strict=True
    ):
        assert core.call("earth_axes", true_fix["gps_seconds"][0], axes) == "OK"
        assert np.linalg.norm(axes - turn) / np.sqrt(2) < 0.02 * ARCSECOND
        assert (
            core.call("state_of_fix", true_fix, state)
            == core.call("fix_of_state", true, fix)
            == "OK"
        )
        for ours, theirs in ((state, true), (fix, true_fix)):
            assert np.linalg.norm(ours["position"] - theirs["position"]) < 0.7
            assert np.linalg.norm(ours["velocity"] - theirs["velocity"]) < 1e-3
        assert state["time"] == pytest.approx(true["time"], abs=1e-6)
        assert fix["gps_seconds"] == true_fix["gps_seconds"]


def test_the_conversions_agree_with_astropy(folder):
    states, state, core = recorded("exact")[0][::20], State.zeros(1), Core(folder, table("exact"))
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        times = Time("2022-07-01", scale="utc") + states["time"] * units.s
        r, v = (states[name] @ GCRF.T for name in ("position", "velocity"))
        moving = CartesianDifferential(v.T * units.m / units.s)
        inertial = GCRS(CartesianRepresentation(r.T * units.m, differentials=moving), obstime=times)
        fixed, fixes = inertial.transform_to(ITRS(obstime=times)), Fix.zeros(len(states))
    fixes["gps_seconds"], fixes["position"] = times.gps, fixed.cartesian.xyz.si.value.T
    fixes["velocity"] = fixed.velocity.d_xyz.si.value.T
    for true, fix in zip(states, fixes[:, None], strict=True):
        assert core.call("state_of_fix", fix, state) == "OK"
        assert state["time"][0] == pytest.approx(true["time"], abs=1e-6)
        assert np.linalg.norm(state["position"] - true["position"]) < 0.7
        assert np.linalg.norm(state["velocity"] - true["velocity"]) < 1e-3


def test_a_published_fix_converts_as_vallado_gives_it(folder):
    """Fundamentals of Astrodynamics and Applications, at 2004-04-06T07:51:28.386009 UTC."""
    core = Core(folder, table("exact", epoch=datetime(2004, 4, 1, tzinfo=UTC)))
    fix, state, epoch = Fix.zeros(1), State.zeros(1), ctypes.c_double()
    fix["gps_seconds"] = 1265 * 604_800 + 2 * 86_400 + 28_288.386009 + 13
    fix["position"] = -1_033_479.3830, 7_901_295.2754, 6_380_356.5958
    fix["velocity"] = -3225.636520, -2872.451450, 5531.924446
    assert core.call("state_of_fix", fix, state) == core.call("epoch", ctypes.byref(epoch)) == "OK"
    assert state["time"] == fix["gps_seconds"] - epoch.value
    assert state["time"][0] == pytest.approx(5 * 86_400 + 28_288.386009, abs=1e-6)
    assert state["position"][0] == pytest.approx([5_102_509.6, 6_123_011.5, 6_378_136.3], abs=0.7)
    assert state["velocity"][0] == pytest.approx([-4743.2196, 790.5366, 5533.7562], abs=1e-3)


def test_a_fix_at_every_step_steers_as_the_state_does_with_no_filter(folder):
    states, fixes = recorded("exact")
    core, plain = Core(folder, table("exact")), Core(folder, table("exact"))
    for state, fix in zip(states[:, None], fixes[:, None], strict=True):
        measured = State.zeros(1)
        measured["quaternion"] = state["quaternion"]
        status, command = step(core, fix["gps_seconds"][0], fix, measured)
        expected = np.frombuffer(plain.command("step", state), Command.dtype)
        assert (status, command["step"], command["events"]) == (
            "OK",
            state["step"],
            expected["events"],
        )
        np.testing.assert_allclose(command["quaternion"], expected["quaternion"], atol=1e-4)
    status, command = step(core, fix["gps_seconds"][0] + 10)
    assert (status, command["mode"]) == ("NEEDS_FILTER", Mode.SAFE)
    assert core.call("get_estimate", OrbitEstimate.zeros(1)) == "NEEDS_FILTER"


def test_the_estimate_is_within_its_bounds_on_late_fixes_and_an_unsteady_clock(folder):
    """The truth runs each second. Calls are 9 to 11 s apart, and are given the latest fix."""
    flight, design = flight_of("weak")
    fine = mission(FLIGHTS["weak"][0], **FLIGHTS["weak"][1], step_s=1)
    core, world = Core(folder, table("weak")), build_plant(fine, design)
    assert core.call("get_estimate", OrbitEstimate.zeros(1)) == "NO_ESTIMATE"
    rng, due, errors = np.random.default_rng(0), 0, []
    for second in range(20_000):
        state = np.frombuffer(bytearray(world.sense(second)), State.dtype)
        fix = fix if second % 61 else fixes_of(flight, state)  # noqa: F821
        if second == due:
            measured = state if rng.random() < 0.5 else None
            status, command = step(core, CLOCKS["gps"] + second, fix, measured)
            assert (status, command["mode"], command["events"] & FAULTS) == ("OK", Mode.GUIDANCE, 0)
            estimate, true, due = estimate_of(core), world.true_states[0], due + rng.integers(9, 12)
            assert estimate.time == second
            errors += [
                (estimate[n] - true[n]) / estimate[f"{n}_sigma"] for n in ("position", "velocity")
            ]
        world.advance(command, second)
    assert 0.4 < np.sqrt(np.mean(np.square(errors))) < 1.5
    assert abs(estimate.thrust_scale - 0.8) < 3 * estimate.thrust_scale_sigma < 0.1
    assert second - 61 - 11 <= estimate.measured_at <= second
    assert estimate.position_sigma.max() < 5


def test_a_filter_that_is_told_of_no_noise_still_steers(folder):
    statuses, commands = fly(Core(folder, table("trusting")), recorded("filtered")[1])
    assert (statuses, set(commands["mode"])) == ({"OK"}, {Mode.GUIDANCE})


@pytest.mark.parametrize(
    "clock",
    [CLOCKS["unix"], CLOCKS["j2000"], 0.0, 432_018.0, CLOCKS["gps"] - 1024 * 604_800, np.nan],
    ids=["unix", "j2000", "mission", "of-week", "rolled-over", "nan"],
)
def test_another_clock_is_a_fault_at_every_step_until_it_is_put_right(folder, clock):
    core, fixes = Core(folder, table("filtered")), recorded("filtered")[1]
    _, commands = fly(core, fixes[:120], clock=clock - CLOCKS["gps"])
    assert (commands["mode"] == Mode.SAFE).all()
    assert (commands["events"] & FAULTS).all()
    _, commands = fly(core, fixes[120:])
    assert (commands["mode"][2:] == Mode.GUIDANCE).all()


@pytest.mark.parametrize("mistake", ["inertial", "km", "km/s"])
def test_a_fix_in_the_wrong_axes_or_unit_is_a_fault(folder, mistake):
    states, fixes = (part.copy() for part in recorded("filtered"))
    if mistake == "inertial":
        fixes["position"], fixes["velocity"] = states["position"], states["velocity"]
    else:
        fixes = mistaken(fixes, mistake)
    _, commands = fly(Core(folder, table("filtered")), fixes)
    wrong = commands[18 * (mistake == "inertial") :]
    assert (wrong["mode"] == Mode.SAFE).all()
    assert (wrong["events"] & FAULTS).all()


@pytest.mark.parametrize("mistake", [*CLOCKS, "km", "km/s", "earth-fixed"])
@pytest.mark.parametrize("name", ["exact", "filtered"])
def test_a_mistaken_state_is_the_same_fault_in_c_as_in_python(folder, name, mistake):
    states = [state.tobytes() for state in mistaken(recorded(name)[0][:40], mistake)]
    flown = (
        Core(folder, table(name)).fly(states),
        map(FlightCore(flight_of(name)[1].table).exchange, states),
    )
    in_c, in_python = (np.frombuffer(b"".join(each), Command.dtype)["events"] for each in flown)
    assert in_c.tolist() == in_python.tolist()
    assert (in_c[6:] & FAULTS).all()


def test_fixes_that_do_not_follow_are_a_fault_and_a_real_jump_is_believed(folder):
    fixes = recorded("filtered")[1].copy()
    fixes["position"][126:] *= 1.01
    _, commands = fly(Core(folder, table("filtered")), fixes)
    assert np.flatnonzero(commands["events"] & FAULTS).tolist() == [126]
    assert commands["events"][126] == Event.STATE_JUMPED | Event.PREDICTING
    fixes["velocity"] *= 0.5
    _, commands = fly(Core(folder, table("filtered")), fixes)
    assert (commands["mode"][6:] == Mode.SAFE).all()


def test_a_fix_of_another_time_and_calls_that_are_too_seldom_are_named(folder):
    core, fixes = Core(folder, table("filtered")), recorded("filtered")[1]
    fly(core, fixes[:60])
    now = fixes["gps_seconds"]
    for at, sent, event in ((60, 49, Event.STALE_STATE), (61, 65, Event.IMPOSSIBLE_STATE)):
        assert step(core, now[at], fixes[sent : sent + 1])[1]["events"] == event | Event.PREDICTING
    statuses = [step(core, now[at], fixes[at : at + 1])[0] for at in (66, 72, 78, 79)]
    assert statuses == ["OK", "CALLED_TOO_SELDOM", "CALLED_TOO_SELDOM", "OK"]


def test_guidance_stops_when_the_fixes_do(folder):
    core, fixes = Core(folder, table("filtered")), recorded("filtered")[1]
    fly(core, fixes[:61])
    outage = int(flight_of("filtered")[0].longest_outage / 10)
    commands = [step(core, fixes["gps_seconds"][60] + 10 * n)[1] for n in range(1, outage + 9)]
    assert commands[outage - 9]["mode"] == Mode.GUIDANCE
    assert commands[-1]["mode"] == Mode.SAFE
    assert commands[-1]["events"] & Event.NAVIGATION_LOST


def test_the_estimate_outlasts_a_restart_and_a_table_of_another_epoch(folder):
    core, fixes = Core(folder, table("filtered")), recorded("filtered")[1]
    fly(core, fixes[:120])
    restarted = Core(folder, table("filtered"))
    assert restarted.give("restore", core.save()) == "OK"
    assert fly(restarted, fixes[120:180])[1].tobytes() == fly(core, fixes[120:180])[1].tobytes()

    epoch = flight_of("filtered")[0].epoch + timedelta(seconds=1500)
    later = mission(FLIGHTS["filtered"][0], **FLIGHTS["filtered"][1], epoch=epoch)
    assert core.give("replace", exported_table(design_to_fly(later).table, later)) == "OK"
    statuses, commands = fly(core, fixes[210:])  # after five minutes with no call
    assert (statuses, (commands["events"] & (FAULTS | Event.STATE_REJECTED)).any()) == (
        {"OK"},
        False,
    )
    assert estimate_of(core).time == recorded("filtered")[0]["time"][-1] - 1500
    assert estimate_of(core).states == 62


def test_a_flight_can_begin_in_the_ninetieth_year_of_its_scenario(folder):
    core = Core(folder, table("filtered", duration_days=36_500, step_s=600))
    fixes, shift = recorded("filtered")[1], 90 * 365.25 * 86_400
    assert step(core, fixes["gps_seconds"][0] + shift - 10)[1]["mode"] == Mode.SAFE
    _, commands = fly(core, fixes, clock=shift)
    assert (commands["mode"][2:] == Mode.GUIDANCE).all()


def test_each_status_has_its_own_words(folder):
    core = Core(folder, table("exact"))
    core.library.sailgnc_explain.restype = ctypes.c_char_p
    words = [core.library.sailgnc_explain(n).decode() for n in range(len(core.statuses) + 1)]
    assert len(set(words)) == len(words)
    assert "navigation.filter = true" in words[core.statuses.index("NEEDS_FILTER")]


def test_other_bodies_and_regimes_and_a_table_with_no_notes_are_refused_by_name(folder):
    bare, fix = activated_table(FlightCore(flight_of("exact")[1].table)), recorded("exact")[1][:1]
    loads = [(table(name), "NOT_ROUND_THE_EARTH") for name in ("moon", "l1")] + [(bare, "NO_NOTES")]
    for loaded, refusal in loads:
        core = Core(folder, loaded)
        status, command = step(core, fix["gps_seconds"][0], fix)
        assert (status, command["mode"]) == (refusal, Mode.SAFE)
        assert core.call("state_of_fix", fix, State.zeros(1)) == refusal
        assert core.call("fix_of_state", State.zeros(1), Fix.zeros(1)) == refusal
        assert (core.call("epoch", np.zeros(1)) == "OK") == (refusal != "NO_NOTES")


@pytest.mark.validate
def test_a_table_with_orbit_sensors_takes_late_fixes_through_the_same_call(tmp_path):
    states, fixes = recorded("exact")
    gnss = {"period_s": 60, "position_noise_m": 5, "velocity_noise_m_s": 0.05}
    flight = mission(FLIGHTS["exact"][0], **COLD, sensors={"gnss": gnss})
    made = design_to_fly(flight).table
    core = Core(shared_library([made], tmp_path), exported_table(made, flight))
    for index, now in enumerate(fixes["gps_seconds"][:20]):
        late = fixes[index - 2 : index - 1] if index % 6 == 2 else None
        status, command = step(core, now, late, layout=flight.messages.command)
        assert status == "OK" and not command["events"] & FAULTS
    assert command["mode"] == Mode.GUIDANCE
    assert np.linalg.norm(estimate_of(core)["position"] - states["position"][19]) < 2
