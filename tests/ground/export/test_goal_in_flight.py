"""A goal that is set from C, against the ground's design of an upload with the same goal."""

import re
import subprocess
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gnc.core import FlightCore
from gnc.events import Mode
from gnc.messages.step import Command
from gnc.physics.element_names import ELEMENT_COUNT, GROUPS
from ground.designing import design_to_fly, expected_law
from ground.errors import InputError
from ground.export.activated import activated_table
from ground.export.interface import Aim, Ask
from ground.export.notes import exported_table
from ground.mission.element_keys import KEYS
from ground.mission.tolerances import tolerance_groups
from tests.support.boards import needs
from tests.support.c_core import Core, shared_library
from tests.support.scenarios import REPOSITORY, mission
from tests.support.wrong_states import sensed_states

pytestmark = needs("native")
DEMO, NO_GOAL = "acs3-raise-circular", {"change": None, "hold": None, "target": None}
COLD = {"seed": "none", "transfer": "straight"}
TILTED = {"a_km": 12_000, "e": 0.3, "i_deg": 140, "argp_deg": 200}
FLAT = {"a_km": 42_164, "i_deg": 0, "raan_deg": 0}
WORLDS = {
    "per-orbit": {"guidance": COLD},
    "filtered": {"guidance": COLD, "navigation": {"filter": True}, "orbit": TILTED},
    "floored": {"guidance": COLD | {"min_periapsis_km": 7000}},
    "geostationary": {"guidance": COLD, "orbit": FLAT, "step_s": 600},
    "local": {"guidance": {"law": "local", "hold": None}, "orbit": TILTED},
}
SLOW_WORLDS = {
    "air": {"guidance": COLD, "environment": {"atmosphere": "nrlmsise-00"}},
    "point": {"guidance": COLD | {"method": "point"}, "environment": {"atmosphere": "nrlmsise-00"}},
    "field": {
        "guidance": COLD,
        "orbit": TILTED,
        "environment": {"j2": None, "gravity": {"degree": 20, "order": 20}},
    },
    "least-time": {
        "guidance": NO_GOAL | {"target": {"a_km": 42_200}, "seed": "none"},
        "orbit": FLAT,
        "step_s": 600,
    },
}
GOALS = [
    {"change": {"a": -1}},
    {"change": {"a": 1}, "hold": ["eccentricity-vector"], "tolerance": {"e": 1e-5}},
    {"change": {"a": 2, "i": -1, "e": 0}},
    {"change": {"a": -1, "periapsis": 0}},
    {"hold": ["a", "e", "i"]},
    {"target": {"a_km": 7100}, "hold": ["e"], "tolerance": {"a_km": 0.5}},
    {"target": {"a_km": 42_300, "e": 0, "i_deg": 0}},
    {"target": {"i_deg": 180}, "hold": ["a"]},
    {"target": {"i_deg": 0.001, "a_km": 42_200}, "tolerance": {"i_deg": 0.1}},
    {"target": {"raan_deg": 350, "periapsis_km": 8000}},
    {"target": {"ex": 0.001, "ey": 0}, "tolerance": {"ex": 1e-4}},
]


def acs3(world, upload=None):
    keys = (WORLDS | SLOW_WORLDS)[world]
    uploads = upload and [{"at_step": 20, "guidance": keys["guidance"] | NO_GOAL | upload}]
    return mission(DEMO, **keys, uploads=uploads)


@cache
def design(world):
    return design_to_fly(acs3(world))


@cache
def table(world):
    return exported_table(design(world).table, acs3(world))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    tables = [design(world).table for world in WORLDS]
    unguided = design_to_fly(mission(DEMO, guidance=NO_GOAL | {"law": "sun-pointing"})).table
    return shared_library([*tables, unguided], tmp_path_factory.mktemp("goal"))


@pytest.fixture(scope="module")
def slow_folder(tmp_path_factory):
    tables = [design(world).table for world in SLOW_WORLDS]
    return shared_library(tables, tmp_path_factory.mktemp("goal"))


@cache
def states(world):
    return [state.tobytes() for state in sensed_states(acs3(world), design(world), 60)]


def in_c(change=None, target=None, hold=(), tolerance=None):
    goal, names = Aim.zeros(ELEMENT_COUNT), list(KEYS)
    for name, value in (change or {}).items():
        goal[names.index(name)] = Ask.CHANGE, value, 0
    for key, value in (target or {}).items():
        goal[list(KEYS.values()).index(key)] = Ask.TARGET, value, 0
    for name in (part for group in hold for part in GROUPS.get(group, [group])):
        goal["ask"][names.index(name)] = Ask.HOLD
    for key, value in (tolerance or {}).items():
        goal["tolerance"][list(KEYS.values()).index(key)] = value
    return goal


