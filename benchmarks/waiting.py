"""What a user waits for: first flights beside an earlier release, and commands beside an import."""

import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from time import perf_counter

from benchmarks.release import HERE, RELEASE, environment, release_tree
from benchmarks.timing import compare, fastest, seconds

_DEMO = "acs3-full-world"
_AFTER_THE_DEMO = ("geo-graveyard", "acs3-wheels", "l1-parking", "cruise-mars")
_WARM = {
    "sailgnc --help": ["--help"],
    "The published plan": ["plan", "jpl-inclination"],
    "The same, from the SOS program": ["plan", "jpl-inclination", "--method", "sos"],
    "The least cone angle": ["controllability", "jpl-inclination"],
    "The demo": ["fly", _DEMO],
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        caches = {HERE: Path(folder, "now"), release_tree(): Path(folder, "then")}
        ours, theirs = (_flight(tree, cache, _DEMO) for tree, cache in caches.items())
        compare("The demo's first run, which compiles", ours, RELEASE, theirs)
        for example in _AFTER_THE_DEMO:
            ours, theirs = (_compiling(tree, cache, example) for tree, cache in caches.items())
            compare(f"Then {example} waits to compile", ours, RELEASE, theirs)
        python = partial(_python, HERE, caches[HERE])
        peer = partial(python, "-c", "import numba")
        for name, arguments in _WARM.items():
            command = partial(python, "-m", "hil.cli", *arguments)
            ours, theirs = fastest(command, peer, rounds=3, clock=perf_counter)
            compare(name, ours, "import numba", theirs)


def _compiling(tree: Path, cache: Path, example: str) -> float:
    """A first flight from that cache, less one that has its compiled code but not its design."""
    with tempfile.TemporaryDirectory() as folder:
        first, second = (shutil.copytree(cache, Path(folder, name)) for name in ("1", "2"))
        cold = _flight(tree, first, example)
        shutil.copytree(first / "kernels", second / "kernels", dirs_exist_ok=True)
        return max(cold - _flight(tree, second, example), 0.1)  # less is lost in the noise


def _flight(tree: Path, cache: Path, example: str) -> float:
    return seconds(partial(_python, tree, cache, "-m", "hil.cli", "fly", example))


def _python(tree: Path, cache: Path, *arguments: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        command, chosen = [sys.executable, *arguments], environment(tree, str(cache))
        subprocess.run(command, cwd=folder, env=chosen, capture_output=True, check=True)
