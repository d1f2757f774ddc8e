"""No step writes to its table, not even to put a value back. The processor would stop it."""

import signal
import subprocess
import sys

import pytest

from tests.support.scenarios import REPOSITORY

SCRIPT = """
import ctypes, mmap, resource, sys
import numpy as np
import gnc.core
from gnc.own_law import OwnCore
from gnc.table import FlightTable
from hil.recording import Recording

def new_block(law):
    '''The table's part of it ends with a page, so it can be protected alone.'''
    layout = gnc.core.core_layout(law)
    start = -layout.fields["memory"][1] % mmap.PAGESIZE
    return np.frombuffer(mmap.mmap(-1, start + layout.itemsize), layout, 1, start)

def fly(core, states):
    first = core.block.ctypes.data // mmap.PAGESIZE * mmap.PAGESIZE
    size = core.block["memory"].ctypes.data - first
    assert ctypes.CDLL(None).mprotect(ctypes.c_void_p(first), size, mmap.PROT_READ) == 0
    for state in states:
        core.exchange(state.tobytes())
        assert state.tobytes().startswith(core.state.tobytes())
    core.step_without_state(0.3 * table.vehicle["step"])
    core.fall_silent()

resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
gnc.core.new_block = new_block
for path in sys.argv[1:]:
    recording = Recording(path)
    table, states = FlightTable.from_bytes(recording.table), next(recording.steps())["state"][:50]
    fly(core := gnc.core.FlightCore(table), states)
fly(OwnCore(table, lambda table: lambda state, sunlight, command: sunlight), states)
print("flown", flush=True)
core.block[0].nominal.push *= 1
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it protects pages by mprotect")
def test_every_law_flies_with_its_table_in_read_only_memory():
    """With the orbit filter, with the attitude loop, and with a call that scales the limits."""
    folders = "format-1-cruise", "format-1-field", "format-2"
    runs = [run for name in folders for run in (REPOSITORY / "tests/stored" / name).glob("*.sail")]
    command = [sys.executable, "-c", SCRIPT, *runs]
    done = subprocess.run(command, cwd=REPOSITORY, capture_output=True, text=True)
    assert done.stdout == "flown\n", done.stderr
    assert done.returncode == -signal.SIGSEGV  # the last line shows that a write would be caught
