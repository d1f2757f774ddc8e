"""Each key of the schema either changes what happens or is named in a warning, never both."""

import copy
import typing
from pathlib import Path

import pytest
from pydantic import BaseModel

from ground.errors import InputError
from ground.scenario.catalogue import find_scenario, list_examples
from ground.scenario.idle.campaign import left_to_fly
from ground.scenario.load import ScenarioSource, load_mission, read_scenario
from ground.scenario.schema import WholeScenario
from tests.support.fingerprints import campaign_of, flight_of, mission_of
from tests.support.key_contexts import CONTEXTS
from tests.support.key_values import DISPLACES, VALUES
from tests.support.own_laws import manual_law
from tests.support.own_parts import write_parts
from tests.support.scenarios import _entries, mission, sailgnc, sailgnc_json, scenario_file

# Some laws never read the position that the manual's sensor moves, and its check needs an orbit.
_PARTS_FOR_ANY_MISSION = """
import math
from hil import Check, compiled_sensor

@compiled_sensor()
def dead(world):
    world.state.position[0] = world.state.quaternion[0] = math.nan

def height(setup):
    return Check("height", "m", measure=lambda steps: steps["truth"]["position"][:, 2], high=1e15)
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With the files that the scenarios name."""
    folder = tmp_path_factory.mktemp("keys")
    tle = find_scenario("acs3-tracked").with_name("acs3-like.tle")
    (folder / tle.name).write_bytes(tle.read_bytes())
    for name, ap in (("quiet", 4), ("stormy", 90), ("bare", "")):
        rows = "".join(f"2026-06-0{day},{ap},120,120\n" for day in range(1, 9))
        (folder / f"{name}.csv").write_text("DATE,AP_AVG,F10.7_OBS,F10.7_OBS_CENTER81\n" + rows)
    (folder / "keyed.py").write_text(manual_law().replace("climb", "keyed"))
    write_parts(folder)
    (folder / "anywhere.py").write_text(_PARTS_FOR_ANY_MISSION)
    terms = "".join(f"gfc {n} {m} -3e-4 2e-4\n" for n in (2, 3) for m in range(n + 1))
    (folder / "field.gfc").write_text("gravity_constant 3.99e14\nradius 6.38e6\n" + terms)
    (folder / "itrf.opm").write_text(
        "CENTER_NAME = EARTH\nREF_FRAME = ITRF\nTIME_SYSTEM = UTC\nEPOCH = 2026-06-02T00:00:00\n"
        "X = 7000\nY = 0\nZ = 0\nX_DOT = 0\nY_DOT = 0\nZ_DOT = 7.5\n"
    )
    (folder / "rocks.oem").write_text(
        "CCSDS_OEM_VERS = 2.0\n"
        + "".join(
            f"META_START\nOBJECT_NAME = {name}\nCENTER_NAME = SUN\nREF_FRAME = EME2000\n"
            f"TIME_SYSTEM = UTC\nMETA_STOP\n2027-01-01T00:00:00 0 {y} -6e7 27 0 0\n"
            for name, y in (("A", -1.6e8), ("B", -1.7e8))
        )
    )
    return folder


def keys_of(kind, name=""):
    """Every dotted key that takes a value, at any depth of the schema."""
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        fields = kind.model_fields.items()
        return {k for key, f in fields for k in keys_of(f.annotation, f"{name}.{key}".lstrip("."))}
    parts = [part for part in typing.get_args(kind) if part is not type(None)]
    inner = [keys_of(part, name) for part in parts[typing.get_origin(kind) is dict :]]
    return set().union(*inner) or {name}


def changed(keys, key, value, folder):
    """The scenario with this value, or None if it is refused. No value removes the key."""
    table = keys = copy.deepcopy(keys)
    *names, last = key.split(".")
    for name in names:
        table = table.setdefault(name, {})
        if (isinstance(table, list) or name in ("expect", "distributions")) and table:
            table = next(iter(table.values())) if isinstance(table, dict) else table[0]
        if not isinstance(table, dict):
            return None
    table |= dict.fromkeys(DISPLACES.get(key, "").split() if value is not None else ())
    table[last] = value
    source = ScenarioSource("\n".join(_entries(keys)), folder / "scenario.toml")
    try:
        mission_of(source)
    except InputError:
        return None
    return source


def settings(source):
    return source.scenario().model_dump()


def is_warned(source, key):
    return any(w.startswith((f"{key} ", f"{key}.")) for w in mission_of(source).warnings)


