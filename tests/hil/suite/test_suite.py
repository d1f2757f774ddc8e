"""A suite counts each bad scenario once, whatever is wrong with it, and leaves nothing running."""

import json
import re
import shlex
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

import psutil
import pytest
from junitparser import JUnitXml

from ground.scenario.catalogue import list_examples
from hil import FlyOptions, run_suite
from hil.suite.finding import find_cases
from tests.support.boards import needs
from tests.support.flights import DEMO, lasting
from tests.support.job_pages import follow, summary
from tests.support.scenarios import REPOSITORY, sailgnc, sailgnc_json, scenario_text

HOSTILE = "<img src=x> & \x07"
GOOD = scenario_text(DEMO, **lasting(20), guidance={"law": "local", "hold": None})
BAD = {
    "unreadable": "[sail\n",
    "impossible": scenario_text(
        "l1-heliogyro", reference={"pitch_deg": 0}, guidance={"actuators": ["heliogyro"]}
    ),
    "missed": scenario_text(
        DEMO, name=HOSTILE, duration_days=0.1, truth={"lightness_factor": 0.01}
    ).replace("[sail]", "expect = { a_km = { min = 1 } }\n[sail]"),
}
GATE = '[campaign]\nkind = "monte-carlo"\nmin_success = 1\n'
SLOW = """
import pathlib, time

def late(table):
    def guide(state, sunlight, command):
        mark = pathlib.Path("was-late")
        if table.vehicle.step == 10 and state["step"] == 1 and not mark.exists():
            mark.touch()
            time.sleep(2.5)
        return sunlight
    return guide

def stuck(table):
    def guide(state, sunlight, command):
        while table.vehicle.step == 10:
            pathlib.Path("is-stuck").touch()
            time.sleep(0.1)
        return sunlight
    return guide
"""
DRIFTING = {"guidance": {"law": "sun-pointing", "change": None, "hold": None}}


def write(**texts):
    for name, text in texts.items():
        (path := Path(f"{name.replace('__', '/')}.toml")).parent.mkdir(exist_ok=True)
        path.write_text(text)


def with_law(module, source):
    """A scenario whose law's module does this as it is imported."""
    Path(f"{module}.py").write_text(source)
    return scenario_text(DEMO, guidance={"law": f"{module}:law"})


def failures_in(path):
    """Their names, having checked that each way to count them agrees."""
    xml = JUnitXml.fromfile(str(path))
    (suite,) = xml
    failed = [case for case in suite if not (case.is_passed or case.is_skipped)]
    assert xml.failures + xml.errors == suite.failures + suite.errors == len(failed)
    assert sum(len(case.result) for case in failed) == len(failed)
    assert xml.tests == suite.tests == len(list(suite))
    return {case.name for case in failed}


def lives_on(process):
    """One that has been killed may take a moment to go, and may never be reaped."""
    with suppress(psutil.NoSuchProcess):
        for _ in range(600):
            if process.status() == psutil.STATUS_ZOMBIE:
                return False
            time.sleep(0.05)
        return True
    return False


def test_three_bad_scenarios_are_three_failures():
    write(**{f"set__{name}": text for name, text in BAD.items()}, set__climb=GOOD, more__climb=GOOD)
    found = sailgnc_json("suite", "set", "more", "--junit", "a.xml", "--out", "out", status=1)
    assert (found["passed"], found["failed"]) == (2, 3)
    assert failures_in("a.xml") == failures_in("out/junit.xml") == set(BAD)
    cases = {case["name"]: case for case in found["cases"]}
    assert "line 1" in cases["unreadable"]["account"]
    assert "cannot control" in cases["impossible"]["account"]
    assert re.match("goal: .*; expect a_km: ", cases["missed"]["account"])
    assert cases["set/climb"]["folder"] != cases["more/climb"]["folder"]
    page = Path("out/index.html").read_text()
    links = {unquote(link) for link in re.findall(r'<a href="(.*?)"', page)}
    assert all(Path("out", link).is_file() for link in links)
    assert sum(link.endswith("report.html") for link in links) == 3
    assert "<img" not in page and "&lt;img" in page

    for taken in (["--out", "out"], ["--junit", "a.xml"]):
        assert "already exists" in sailgnc_json("suite", "more", *taken, status=2)["error"]
    Path("out/missed/mine.txt").touch()
    assert sailgnc_json("suite", "lost.toml", "--out", "out", "--force", status=1)["failed"] == 1
    left = {path.as_posix() for path in Path("out").glob("*/*")}
    assert left == {"out/missed/mine.txt", "out/lost/suite.log"}