def random_goals(count):
    rng = np.random.default_rng(0)
    values = {"a": (7500, 45_000), "periapsis": (7500, 45_000), "e": (0, 0.5)}
    values |= dict.fromkeys(("ex", "ey", "ix", "iy"), (-0.3, 0.3))
    for _ in range(count):
        names = rng.choice(list(KEYS), rng.integers(1, 5), replace=False).tolist()
        moved = names[: rng.integers(1, len(names) + 1)]
        goal = {"hold": names[len(moved) :]}
        if rng.random() < 0.4:
            goal["change"] = {name: float(rng.normal()) for name in moved}
        else:
            goal["target"] = {KEYS[n]: float(rng.uniform(*values.get(n, (0, 180)))) for n in moved}
        given = [KEYS[name] for name in names if name not in goal.get("change", ())]
        yield goal | {
            "tolerance": {key: float(rng.random()) for key in given if rng.random() < 0.3}
        }


def assert_alike(one, other, name=""):
    for part in one.dtype.names or ():
        assert_alike(one[part], other[part], f"{name}.{part}")
    if not one.dtype.names:
        np.testing.assert_allclose(one, other, 1e-9, 1e-13, err_msg=name)


def block_of(core, world):
    """Found by the vehicle, with which it begins."""
    host = FlightCore(design(world).table).block
    start = core.memory().index(host["nominal"].tobytes())
    return np.frombuffer(core.memory(), host.dtype, 1, start)


def compare_with_upload(folder, world, goal, steps=0):
    """Returns whether the goal was taken. One that a scenario cannot have must not be."""
    core, uploaded = Core(folder, table(world)), Core(folder, table(world))
    core.fly(states(world)[:20]), uploaded.fly(states(world)[:20])
    before, status = core.memory(), core.call("set_goal", in_c(**goal))
    try:
        part = acs3(world, goal).parts[1]
        is_idle = part.guidance.tolerance.keys() - {g[0] for g in tolerance_groups(part.guidance)}
        is_flown = expected_law(part) == design(world).table.law and not is_idle
    except InputError:
        is_flown = False
    if not is_flown or status == "GOAL_NEEDS_MODELS":
        assert (status != "OK", core.memory()) == (True, before), goal
        return False
    assert status == "OK", goal
    sent = design_to_fly(part).table
    if sent.settings["field"]["degree"] > design(world).table.settings["field"]["degree"]:
        assert (
            "change" in goal
        )  # the ground allows for a fall to the surface, and C keeps its field
        return False
    assert uploaded.give("replace", exported_table(sent, part)) == "OK"
    ours, theirs = block_of(core, world), block_of(uploaded, world)
    for name in set(sent.settings.dtype.names) - {"filter", "aero", "field"}:
        assert_alike(ours["settings"][name], theirs["settings"][name], f"{goal} {name}")
    for name in ("memory", "navigation", "executive", "command"):
        assert_alike(ours[name], theirs[name], f"{goal} {name}")
    later = states(world)[20 : 20 + steps]
    flown = (np.frombuffer(b"".join(c.fly(later)), Command.dtype) for c in (core, uploaded))
    np.testing.assert_allclose(*(commands["quaternion"] for commands in flown), atol=1e-6)
    return True


@pytest.mark.parametrize("world", WORLDS)
def test_a_goal_from_c_leaves_the_core_as_its_upload_does(folder, world):
    assert sum(compare_with_upload(folder, world, goal, 40) for goal in GOALS) >= 9
    assert sum(compare_with_upload(folder, world, goal) for goal in random_goals(12)) >= 6


@pytest.mark.validate
@pytest.mark.parametrize("world", [*WORLDS, "least-time", "air", "field"])
def test_so_do_hundreds_of_random_goals(folder, slow_folder, world):
    library, goals = folder if world in WORLDS else slow_folder, [*GOALS, *random_goals(200)]
    assert sum(compare_with_upload(library, world, goal) for goal in goals) >= 50


@pytest.mark.validate
@pytest.mark.parametrize(
    ("world", "goal", "status"),
    [
        ("air", {"target": {"a_km": 7150}}, "OK"),
        ("air", {"target": {"a_km": 6800}}, "GOAL_NEEDS_MODELS"),
        ("point", GOALS[1], "OK"),
        ("point", GOALS[0], "GOAL_NEEDS_MODELS"),
        ("field", {"target": {"periapsis_km": 6700}}, "GOAL_NEEDS_MODELS"),
        ("least-time", {"change": {"a": 1}}, "GOAL_NEEDS_LAW"),
    ],
)
def test_a_goal_that_needs_the_ground_is_named(slow_folder, world, goal, status):
    assert Core(slow_folder, table(world)).call("set_goal", in_c(**goal)) == status


