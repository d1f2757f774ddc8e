"""What a user is told when their law goes wrong."""

import sys
from pathlib import Path

import numpy as np
import pytest

from gnc.own_law import OwnCore, load_own_law
from ground.designing import design_mission
from hil.plant.plant import build_plant
from tests.support.scenarios import mission


@pytest.fixture(scope="module")
def step():
    flown = mission("l1-parking")
    design = design_mission(flown)
    state = build_plant(flown, design).sense(0)
    return lambda law: OwnCore(design.table, law).exchange(bytes(state))


@pytest.fixture
def load(monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())

    def load(text):
        Path("my_law.py").write_text(text)
        return load_own_law("my_law:law")

    yield load
    sys.modules.pop("my_law", None)


@pytest.mark.parametrize(
    "mistake",
    [
        "np.linalg.inv(np.zeros((3, 3)))",
        "np.cross([1], [2])",
        "np.random.default_rng().normal(scale=-1)",
        "json.loads('{')",
        "sys.exit(1)",
        "{}['x' * 900]",
    ],
)
def test_the_users_line_is_named(step, load, mistake):
    law = load(
        f"import json, sys, numpy as np\ndef helper():\n    return {mistake}\n"
        "def law(table):\n    return lambda *_: helper()\n"
    )
    with pytest.raises(ValueError) as error:
        step(law)
    assert str(error.value)[:500].endswith("my_law.py, line 3")


@pytest.mark.parametrize("mistake", ["numpy.cross([1], [2])", "def law(:", "import not_there"])
def test_so_is_a_line_that_fails_on_loading(load, mistake):
    with pytest.raises(ValueError, match=r"my_law\.py, line 2$"):
        load(f"import numpy\n{mistake}\n")


@pytest.mark.parametrize(
    "returned",
    [["x", "y", "z"], ["1", "0", "0"], [1, None, 0], [1j, 0, 0], [1, [0, 0], 0], [{}] * 4],
)
def test_what_is_not_numbers_is_refused(step, returned):
    with pytest.raises(ValueError, match="three or four real numbers"):
        step(lambda table: lambda *_: returned)


def test_a_zero_normal_is_refused(step):
    with pytest.raises(ValueError, match="zero length"):
        step(lambda table: lambda *_: np.zeros(3))


def test_a_law_that_returns_no_function_is_told_so(step):
    with pytest.raises(ValueError, match="must return a function"):
        step(lambda table: None)


@pytest.mark.parametrize("length", [1e-200, 1e200])
def test_only_a_normals_direction_counts(step, length):
    def along(scale):
        return step(lambda table: lambda *_: scale * np.array([1, 0.5, 0]))

    assert along(length) == along(1)