def test_each_flight_is_against_the_plant_beside_its_scenario():
    short = scenario_text(DEMO, duration_days=0.1, step_s=60, sail={"optics": "ideal"})
    write(sound__climb=short, dead__climb=short, gated=GOOD + GATE)
    plant = (REPOSITORY / "tests" / "support" / "plants.py").read_text()
    for folder, strength in (("sound", 1), ("dead", 0)):
        made = f"def made(mission):\n    return Orbit(mission, {strength})\n"
        Path(folder, "simulator.py").write_text(plant + made)
    cases = sailgnc_json("suite", ".", "--plant", "simulator:made", status=1)["cases"]
    found = {case["name"]: (case["verdict"], case["account"]) for case in cases}
    assert found["sound/climb"][0] == "pass" and "nothing that came about" in found["dead/climb"][1]
    assert found["gated"][0] == "fail" and "nothing of --plant" in found["gated"][1]


def test_a_crash_or_an_exit_is_a_failure():
    write(
        crashes=with_law("crashing", "import os; os.abort()"),
        leaves=with_law("leaving", "import os; os._exit(0)"),
    )
    cases = run_suite(".", "out").summary()["cases"]
    assert [case["account"] for case in cases] == [
        "its process was killed: Aborted",
        "its process ended with status 0",
    ]
    assert failures_in("out/junit.xml") == {"crashes", "leaves"}


def test_the_time_limit_ends_a_scenario():
    write(sleeps=with_law("sleeping", "import time; time.sleep(600)"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("hil.suite.attempt.STOPPING_SECONDS", 0.5)
        (case,) = sailgnc_json("suite", "sleeps.toml", "--max-seconds", 0.5, status=1)["cases"]
    assert "time limit of 0.5 s" in case["account"]
    assert not [
        each for each in psutil.Process().children() if "hil.suite.worker" in each.cmdline()
    ]


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ([], "no scenario to run"),
        (["empty"], "no .toml file"),
        ([DEMO, "empty"], "no .toml file"),
        ([DEMO, "--board", "abacus"], "abacus"),
        ([DEMO, "--max-seconds", "0"], "above zero"),
        ([DEMO, "--junit", "empty"], "is a folder"),
        ([DEMO, "--junit", "empty/pyproject.toml/a.xml"], "cannot write"),
    ],
)
def test_what_is_wrong_for_all_is_an_error(arguments, error):
    write(empty__pyproject="")
    assert error in sailgnc_json("suite", *arguments, status=2)["error"]


def test_each_scenario_is_found_once_and_has_its_own_name_and_folder():
    write(**{"a__x": "", "b__x": "", "b__X": "", "a-x": "", DEMO: "", ".git__y": ""})
    Path("b/loop").symlink_to("..")
    cases = find_cases([".", "a/x.toml"], examples=True)
    assert len(cases) == 5 + len(list_examples())
    for field in ("name", "folder_name"):
        assert len({getattr(case, field) for case in cases}) == len(cases)
    assert {"a/x", "b/x", "X", f"examples/{DEMO}", "l2-halo"} < {case.name for case in cases}


