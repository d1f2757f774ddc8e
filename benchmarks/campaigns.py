"""How a campaign scales with its workers and its length."""

import tempfile
from functools import partial
from pathlib import Path

import psutil

from benchmarks.timing import compare, note, seconds
from ground.scenario.catalogue import find_scenario
from ground.scenario.load import ScenarioSource
from hil.campaign.run import run_campaign


def _run(runs: int, workers: int) -> None:
    path = find_scenario("l1-parking")
    table = f'[campaign]\nkind = "dispersion"\nradii = [3e-4]\nwithin_km = 1\nruns = {runs}\n'
    with tempfile.TemporaryDirectory() as folder:
        run_campaign(ScenarioSource(path.read_text() + table, path), Path(folder), workers=workers)


def main() -> None:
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
