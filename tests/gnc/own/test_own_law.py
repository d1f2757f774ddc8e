"""A user's own guidance law, flown in closed loop."""

import shutil
from pathlib import Path

import pytest

from tests.support.scenarios import REPOSITORY, sailgnc, sailgnc_json, scenario_file


def test_the_example_law_flies_and_meets_the_expectation():
    shutil.copy(REPOSITORY / "examples" / "own_law.py", ".")
    result = sailgnc_json("fly", "acs3-tracked", "--guidance", "own_law:raise_orbit")
    assert result["checks"]["expect a_km"]["passed"]
    assert "agreement" not in result["checks"]


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (
            "lambda state, *_: [0, 1, 0, 0] if state['step'] % 2 else [1, 0, 0, 0]",
            1,
            "failed   slew",
        ),
        ("lambda *_: 1 / 0", 1, "at step 0, your law raised ZeroDivisionError"),
        ("lambda *_: None", 1, "must return a normal"),
        ("oops(", 2, "cannot load mine:law"),
    ],
)
def test_a_bad_law_is_judged_or_explained(body, status, words):
    Path("mine.py").write_text(f"law = lambda table: {body}\n")
    result = sailgnc(
        "fly", scenario_file("acs3-raise-circular", duration_days=0.003), "--guidance", "mine:law"
    )
    assert result.exit_code == status
    assert words in result.output
