"""What a user waits for: first flights beside an earlier release, and commands beside an import."""

import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from time import perf_counter

from benchmarks.release import HERE, RELEASE, environment, release_tree
from benchmarks.timing import compare, fastest, note, readable, seconds

_DEMO = "acs3-full-world"
_AFTER_THE_DEMO = ("geo-graveyard", "acs3-wheels", "l1-parking", "cruise-mars")
_UNTIL_IT_FLIES = """
import sys, ground, hil, hil.flight.garbage
hil.flight.garbage.collect_less()
mission = ground.load_mission(sys.argv[1])
hil.fly(mission, progress=lambda stage, *_: stage == "Flying" and sys.exit())
"""
_WARM = {
    "sailgnc --help": ["--help"],
    "The published plan": ["plan", "jpl-inclination"],
    "The same, from the SOS program": ["plan", "jpl-inclination", "--method", "sos"],
    "The least cone angle": ["controllability", "jpl-inclination"],
    "The demo": ["fly", _DEMO],
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        trees = {HERE: "now", release_tree(): "then"}
        rounds = [{t: Path(folder, f"{name}-{n}") for t, name in trees.items()} for n in range(3)]
        pairs = [[_flight(tree, cache, _DEMO) for tree, cache in each.items()] for each in rounds]
        ours, theirs = (min(column) for column in zip(*pairs, strict=True))
        compare("The demo's first run, which compiles", ours, RELEASE, theirs)
        caches = rounds[0]
        for example in _AFTER_THE_DEMO:
            ours, theirs = (_next_flight(tree, cache, example) for tree, cache in caches.items())
            compare(f"Then the first {example}", ours, RELEASE, theirs)
            note("  its wait for compiling", readable(_compiling(caches[HERE], example)))
        python = partial(_python, HERE, caches[HERE])
        peer = partial(python, "-c", "import numba")
        for name, arguments in _WARM.items():
            command = partial(python, "-m", "hil.cli", *arguments)
            ours, theirs = fastest(command, peer, rounds=3, clock=perf_counter)
            compare(name, ours, "import numba", theirs)


def _compiling(cache: Path, example: str) -> float:
    """The wait for a first step, less that with the compiled code but still with no design."""
    with tempfile.TemporaryDirectory() as folder:
        first, second = (shutil.copytree(cache, Path(folder, name)) for name in ("1", "2"))
        cold = seconds(partial(_python, HERE, first, "-c", _UNTIL_IT_FLIES, example))
        shutil.copytree(first / "kernels", second / "kernels", dirs_exist_ok=True)
        warm = seconds(partial(_python, HERE, second, "-c", _UNTIL_IT_FLIES, example))
    return max(cold - warm, 0.1)  # less is lost in the noise


def _next_flight(tree: Path, cache: Path, example: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return _flight(tree, shutil.copytree(cache, Path(folder, "cache")), example)


def _flight(tree: Path, cache: Path, example: str) -> float:
    return seconds(partial(_python, tree, cache, "-m", "hil.cli", "fly", example))


def _python(tree: Path, cache: Path, *arguments: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        command, chosen = [sys.executable, *arguments], environment(tree, str(cache))
        subprocess.run(command, cwd=folder, env=chosen, capture_output=True, check=True)
