"""The design of a cruise, beside an earlier release and beside pykep."""

import json
import math
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np

from benchmarks.release import HERE, RELEASE, environment, release_tree
from benchmarks.timing import compare, fastest, note, readable
from gnc.physics.constants import AU, SUN_MU
from gnc.records import Array
from ground import design_mission, load_mission
from ground.astro.equinoctial import UNIT_DAYS, classical, to_elements
from ground.design.collocation.path import Path as Flight
from ground.design.cruise.design import least_time
from ground.design.cruise.motion import TIME, days_of
from ground.sampling import interpolate_rows

# The whole command, with its compiled kernels but with no design remembered.
_COMMAND = """
import ground.design.cache, hil.cli
ground.design.cache.cache_folder = lambda: None
hil.cli.main()
"""
_TOPS = """
epoch = 2030-01-01T00:00:00Z
[sail]
optics = "ideal"
characteristic_acceleration_mm_s2 = {push}
[cruise]
from = {start}
to = {end}
fixed_target = true
thrust_margin = 0
third_bodies = []
"""


class Designed(NamedTuple):
    seconds: float
    days: float


def main() -> None:
    beside_release("cruise-mars", "cruise-mars", rounds=4)
    with tempfile.TemporaryDirectory() as folder:
        for name in ("P0", "P3", "P4"):
            _beside_pykep(name, Path(folder, f"{name}.toml"))


def designed(tree: Path, scenario: str) -> Designed:
    """By `sailgnc design`, in processor time."""
    command = [sys.executable, "-c", _COMMAND, "design", scenario, "--json"]
    before = sum(os.times()[2:4])
    with tempfile.TemporaryDirectory() as folder:
        answer = subprocess.check_output(command, cwd=folder, env=environment(tree))
    return Designed(sum(os.times()[2:4]) - before, json.loads(answer)["transfer_days"])


def beside_release(name: str, scenario: str, rounds: int) -> None:
    pairs = [[designed(tree, scenario) for tree in (HERE, release_tree())] for _ in range(rounds)]
    ours, theirs = (min(column) for column in zip(*pairs, strict=True))
    compare(f"sailgnc design {name}", ours.seconds, RELEASE, theirs.seconds)
    note("  its least time", f"{ours.days:,.2f} days, and {theirs.days:,.2f} by {RELEASE}")


def _beside_pykep(name: str, file: Path) -> None:
    from benchmarks import pykep_peer  # only `make bench` installs pykep

    facts = pykep_peer.facts(name)
    start, end = (_elements(np.array(facts[key])) for key in ("state_s", "state_f"))
    file.write_text(_TOPS.format(push=1e3 * facts["c_sail"] * SUN_MU / AU**2, start=start, end=end))
    mission = load_mission(file)
    with mock.patch("ground.design.cache.cache_folder", lambda: None):
        calls = partial(least_time, mission), partial(design_mission, mission)
        least, whole = fastest(*calls, rounds=3)
        path = least_time(mission).path
    ours = path.states[-1, TIME]
    runs = pykep_peer.runs(name, ours)
    led = pykep_peer.solve(name, ours, 64, "SLSQP", _angles(path, 64))
    best = min(run.flight for run in runs)
    note(
        f"TOPS {name}, time of flight",
        f"{days_of(path):,.2f} days; pykep {_days(best)}, and {_days(led.flight)} from our answer",
    )

    random = [run for run in runs if not run.is_guessed]
    waits = {}  # for an answer, on average
    for settings in {run.settings for run in random if run.flight < math.inf}:
        own = [run for run in random if run.settings == settings]
        waits[settings] = sum(x.seconds for x in own) / sum(x.flight < math.inf for x in own)
    if waits:
        wait, peer = min(waits.values()), "pykep, with no guess"
    else:
        wait, peer = sum(run.seconds for run in random), "pykep, which finds none in"
    compare("  the whole design, with course and gains", whole, peer, wait)
    compare("  the least time alone", least, peer, wait)
    if converged := [run for run in runs if run.flight < math.inf]:
        lucky = min(converged, key=lambda run: run.seconds)
        compare("  the same", least, "its quickest, in hindsight", lucky.seconds)
        begun = "a guess" if lucky.is_guessed else "a random start"
        note("", f"{_days(lucky.flight)}, by {lucky.settings}, from {begun}")
    spent = readable(sum(run.seconds for run in runs))
    note("  pykep's runs", f"{len(converged)} of {len(runs)} converge, in {spent}")


def _elements(state: Array) -> str:
    """As a scenario gives a body."""
    elements = to_elements(state)
    keys = classical(elements)
    keys["true_anomaly_deg"] = np.degrees(elements[5]) - keys["raan_deg"] - keys["argp_deg"]
    return "{" + ", ".join(f"{key} = {value}" for key, value in keys.items()) + "}"


def _angles(path: Flight, count: int) -> Array:
    """As pykep's cone and clock angles, for equal spans of time."""
    times = path.states[:, TIME]
    along, out = interpolate_rows(times[-1] * np.arange(0.5, count) / count, times, path.controls).T
    sign = np.where(along < 0, -1, 1)  # so that the clock angle is far from its bounds
    cones = np.minimum(2 * np.arctan(np.hypot(along, out)), 1.56)
    return np.column_stack([sign * cones, np.arctan2(sign * along, sign * out)]).ravel()


def _days(flight: float) -> str:
    return f"{flight * UNIT_DAYS:,.2f} days" if flight < math.inf else "finds none"
