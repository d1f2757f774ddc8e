"""Whatever is wrong with a key, the message is in our words and its advice can be followed."""

import random
import re
import tracemalloc
from datetime import date, time
from pathlib import Path

import pytest
from pydantic import ValidationError

from ground import InputError, load_mission
from ground.formats.orbit_file import read_orbit_state
from ground.regimes.registry import REGIMES
from ground.scenario.advice import _tables, advice_on_key
from ground.scenario.problems import explain
from ground.scenario.schema import WholeScenario, takes
from ground.sections.common import DEFAULT_EPOCH
from tests.support.scenarios import CASES

TABLES = dict(_tables(WholeScenario, ""))
WRONG = [
    -1, 0, 3, 1.5, 1e300, 10**30, 16**5000, float("nan"), float("inf"), True, "", " ", "x" * 300,
    date(2026, 1, 1), time(1), [], [1], [1, 2, "x"], [0, 0, 0], [1] * 1001, ["x"], [[0, 1, 0]],
    [[1, 2], [3], []], [[]], [{}], [True] * 3, {}, {"a": "x"}, {"a": []}, {"int": {"5": 1}},
]  # fmt: skip
LEAK = re.compile(
    r"(?i:valid|input|instance|dictionary|string|boolean|pattern|constrained|function-|literal)"
    r"|Section|datetime|True|False|None|List|it cannot be |\d{10}\.0|, not .*, not |e\+\d+, not"
)
_LISTS = ("faults", "uploads", "facets", "slews")


def nested(table, entries):
    for name in reversed(table.split(".") if table else []):
        if name in ("expect", "distributions"):
            entries = {"a_km": entries}
        entries = {name: [entries] if name in _LISTS else entries}
    return entries


def complaint(keys, kind=None):
    """That on the key under test, if there is one: a table with one key lacks those it requires."""
    try:
        WholeScenario.model_validate(keys)
    except ValidationError as error:
        if errors := [each for each in error.errors() if each["type"] != "missing"]:
            return str(explain(type("Errors", (), {"errors": lambda _: errors})(), kind))
    return ""


@pytest.mark.parametrize("count", [10, pytest.param(len(WRONG), marks=pytest.mark.validate)])
def test_no_wrong_value_of_any_key_brings_the_validators_words(count):
    chance = random.Random(1)
    said = [
        complaint(nested(table, {key: value}))
        for table, keys in TABLES.items()
        for key in keys
        for value in chance.sample(WRONG, count)
    ]
    assert sum(map(bool, said)) > 200 * count
    assert {text for text in said if LEAK.search(text.partition(": ")[2])} == set()
    assert {text for text in said if text and not re.match(r"[a-z0-9_.]+: .*[.?]$", text)} == set()


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("attitude.wheels.axes", [[0, 1]], "should have at least 3 items, not 2 (item 1)."),
        ("attitude.inertia_kg_m2", [[1, 0, 0], [0, 1, 0]], "should have at least 3 items, not 2."),
        ("attitude.inertia_kg_m2", [[1, 0, 0], [0, "1", 0], [0, 0, 1]], "'1' (item 2 of row 2)."),
        ("attitude.inertia_kg_m2", [2e12] * 3, "should be from 1e-9 to 1e12, not 2e+12."),
        ("attitude.inertia_kg_m2", [2e15] * 3, "should be from 1e-9 to 1e12, not 2e+15."),
        ("attitude.magnetorquers.max_dipole_a_m2", [1, 1], "at least 3 items, not 2."),
        ("step_s", 1e19, "should be less than or equal to 1e18, not 1e+19."),
        ("environment.j2", 1, "should be true or false, not 1."),
        ("guidance.law", "lqrr", "Use one of: per-orbit,"),
    ],
)
def test_the_message_is_about_the_form_that_was_meant(key, value, message):
    with pytest.raises(InputError, match=f"{key}: .*{re.escape(message)}"):
        load_mission("acs3-wheels", {key: value})


def test_a_key_of_no_missions_is_not_sent_to_another_kind():
    keys = "at_s, at, every_s, for_s, at_step, guid"
    with pytest.raises(InputError, match=rf"uploads\.mode: unknown key\. Use one of: {keys}"):
        load_mission("acs3-raise-circular", {"uploads": [{"at_step": 1, "mode": "safe"}]})


