"""Scenarios for tests: a bundled example with some keys changed, and the command line."""

import json
import tomllib
from datetime import datetime
from pathlib import Path

import pytest
from typer.testing import CliRunner

from ground.scenario.catalogue import find_scenario
from ground.scenario.load import ScenarioSource, load_mission
from hil.cli.commands import app

REPOSITORY = Path(__file__).parents[2]
CASES = REPOSITORY / "tests" / "cases" / "missions"
NON_IDEAL = {"optics": {"reflectivity": 0.91, "specular_fraction": 1}, "lightness_number": 0.011}


def scenario_text(example, **changes):
    """A dict updates that table's keys, and None removes a key. [expect] is left out."""
    keys = tomllib.loads(find_scenario(example).read_text())
    keys.pop("expect", None)
    for name, change in changes.items():
        keys[name] = keys.get(name, {}) | change if isinstance(change, dict) else change
    return as_toml(keys)


def as_toml(keys):
    lines = _entries({k: v for k, v in keys.items() if not isinstance(v, dict)})
    for name, table in keys.items():
        lines += [f"[{name}]", *_entries(table)] if isinstance(table, dict) else []
    return "\n".join(lines) + "\n"


def mission(example, **changes):
    return ScenarioSource(scenario_text(example, **changes), find_scenario(example)).mission()


def case(name, **changes):
    """A mission of tests/cases, with dotted keys changed: write `a__b` for `a.b`."""
    dotted = {key.replace("__", "."): value for key, value in changes.items()}
    return load_mission(CASES / f"{name}.toml", dotted)


def scenario_file(example, **changes):
    path = Path("scenario.toml")
    path.write_text(scenario_text(example, **changes), "utf-8")
    return path


def sailgnc(*arguments):
    return CliRunner().invoke(app, [str(a) for a in arguments], catch_exceptions=False)


def sailgnc_json(*arguments, status=0):
    result = sailgnc(*arguments, "--json")
    assert result.exit_code == status, result.output
    return json.loads(result.stdout)


def besides_omitted_forces(warnings):
    return [warning for warning in warnings if not warning.startswith("the simulation leaves out")]


def public_data(name):
    """A file of the public data kept beside the repository, which may not be there."""
    path = REPOSITORY.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the public data file {name} is not beside the repository")
    return path


def _entries(table):
    return [f"{key} = {_toml(value)}" for key, value in table.items() if value is not None]


def _toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(_entries(value)) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return value.isoformat() if isinstance(value, datetime) else json.dumps(value)