def test_a_flight_that_is_late_beside_others_is_flown_again_alone(monkeypatch):
    monkeypatch.setattr("hil.suite.run.workers_that_fit", lambda *_: 2)
    Path("slow.py").write_text(SLOW)
    write(late=scenario_text(DEMO, **lasting(3), **DRIFTING))
    suite = run_suite("late.toml", options=FlyOptions(guidance="slow:late"))
    (case,) = suite.summary()["cases"]
    assert suite.passed and "Beside others, deadline" in case["notes"][0]


@pytest.mark.parametrize(
    "number", [signal.SIGINT, pytest.param(signal.SIGTERM, marks=pytest.mark.validate)]
)
def test_ctrl_c_keeps_what_finished_and_ends_a_board_that_is_stuck(number):
    Path("slow.py").write_text(SLOW)
    stuck = scenario_text(DEMO, **lasting(3), **DRIFTING, bench={"patience_s": 600})
    write(a=BAD["unreadable"], b=stuck, c=GOOD)
    start = (
        f"import sys, signal; sys.path.insert(0, {str(REPOSITORY)!r}); import hil.cli;"
        " signal.signal(signal.SIGINT, signal.default_int_handler); hil.cli.main()"
    )
    arguments = shlex.split("suite . --workers 1 --guidance slow:stuck --out out --json")
    with subprocess.Popen([sys.executable, "-c", start, *arguments], stdout=subprocess.PIPE) as run:
        while not Path("is-stuck").exists():
            assert run.poll() is None
            time.sleep(0.05)
        family = psutil.Process(run.pid).children(recursive=True)
        run.send_signal(number)
        found = json.loads(run.communicate()[0])
    assert run.returncode == 130 and len(family) >= 2
    assert not any(map(lives_on, family))
    assert [case["verdict"] for case in found["cases"]] == ["fail", "skipped", "skipped"]
    assert failures_in("out/junit.xml") == {"a"}


def test_the_job_page():
    follow("regression-suite")
    (_, uncertain) = summary("results")["cases"]
    assert uncertain["ran"] == ["flight", "monte-carlo"]
    path = Path("scenarios/uncertain.toml")
    path.write_text(path.read_text().replace("mass_kg = 16", "mass_kg = 20"))
    result = sailgnc("suite", path, "--junit", "heavy.xml")
    assert result.exit_code == 1 and failures_in("heavy.xml") == {"uncertain"}
    assert re.search(r"uncertain: expect a_km: .*; successes: \d+ of 40", result.stdout)


@pytest.mark.validate
@needs("native")
def test_a_board_flies_every_scenario_and_keeps_only_gated_campaigns():
    drawn = {"'truth.lightness_factor'": {"kind": "normal", "sigma": 0.01}}
    gated = {"runs": 2, "min_success": 1, "distributions": drawn}
    write(
        gated=scenario_text(DEMO, **lasting(50), campaign=gated),
        grid=scenario_text("leo-sweep", duration_days=0.01),
    )
    cases = sailgnc_json("suite", ".", "--board", "native")["cases"]
    assert [case["ran"] for case in cases] == [["flight", "monte-carlo"], ["flight"]]
    assert all("code_bytes" in summary(case["folder"]) and case["notes"] for case in cases)
    refused = sailgnc_json("suite", "gated.toml", "--guidance", "slow:late", status=1)
    assert "campaign.min_success" in refused["cases"][0]["account"]


@pytest.mark.validate
def test_all_the_examples_and_three_bad_scenarios_give_three_failures():
    for name in list_examples():
        sailgnc_json("examples", name, "--out", "copied")
    write(**{f"copied__{name}": text for name, text in BAD.items()})
    found = sailgnc_json("suite", "copied", "--junit", "all.xml", status=1)
    assert (found["passed"], found["failed"]) == (len(list_examples()), 3)
    assert failures_in("all.xml") == set(BAD)
    ran = {case["name"]: case["ran"] for case in found["cases"]}
    assert (ran["leo-sweep"], ran["cruise-mars"]) == (["sweep"], ["flight", "departures"])
