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
    _run(20, 1)
    short = seconds(partial(_run, 100, 1))
    before = psutil.Process().memory_info().rss
    long = seconds(partial(_run, 1000, 1))
    after = psutil.Process().memory_info().rss
    compare("A campaign of 1,000 runs", long, "100 runs", short)
    note("  memory, against the shorter's", f"{after / before:.3f}×")
    compare("  on two workers, with their start-up", seconds(partial(_run, 1000, 2)), "one", long)
