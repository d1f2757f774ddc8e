"""A Monte Carlo campaign beside the release's, and how one scales with its workers and length."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from time import perf_counter

import psutil

from benchmarks.release import HERE, RELEASE, environment, release_tree
from benchmarks.same_rows import compare_with_release
from benchmarks.timing import compare, fastest, note, seconds
from ground.scenario.catalogue import find_scenario
from ground.scenario.load import ScenarioSource
from hil.campaign.run import run_campaign

_EXAMPLE = "acs3-monte-carlo"
_SETUP = """
import ground, hil
def rows():
    return [row | {"goal_text": ""} for row in findings.rows]  # its wording has changed
"""
_CALL = f"findings = hil.run_campaign(ground.read_scenario({_EXAMPLE!r}), workers=1)"


def _command(tree: Path) -> None:
    command = [sys.executable, "-m", "hil.cli", "campaign", _EXAMPLE]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(command, cwd=folder, env=environment(tree), capture_output=True, check=True)


def _beside_release() -> None:
    compare_with_release(f"{_EXAMPLE}, with its report", _SETUP, _CALL, rounds=3)
    commands = (partial(_command, tree) for tree in (HERE, release_tree()))
    ours, theirs = fastest(*commands, rounds=2, clock=perf_counter)
    compare("  as a command, on every core", ours, RELEASE, theirs)


def _run(runs: int, workers: int) -> None:
    path = find_scenario("l1-parking")
    table = f'[campaign]\nkind = "dispersion"\nradii = [3e-4]\nwithin_km = 1\nruns = {runs}\n'
    with tempfile.TemporaryDirectory() as folder:
        run_campaign(ScenarioSource(path.read_text() + table, path), Path(folder), workers=workers)


def main() -> None:
    _beside_release()
    _scaling()


def _scaling() -> None:
    process = psutil.Process()
    _run(20, 1)
    # One worker's turn comes between two workers' two, so that a slow spell touches both.
    first = seconds(partial(_run, 2000, 2))
    short = seconds(partial(_run, 200, 1))
    memory = process.memory_info().rss
    long = seconds(partial(_run, 2000, 1))
    growth = process.memory_info().rss / memory
    last = seconds(partial(_run, 2000, 2))
    compare("A campaign of 2,000 runs", long, "200 runs", short)
    note("  memory, against the shorter's", f"{growth:.3f}×")
    compare("  on two workers, with their start-up", (first + last) / 2, "one", long)