def test_a_checkpoint_brings_back_the_goal_that_it_flew_with(folder):
    flown, core = states("per-orbit"), Core(folder, table("per-orbit"))
    core.fly(flown[:10])
    raising, raised = core.save(), core.fly(flown[10:20])
    assert core.call("set_goal", in_c(**GOALS[5])) == "OK"
    core.fly(flown[20:30])
    targeting, targeted = core.save(), core.fly(flown[30:])
    limit = re.search(r"MEMORY_BYTES (\d+)", (folder / "sailgnc.h").read_text())[1]
    assert len(raising) < len(targeting) <= int(limit)

    restarted, goal = Core(folder, table("per-orbit")), in_c()
    assert restarted.give("restore", targeting + bytes(99)) == "OK"
    assert restarted.fly(flown[30:]) == targeted != Core(folder, table("per-orbit")).fly(flown)[30:]
    assert (restarted.call("get_goal", goal), goal.tobytes()) == ("OK", in_c(**GOALS[5]).tobytes())
    assert restarted.give("restore", raising) == "OK"
    assert restarted.fly(flown[10:20]) == raised
    assert (restarted.call("get_goal", goal), len(restarted.save())) == ("OK", len(raising))
    assert goal.tobytes() == in_c({"a": 1}, hold=["eccentricity-vector"]).tobytes()
    assert Core(folder, table("floored")).give("restore", targeting) == "OTHER_TABLE"


def test_the_next_table_ends_the_goal_even_if_it_would_keep_the_laws_memory(folder):
    keeping = exported_table(replace(design("local").table, keeps_memory=True), acs3("local"))
    core = Core(folder, table("local"))
    assert core.call("set_goal", in_c(**GOALS[0])) == core.give("replace", keeping) == "OK"
    assert core.fly(states("local")) == Core(folder, table("local")).fly(states("local"))


def test_the_first_goal_holds_the_first_orbit_only_until_there_has_been_another(folder):
    core = Core(folder, table("per-orbit"))
    for goal, latches in ((GOALS[1], False), (GOALS[0], False), (GOALS[1], True)):
        assert core.call("set_goal", in_c(**goal)) == "OK"
        assert block_of(core, "per-orbit")["settings"]["safeguards"]["latches"].any() == latches


@pytest.mark.parametrize(
    ("world", "goal", "status"),
    [
        ("per-orbit", {}, "BAD_GOAL"),
        ("per-orbit", {"change": {"a": 0}}, "BAD_GOAL"),
        ("per-orbit", {"change": {"a": 1}, "target": {"e": 0.1}}, "BAD_GOAL"),
        ("per-orbit", {"target": {"e": 0, "ex": 0.1}}, "BAD_GOAL"),
        ("per-orbit", {"change": {"a": 1}, "tolerance": {"i_deg": 1}}, "BAD_GOAL"),
        ("per-orbit", {"target": {"a_km": 715}}, "GOAL_OUT_OF_RANGE"),
        ("per-orbit", {"target": {"e": 1}}, "GOAL_OUT_OF_RANGE"),
        ("per-orbit", {"change": {"a": np.nan}}, "GOAL_OUT_OF_RANGE"),
        ("per-orbit", {"hold": ["a"], "tolerance": {"a_km": -1}}, "GOAL_OUT_OF_RANGE"),
        ("floored", {"target": {"a_km": 6900}}, "GOAL_BELOW_FLOOR"),
        ("local", {"change": {"a": 1}, "hold": ["e"]}, "GOAL_NEEDS_LAW"),
    ],
)
def test_a_bad_goal_is_named_and_changes_nothing(folder, world, goal, status):
    core = Core(folder, table(world))
    core.fly(states(world)[:5])
    before = core.memory()
    assert (core.call("set_goal", in_c(**goal)), core.memory()) == (status, before)
    assert np.frombuffer(core.fly(states(world)[5:6])[0], Command.dtype)["mode"] == Mode.GUIDANCE


def test_a_law_with_no_goal_and_a_table_with_no_notes_are_named(folder):
    unguided = mission(DEMO, guidance=NO_GOAL | {"law": "sun-pointing"})
    tables = {
        "NO_GOAL": exported_table(design_to_fly(unguided).table, unguided),
        "NO_NOTES": activated_table(FlightCore(design("local").table)),
    }
    for status, loaded in tables.items():
        for function in ("set_goal", "get_goal"):
            assert Core(folder, loaded).call(function, in_c(**GOALS[0])) == status


def test_the_manuals_functions_set_their_goals(folder):
    page = (REPOSITORY / "docs/goal-in-flight.md").read_text()
    main = """static struct sailgnc_core core;
    int main(void) {
        struct sailgnc_goal goal;
        sailgnc_init(&core);
        if (sailgnc_load(&core, table, sizeof table) || climb_to(&core, 7100)) return 1;
        if (keep_rounder(&core) || sailgnc_get_goal(&core, &goal)) return 2;
        return !(goal.a_km.value == 7100 && goal.e.tolerance == 1e-5 && !goal.i_deg.ask);
    }"""
    data = f"_Alignas(8) const uint8_t table[] = {{{','.join(map(str, table('per-orbit')))}}};\n"
    (folder / "goal.c").write_text(re.search(r"```c\n(.*?)```", page, re.S)[1] + data + main)
    building = "gcc -Wall -Werror goal.c libsailgnc.a -lm -o goal && ./goal"
    subprocess.run(building, shell=True, cwd=folder, check=True)