def test_advice_names_only_what_the_mission_takes_and_never_leads_back():
    words = sorted({word for keys in TABLES.values() for word in keys})
    chance = random.Random(1)
    for word in words:
        table = chance.choice([table for table, keys in TABLES.items() if word not in keys])
        for path in ([*filter(None, table.split(".")), word], ["bench", word]):
            if path[:-1] == ["bench"] and word in TABLES["bench"]:
                continue
            advice = {kind.keys.title: advice_on_key(path, kind) for kind in REGIMES}
            for kind in REGIMES:
                said = advice[kind.keys.title]
                for home in re.findall(r"under \[+([\w.]+)", said):
                    assert takes(kind, f"{home}.{word}" if "belongs" in said else home), said
                if said.startswith("Only"):
                    owners = [name for name in advice if name in said]
                    assert owners and kind.keys.title not in owners
                    assert not any(advice[name].startswith("Only") for name in owners), said


@pytest.mark.parametrize(
    ("example", "key", "advice"),
    [
        ("cruise-mars", "sail.at_step", "It belongs under [[faults]] or under [[uploads]]."),
        ("cruise-mars", "sail.inertia_kg_m2", "It belongs under [attitude]."),
        ("cruise-mars", "sail.duration_orbits", "Did you mean duration_days"),
        ("cruise-mars", "navigation.noise", "has no use for [navigation]. Remove that table."),
        ("cruise-mars", "duration_h", "Did you mean duration_days?"),
        ("leo-sweep", "sail.spin_momentum_n_m_s", "Only a mission with a [reference] has it."),
        (
            "leo-sweep",
            "sail.velocity_m_s",
            "Only a mission with a [reference] or a [cruise] has",
        ),
        ("l1-parking", "sail.f107", "Only a mission with an [orbit] has it."),
    ],
)
def test_advice_keeps_to_the_kind_of_mission(example, key, advice):
    with pytest.raises(InputError, match=re.escape(advice)):
        load_mission(example, {key: 1})


DOTS = ".".join(["a"] * 20_000)


@pytest.mark.parametrize(
    "line",
    [
        f"{DOTS} = 1",
        f"[{DOTS}]",
        f"[[{DOTS}]]",
        "x = { " + " . ".join(['"a"'] * 20_000) + " = 1 }",
        "x = " + "[\n" * 20_000,
        "x = " + "{ a = " * 20_000,
        "x = " + f"{{ {DOTS[:59]} = " * 30 + "1" + " }" * 30,
        f'[campaign.distributions]\n"{DOTS}" = {{ kind = "normal", sigma = 1 }}',
    ],
    ids=["key", "table", "tables", "quoted", "lists", "inline", "both", "drawn"],
)
def test_deep_keys_are_refused_in_little_memory(line):
    Path("deep.toml").write_text((CASES / "escape.toml").read_text() + line)
    load_mission(CASES / "escape.toml")  # so that no import is counted
    tracemalloc.start()
    with pytest.raises(InputError, match="nested too deeply") as error:
        load_mission("deep.toml")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6 and len(str(error.value)) < 300


def test_the_same_limit_holds_for_changes_json_and_xml_but_not_for_text():
    deep = []
    for _ in range(2000):
        deep = [deep]
    for changes in ({f"campaign.distributions.{DOTS}": 1}, {"name": deep}):
        with pytest.raises(InputError, match="nested too deeply"):
            load_mission(CASES / "escape.toml", changes)
    with pytest.raises(InputError, match="line 15: this is nested too deeply"):
        load_mission(CASES.with_name("files") / "deep-keys.toml")
    lists = "[" * 10**5
    for text in (lists, '{"a":' * 40 + "1" + "}" * 40, '{"result": "", "a":' + lists, "<a>" * 40):
        Path("deep").write_text(text)
        with pytest.raises(InputError, match="nested too deeply"):
            read_orbit_state(Path("deep"), DEFAULT_EPOCH)
    marks = "[{." * 40
    for name in (f'"\\"{marks}"', f"'{marks}'", f'"""\n"{marks}""""', f"'''{marks}\n'''"):
        Path("dots.toml").write_text(
            f"name = {name} # {marks}\n{(CASES / 'escape.toml').read_text()}"
        )
        assert marks in load_mission("dots.toml").name
