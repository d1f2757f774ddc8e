"""Code outside a regime does not ask which regime it has, and one line registers each."""

import ast
from importlib.util import find_spec

import pytest

from ground.mission.common import Mission
from ground.mission.phase import Guidance, Phase
from ground.regimes.registry import REGIMES
from tests.support.scenarios import REPOSITORY


def _names_below(*bases):
    below = [sub for base in bases for sub in base.__subclasses__()]
    return {sub.__name__ for sub in below} | (_names_below(*below) if below else set())


TABLES = {regime.keys.table for regime in REGIMES}  # this also imports each regime's classes
NAMES = {regime.name for regime in REGIMES}
CLASSES = _names_below(Mission, Phase, Guidance) | {"Course", "Trajectory"}
CLASSES |= {r.keys.scenario.__name__ for r in REGIMES} | {r.keys.guidance.__name__ for r in REGIMES}
HOLDERS = {"mission", "phase", "part", "scenario", "guidance", "design"}


def _last_name(node):
    return getattr(node, "id", None) or getattr(node, "attr", None)


def _names_in(*nodes):
    return {_last_name(part) for node in nodes for part in ast.walk(node)}


def _texts_in(*nodes):
    parts = (part for node in nodes if node for part in getattr(node, "elts", [node]))
    return {part.value for part in parts if isinstance(part, ast.Constant)}


def _asks_the_regime(node):
    match node:
        case ast.Call(ast.Name("isinstance" | "issubclass"), [_, classes]):
            return bool(_names_in(classes) & CLASSES)
        case ast.Call(ast.Name("type" | "hasattr"), [holder, *_]):
            return _last_name(holder) in HOLDERS
        case ast.Call(ast.Name("getattr"), [holder, ast.Constant(), _]):
            return _last_name(holder) in HOLDERS
        case ast.MatchClass(cls):
            return _last_name(cls) in CLASSES
        case ast.Match(subject):
            return _last_name(subject) == "regime"
        case ast.Compare(left, _, others):
            is_named = "regime" in {_last_name(side) for side in (left, *others)}
            return is_named or bool(_texts_in(left, *others) & NAMES - {"orbit"})  # a plain word
        case ast.Dict(keys):
            return len(_texts_in(*keys) & (NAMES | TABLES)) > 1
        case ast.Attribute(holder, name):
            return _last_name(holder) == "scenario" and name in TABLES
    return False


def lines_that_ask(source):
    return [node.lineno for node in ast.walk(ast.parse(source)) if _asks_the_regime(node)]


def test_no_code_outside_the_regimes_asks_which_one_it_has():
    paths = [p for top in ("gnc", "ground", "hil") for p in (REPOSITORY / top).rglob("*.py")]
    shared = [p for p in paths if "regimes" not in p.relative_to(REPOSITORY).parts]
    assert len(shared) > 300
    found = [f"{p}:{line}" for p in shared for line in lines_that_ask(p.read_text("utf-8"))]
    assert not found, "Ask the mission for the fact that you need, or its regime to do the job."


@pytest.mark.parametrize(
    "source",
    [
        "isinstance(mission, OrbitMission)",
        "isinstance(part, cruise.CruiseMission | None)",
        "isinstance(mission.phases[0], (int, CruisePhase))",
        "isinstance(design.path, Course)",
        "type(flight.mission).__name__",
        "hasattr(mission, 'system')",
        "getattr(mission, 'orbit', None)",
        "mission.regime != other",
        "name in ('libration', 'other')",
        "{'orbit': one, 'cruise': other}[name]",
        "scenario.reference is None",
        "match mission:\n case ThreeBodyMission(): pass",
    ],
)
def test_each_way_of_asking_is_found(source):
    assert lines_that_ask(source)


@pytest.mark.parametrize("part", ["plant", "judge", "report", "studies"])
@pytest.mark.parametrize("name", sorted(NAMES))
def test_a_registered_regime_has_each_part_on_the_bench(name, part):
    assert find_spec(f"hil.regimes.{name}.{part}")
