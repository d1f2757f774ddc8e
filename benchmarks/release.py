"""An earlier release as a peer: the same call, timed turn about in its tree and in this one."""

import compileall
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

RELEASE = "3cd778c"
HERE = Path(__file__).parents[1]

_SCRATCH = tempfile.TemporaryDirectory(prefix="sailgnc-release-")
# It runs `setup`, and then times `call` for each line that it reads.
_TIMER = """
import os, sys, time
answers, sys.stdout, names = sys.stdout, sys.stderr, {}
exec(sys.argv[1], names)
def clock():
    return time.process_time() + sum(os.times()[2:4])
for _ in sys.stdin:
    start = clock()
    exec(sys.argv[2], names)
    print(clock() - start, file=answers, flush=True)
"""


@cache
def release_tree() -> Path:
    """Its source, from this repository's history."""
    tree = Path(_SCRATCH.name, RELEASE)
    tree.mkdir()
    archive = subprocess.run(["git", "archive", RELEASE], cwd=HERE, capture_output=True, check=True)
    subprocess.run(["tar", "x"], input=archive.stdout, cwd=tree, check=True)
    compileall.compile_dir(tree, quiet=2)  # as an install does
    return tree


def environment(tree: Path, cache_folder: str | None = None) -> dict[str, str]:
    """For a process that imports the product from `tree`."""
    chosen = {"SAILGNC_CACHE": cache_folder} if cache_folder else {}
    return os.environ | {"PYTHONPATH": str(tree), "OMP_NUM_THREADS": "1"} | chosen


def now_and_then(setup: str, call: str, rounds: int = 7) -> tuple[float, float]:
    """The least processor time of `call`, here and in the release. Both are Python source.

    Each tree runs `setup` once, in a process and an empty folder of its own. The first call may
    compile, so it counts only if it is the one round.
    """
    with ExitStack() as stack:
        timers = [stack.enter_context(_timer(t, setup, call)) for t in (HERE, release_tree())]
        times = [[_ask(timer) for timer in timers] for _ in range(rounds)]
    ours, theirs = (min(column) for column in zip(*times, strict=True))
    return ours, theirs


@contextmanager
def _timer(tree: Path, setup: str, call: str) -> Iterator[subprocess.Popen[str]]:
    command = [sys.executable, "-c", _TIMER, setup, call]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, cwd=folder, env=environment(tree), **pipes) as timer,
    ):
        yield timer


def _ask(timer: subprocess.Popen[str]) -> float:
    print(file=timer.stdin, flush=True)
    return float(timer.stdout.readline())
