"""What a user sees of their law: its prints, its telemetry and its exceptions."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gnc import LawError
from gnc.guidance.registry import own_laws
from ground import InputError, load_mission
from hil import simulate
from tests.support.boards import needs
from tests.support.scenarios import REPOSITORY, sailgnc, sailgnc_json

CASES = REPOSITORY / "tests" / "cases" / "bench"
# One law for most of these tests, since each law is compiled.
LAW = """from gnc import compiled_law, kernel
@kernel
def helper(x):
    print("é", "up" if x > 0 else "down")
@compiled_law(
    settings={"last": 999},
    memory={"mean": [1.0, 2.5], "count": 0, "flag": True},
    telemetry=("mode", "law_mode", "true_qw"),
)
def noisy(core, sunlight):
    memory, step = core.memory, int(core.state.step)
    memory.count += 1
    memory.mean[0] += 1
    for index in range(3):
        core.command.telemetry[index] = 7 + index
    if step == 100:
        print("hello", core.state.time, memory.mean, memory.count, memory.flag, (1, 2.0))
        helper(-1.0)
    if step == core.settings.last:
        print("last words")
    return sunlight[0 if step < core.settings.last else 3], sunlight[1], sunlight[2]
"""
LINES = ["step 100: hello 6000.0 [102.0, 2.5] 101 True (1, 2.0)", "step 100: é down"]
RAISED = "at step 120, your law raised IndexError('tuple index out of range')"


@pytest.fixture(autouse=True)
def _files():
    Path("noisy.py").write_text(LAW, "utf-8")
    text = (CASES / "tiny.toml").read_text().replace('"local"', '"noisy:noisy"')
    Path("whole.toml").write_text(text)
    Path("raising.toml").write_text(text + "settings = { last = 120 }\n")


def printed(stderr):
    return [line for line in stderr.splitlines() if line.startswith("step ")]


def test_a_flight_shows_each_line_once_keeps_every_column_and_compares_without_the_law():
    result = sailgnc("fly", "whole.toml", "--out", "run", "--json")
    assert printed(result.stderr) == LINES and result.stdout.count("\n") == 1
    with Path("run/steps.csv").open() as file:
        names, first, *_ = csv.reader(file)
    row = dict(zip(names, first, strict=True))
    assert len(row) == len(names) and row["mode"] == "1"
    assert [row[name] for name in ("law_law_mode", "law_mode", "law_true_qw")] == ["7", "8", "9"]

    Path("noisy.py").unlink()
    del own_laws["own:noisy"]
    shutil.copytree("run", "again")
    assert sailgnc_json("compare", "run", "again")["outcomes"]["law"] == ["own:noisy"] * 2


@pytest.mark.parametrize(
    "board", [(), pytest.param(("--board", "cortex-m7"), marks=needs("cortex-m7"))]
)
def test_an_exception_ends_a_flight_with_its_step_and_is_no_failure_of_the_link(board):
    result = sailgnc("fly", "raising.toml", "--out", "run", *board)
    assert result.exit_code == 1 and RAISED in result.stderr
    assert printed(result.stderr) == [*LINES, "step 120: last words"]
    assert '"verdict": "fail"' in Path("run/summary.json").read_text()


def test_a_simulation_does_the_same(capsys):
    with pytest.raises(LawError) as error:
        simulate(load_mission("raising.toml"))
    assert RAISED in str(error.value)
    assert printed(capsys.readouterr().err) == [*LINES, "step 120: last words"]


def test_with_no_jit_the_law_runs_in_python_and_its_line_is_named():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": str(REPOSITORY)}
    command = [sys.executable, "-m", "hil.cli", "fly", "raising.toml"]
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 1 and f"{RAISED} at {Path.cwd()}/noisy.py, line 21." in done.stderr
    assert [line.replace("102.    2.5", "102.0, 2.5") for line in printed(done.stderr)] == [
        *LINES,
        "step 120: last words",
    ]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("print(core.state)", "`print` takes text, numbers"),
        ("print(1, flush=True)", "no keywords"),
        ("print(f'{memory.count}')", "line 4"),
        ("say(1)", "only by that name"),
    ],
)
def test_a_print_that_cannot_be_compiled_is_refused(line, words):
    Path("noisy.py").write_text(
        "from gnc import compiled_law\n@compiled_law(memory={'count': 0})\n"
        f"def noisy(core, sunlight):\n    memory = core.memory; {line}\n    return sunlight\n"
        "say = print\n"
    )
    with pytest.raises(InputError, match=words):
        load_mission("whole.toml")


def test_a_plain_laws_prints_are_shown_too():
    Path("plain.py").write_text(
        "def law(table):\n"
        "    return lambda state, sun, _: print('at', state['time']) or sun * (state['step'] < 1)\n"
    )
    result = sailgnc("fly", CASES / "tiny.toml", "--guidance", "plain:law")
    assert printed(result.stderr) == ["step 0: at 0.0", "step 1: at 60.0"]
    assert (
        result.exit_code == 1 and "at step 1, your law returned a normal of zero" in result.stderr
    )
