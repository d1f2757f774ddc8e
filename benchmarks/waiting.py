"""What a user waits for, beside the time that Python takes to import numba."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from time import perf_counter

from benchmarks.timing import compare, fastest, seconds

_WARM = {
    "sailgnc --help": ["--help"],
    "The published plan": ["plan", "jpl-inclination"],
    "The same, from the SOS program": ["plan", "jpl-inclination", "--method", "sos"],
    "The least cone angle": ["controllability", "jpl-inclination"],
    "The demo": ["fly", "acs3-full-world"],
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"SAILGNC_CACHE": folder}

        def python(*arguments: str) -> None:
            command = [sys.executable, *arguments]
            subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)

        peer = partial(python, "-c", "import numba")
        first = seconds(partial(python, "-m", "hil.cli", *_WARM["The demo"]))
        compare(
            "The demo's first run, which compiles",
            first,
            "import numba",
            *fastest(peer, clock=perf_counter),
        )
        for name, arguments in _WARM.items():
            ours, theirs = fastest(
                partial(python, "-m", "hil.cli", *arguments), peer, rounds=3, clock=perf_counter
            )
            compare(name, ours, "import numba", theirs)
