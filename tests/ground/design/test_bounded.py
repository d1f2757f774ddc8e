"""Every design ends: at its bound on work, or sooner at a limit of time."""

import json
import os
import subprocess
import sys
import time
from itertools import count
from types import SimpleNamespace

import casadi
import numpy as np
import pytest

from ground import InputError, SolverError, design_mission, load_mission, progress
from ground.design.collocation.program import Program
from ground.design.collocation.work import Diverged, work_limit
from ground.output import progress_lines
from ground.output.console import progress_bar
from ground.progress import listening, report, time_limit
from hil.flight.in_process import Simulation
from tests.support.scenarios import REPOSITORY, mission, sailgnc, sailgnc_json

CASES = REPOSITORY / "tests" / "cases" / "guidance"
SHORT_CRUISE = CASES / "cruise-step200d.toml"


@pytest.fixture
def late_from(monkeypatch, empty_design_cache):
    """Designs with 100 s, on a clock that jumps to `seconds` when this stage begins."""

    def design(flight, stage, seconds):
        now = [0.0]
        monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: now[0]))
        with listening(lambda begun, *_: begun.startswith(stage) and now.insert(0, seconds)):
            return design_mission(flight, max_seconds=100)

    return design


def valley(iterations=10**6):
    """Rosenbrock's, which takes IPOPT over 400 iterations."""
    program = Program(iterations)
    x = program.variable(np.full(300, -1.2))
    program.opti.minimize(casadi.sumsqr(10 * (x[1:] - x[:-1] ** 2)) + casadi.sumsqr(1 - x))
    return program


def test_the_time_runs_out_inside_a_solution(monkeypatch):
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=count().__next__))
    program = valley()
    with pytest.raises(SolverError, match="20 s allowed"), time_limit(20):
        program.solve()
    assert 10 < program.opti.stats()["iter_count"] < 20


def test_the_work_runs_out_inside_a_solution():
    program = valley()
    with pytest.raises(SolverError, match="too hard"), work_limit(300 * 50, "too hard"):
        program.solve()
    assert 40 < program.opti.stats()["iter_count"] <= 50


def test_solutions_that_fail_may_take_a_quarter_of_the_work():
    failures = 0
    with pytest.raises(SolverError, match="in vain"), work_limit(300 * 400, "in vain"):
        for failures in range(100):  # noqa: B007
            with pytest.raises(SolverError, match="Maximum_Iterations"):
                valley(20).solve()
    assert failures == 5


def test_a_solution_that_diverges_is_given_up_once_the_chance_to_recover_is_spent():
    def solve(wild):
        program = Program(100, tuning={"constr_mult_init_max": 1e20})
        x = program.variable(1.0)
        program.require(1e-9 * x**2 == 0)
        program.opti.minimize(50 * x)
        with work_limit(1e9, "") as work:
            work.wild = wild
            program.solve(may_stop_short=True)

    solve(0)
    with pytest.raises(Diverged):
        solve(1e6)


def test_a_step_longer_than_the_cruise_is_refused():
    with pytest.raises(InputError, match=r"step_s: .* 200 days .* takes 119\.3 days"):
        design_mission(load_mission(SHORT_CRUISE))


@pytest.mark.parametrize(
    ("example", "stage"),
    [
        ("cruise-mars", "Searching for a path"),
        ("earth-pole-sitter", "Finding the pole-sitter"),
        ("sun-occultation", "Finding the occultation"),
        ("l2-halo", "Finding where the halos"),
        pytest.param("earth-transfer", "Searching the seasons", marks=pytest.mark.validate),
    ],
)
def test_with_nothing_to_give_it_says_what_it_was_doing(late_from, example, stage):
    with pytest.raises(SolverError, match=f"100 s allowed: it was still {stage.lower()}"):
        late_from(mission(example), stage, 101)


@pytest.mark.parametrize(
    ("example", "stage", "fact"),
    [
        ("l1-parking", "Finding the lightness margin", "lightness_margin_percent"),
        ("acs3-wheels", "Rehearsing the attitude", "attitude"),
        ("acs3-raise-circular", "Solving for the costate seed", "seed"),
    ],
)
def test_what_a_flight_can_do_without_is_left_out(late_from, example, stage, fact):
    cut = late_from(mission(example), stage, 95)
    assert cut.facts["cut_short"] and not cut.facts.get(fact)
    assert "best so far" in cut.warnings[-1] and stage.lower() in cut.warnings[-1]


@pytest.mark.validate
def test_the_best_cruise_so_far_is_not_cached(late_from, empty_design_cache):
    cut = late_from(load_mission(SHORT_CRUISE, {"step_s": 3600}), "Refining the path", 80)
    assert cut.facts["cut_short"] and not empty_design_cache.exists()
    assert cut.facts["transfer_days"] == pytest.approx(119.3, abs=0.5)


@pytest.mark.validate
@pytest.mark.parametrize(
    ("example", "stage"),
    [
        ("cruise-mars", "Searching for a path"),
        ("earth-transfer", "Searching the seasons"),
        ("venus-transfer", "Shortening the transfer"),
    ],
)
def test_the_best_so_far_can_be_flown(late_from, example, stage):
    flight = mission(example)
    cut = late_from(flight, stage, 80)
    assert cut.facts["cut_short"]
    assert Simulation(flight, cut).finish().goal.status == "met"


@pytest.mark.validate
@pytest.mark.parametrize(
    ("case", "reason"),
    [("retrograde-comet", "162° from the start's"), ("cruise-e99", "Try a shorter step")],
)
def test_a_cruise_that_cannot_be_designed_ends_with_a_reason(case, reason):
    with pytest.raises(SolverError, match=reason):
        design_mission(load_mission(CASES / f"{case}.toml"))


def test_a_limit_that_is_not_reached_changes_nothing():
    usual = sailgnc_json("design", "l1-parking")
    assert sailgnc_json("design", "l1-parking", "--max-seconds", 1e9) == usual | {
        "cut_short": False
    }
    assert sailgnc("design", "l1-parking", "--max-seconds", 0).exit_code == 2


def test_the_command_ends_in_code_that_never_asks_the_time():
    script = (
        "import time; from ground.output.deadline import deadline, own_process\n"
        "own_process(time.monotonic())\n"
        "with deadline(0.2, True): time.sleep(600)"
    )
    settings = os.environ | {"PYTHONPATH": str(REPOSITORY)}
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, env=settings, capture_output=True, text=True, timeout=300)
    assert done.returncode == 1
    assert done.stderr == f"sailgnc: {json.loads(done.stdout)['error']}\n"


def test_a_log_gets_a_designs_progress_and_no_other(monkeypatch, capsys):
    monkeypatch.setattr(progress_lines, "_FIRST_SECONDS", 0.02)
    said = ""
    with progress_bar() as stage:
        stage("Flying", 1, 2)
        time.sleep(0.05)
        report("Searching", 3, 16)
        for _ in range(3000):
            if said := said + capsys.readouterr().err:
                break
            time.sleep(0.01)
    assert said.splitlines()[0].endswith(" s] Searching: 3 of 16")
    assert not capsys.readouterr().out
