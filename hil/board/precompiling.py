"""Compiling the flight core on a second processor, while the ground designs on the first."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import compress

from gnc.guidance.registry import LAWS
from gnc.precompile import FLAGS, is_worth_precompiling
from ground.designing import expected_law
from ground.mission.common import Mission
from hil.board.processes import start_child


@contextmanager
def precompiling(mission: Mission) -> Iterator[Callable[[], object]]:
    """Gives a function that waits for it. If it fails, the board compiles as it would have."""
    law, kinds = expected_law(mission), (mission.is_filtered, bool(mission.attitude))
    if (os.cpu_count() or 1) < 2 or law not in LAWS or not is_worth_precompiling(law, *kinds):
        yield lambda: None
        return
    command = [sys.executable, "-P", "-m", "gnc.precompile", law, *compress(FLAGS, kinds)]
    child = start_child(command, subprocess.DEVNULL)
    try:
        yield child.wait
    finally:
        child.kill()
        child.wait()
