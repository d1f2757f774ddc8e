"""Ctrl-C inside the libraries that would keep it to themselves."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import casadi
import numpy as np
import osqp
import pytest
import typer
from scipy import sparse

from gnc.guidance.tracking.osqp_call import solve_within
from ground.design.cache import remembered
from ground.design.collocation.program import Program
from ground.errors import SolverError
from ground.interrupts import uninterrupted
from ground.output.console import reporting_errors
from ground.scenario.load import read_scenario
from hil.campaign.journal import JOURNAL
from hil.campaign.runner import Runner, _hidden_from_ctrl_c


@pytest.fixture(autouse=True)
def _as_in_a_terminal():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


def press():
    signal.raise_signal(signal.SIGINT)


def press_unheard():
    with suppress(KeyboardInterrupt):
        press()


@contextmanager
def exiting_130():
    with pytest.raises(typer.Exit) as exit, reporting_errors(False):
        yield
    assert exit.value.exit_code == 130


def test_ipopt_does_not_call_it_a_failure_to_converge():
    program = Program(max_iterations=10**6)
    x = program.variable(np.full(3000, -1.2))
    program.opti.minimize(casadi.sumsqr(10 * (x[1:] - x[:-1] ** 2)) + casadi.sumsqr(1 - x))
    program.opti.callback(lambda iteration: iteration == 2 and press())
    with pytest.raises(KeyboardInterrupt):
        program.solve()


def test_a_design_that_swallowed_it_is_not_kept(empty_design_cache):
    with pytest.raises(KeyboardInterrupt):
        remembered("cases", 1, lambda: press_unheard() or {"second_best": np.ones(1)})
    assert not empty_design_cache.exists()


def test_a_job_that_swallowed_it_is_not_kept():
    runner = Runner(read_scenario("l1-mpc"), Path(), None, 1, lambda *_: None)
    with pytest.raises(KeyboardInterrupt), runner:
        list(runner(lambda *_: press_unheard() or {"problem": "no orbit"}, [{}], 1))
    assert not Path(JOURNAL).read_bytes()


def test_a_command_gives_no_false_diagnosis(capsys):
    with exiting_130():
        press_unheard()
        raise SolverError("the sail is too weak")
    assert capsys.readouterr().err == "sailgnc: interrupted.\n"


def test_a_command_stops_though_a_finaliser_dropped_it(capsys):
    class Dropping:
        def __del__(self):
            press()

    went_on = False
    with exiting_130():
        Dropping()
        for _ in range(1000):
            time.sleep(0.01)
        went_on = True
    assert not went_on
    assert capsys.readouterr().err == "sailgnc: interrupted.\n"


def test_an_import_and_the_clearing_up_are_finished(monkeypatch):
    Path("pressing.py").write_text("import signal; signal.raise_signal(signal.SIGINT)")
    monkeypatch.syspath_prepend(Path.cwd())
    cleared_up = False
    with exiting_130():
        try:
            __import__("pressing")
            for _ in range(1000):
                time.sleep(0.01)
        finally:
            time.sleep(0.2)
            cleared_up = True
    assert cleared_up and sys.modules.pop("pressing")


@pytest.mark.parametrize(("presses", "finishes"), [(1, True), (2, False)])
def test_only_a_second_press_breaks_into_a_held_block(presses, finishes):
    finished = False
    with pytest.raises(KeyboardInterrupt), uninterrupted():
        for _ in range(presses):
            press()
        finished = True
    assert finished == finishes


def test_a_worker_is_deaf_to_it_from_its_start():
    with _hidden_from_ctrl_c():
        subprocess.run([sys.executable, "-c", "import os; os.kill(os.getpid(), 2)"], check=True)


@pytest.mark.parametrize("iterations", [1, 400])
def test_osqp_passes_on_every_press_and_gives_the_same_answer(iterations, capsys):
    """With one iteration, most presses come after OSQP has last looked for one."""
    rows = np.random.default_rng(1).normal(size=(300, 150))
    low, high, solver = np.full(300, 0.1), np.ones(300), osqp.OSQP()
    solver.setup(
        sparse.eye(150, format="csc"), np.ones(150), sparse.csc_matrix(rows), low, high,
        max_iter=iterations, warm_starting=False, adaptive_rho_interval=25, verbose=False,
    )  # fmt: skip
    expected = solve_within(solver, low, high)
    expected = expected.info.status, expected.x.tobytes()
    heard = []
    signal.signal(signal.SIGINT, lambda *_: heard.append(1))
    for count in range(1, 21):
        timer = threading.Timer(0.002, os.kill, (os.getpid(), signal.SIGINT))
        timer.start()
        while timer.is_alive():
            result = solve_within(solver, low, high)
            assert (result.info.status, result.x.tobytes()) == expected
        for _ in range(10_000):  # another thread may have been given the signal
            time.sleep(0.002)
            if len(heard) >= count:
                break
        assert len(heard) == count
    assert not capsys.readouterr().out