def trouble_with(context, key, folder):
    keys = CONTEXTS[context][0]
    if key.startswith("campaign.") and "campaign" not in keys:
        return None

    def is_same(first, second):
        if flight_of(first) != flight_of(second):
            return False
        return "campaign" not in keys or campaign_of(first) == campaign_of(second)

    base = changed(keys, "format", 1, folder)
    tried = [source for value in VALUES[key] if (source := changed(keys, key, value, folder))]
    counting = [source for source in tried if not is_warned(source, key)]
    changes = [source for source in counting if settings(source) != settings(base)]
    if changes and all(is_same(source, base) for source in changes):
        return f"{key} is silently idle"
    for source in (source for source in tried if source not in counting):
        if key == "campaign.vary" and len(campaign_of(source) or [0]) == 1:
            continue  # every case of the grid came to the same
        removed = "faults" if key == "faults.kind" else key
        without = changed(keys, removed, None, folder) or base
        if not is_same(source, without):
            return f"{key} is warned of, but counts"
    return None


def test_every_key_of_the_schema_has_values_to_try():
    assert set(VALUES) == keys_of(WholeScenario)


def test_every_key_is_tried_somewhere_that_it_should_count(folder):
    """An upload's guidance has the same keys, and the same rules, as the first."""
    untried = {
        key
        for key, values in VALUES.items()
        if not key.startswith("uploads.guidance")
        and not any(
            (source := changed(keys, key, value, folder)) and not is_warned(source, key)
            for keys, _ in CONTEXTS.values()
            if "campaign" in keys or not key.startswith("campaign.")
            for value in values
        )
    }
    assert untried == {"format"}  # there is only one


@pytest.mark.parametrize("context", [name for name, (_, keys) in CONTEXTS.items() if keys])
def test_a_key_counts_or_is_warned_of(context, folder):
    keys = [key for key in VALUES if key.startswith(tuple(CONTEXTS[context][1].split()))]
    assert "refusal" not in flight_of(changed(CONTEXTS[context][0], "format", 1, folder))
    assert keys
    assert [trouble for key in keys if (trouble := trouble_with(context, key, folder))] == []


@pytest.mark.validate
@pytest.mark.parametrize("context", CONTEXTS)
def test_every_key_counts_or_is_warned_of(context, folder):
    keys = list(VALUES)
    if context in ("pole-sitter", "transfer", "occultation", "cruise"):  # each is a new design
        keys = [key for key in keys if not key.startswith(("sail.", "system.p", "system.m"))]
    if "cruise" in CONTEXTS[context][0] and context != "cruise":
        keys = [
            key for key in keys if key.startswith(("cruise.to.", "cruise.from.o", "cruise.ren"))
        ]
    if context.startswith("tuning") or context == "departures":
        keys = [key for key in VALUES if key.startswith("campaign.")]
    assert "refusal" not in flight_of(changed(CONTEXTS[context][0], "format", 1, folder))
    assert [trouble for key in keys if (trouble := trouble_with(context, key, folder))] == []


@pytest.mark.parametrize("example", list_examples())
def test_the_examples_have_no_idle_key(example):
    scenario = read_scenario(example).scenario()
    assert not load_mission(example).warnings
    assert "campaign" not in scenario.model_fields_set or not list(left_to_fly(scenario))


def test_a_key_counts_if_it_does_anywhere_in_a_campaigns_grid():
    def warned(vary):
        campaign = {"altitude_km": None, "ltan_h": None, "f107": None, "vary": vary}
        campaign["characteristic_acceleration_mm_s2"] = None
        made = mission("leo-sweep", campaign=campaign, guidance={"tumble_period_s": 60})
        return [warning.split()[0] for warning in made.warnings]

    assert warned({"'guidance.law'": ["local", "tumbling"]}) == []
    assert warned({"'guidance.law'": ["local", "per-orbit"]}) == ["guidance.tumble_period_s"]


def test_fly_design_and_campaign_show_the_warning():
    path = scenario_file(
        "acs3-raise-circular",
        duration_days=0.01,
        environment={"f107": 200},
        guidance={"law": "local", "hold": None},
        campaign={"altitude_km": [700]},
        faults=[{"kind": "lose-frame", "at_step": 3}],
    )
    warning = "environment.f107 has no effect: it needs an orbit of the Earth with"
    for command in ("fly", "design", "campaign"):
        result = sailgnc(command, path, "--json")
        assert result.exit_code == 0
        assert warning in result.stdout and result.stderr.count(warning) == 1
    result = sailgnc_json("campaign", path)
    assert result["warnings"][1].startswith("faults has no effect in this campaign")
    assert "environment.f107 has no effect" in Path(result["report"]).read_text()
