"""mypy checks the fields of the public records in a user's program."""

import re
import subprocess
import sys
from pathlib import Path

from tests.support.scenarios import REPOSITORY

PROGRAM = """
import numpy as np

from gnc import Command, LawCore, FlightCore, FlightTable, Guide, State, compiled_law
from hil import Recording

table = FlightTable.from_bytes(b"")
core = FlightCore(table)
core.state.time = table.vehicle.step
core.state.postion  # wrong
core.command.mode = "safe"  # wrong
table.vehicle.max_con  # wrong

for steps in Recording("run").steps():
    steps[0].state.position
    steps[0].command.quaternoin  # wrong
    for name in core.state.dtype.names:
        core.state[name] = steps["state"][name][0]
    np.array_equal(core.command["quaternion"], np.concatenate([steps])[0]["command"]["quaternion"])


def swapped(command: Command, sunlight: np.ndarray, state: State) -> None: ...


guide: Guide = lambda state, sunlight, command: state.velocity
guide = lambda state, sunlight, command: state.velocty  # wrong
guide = swapped  # wrong
compiled_law(lambda core, sunlight: core.stat)  # wrong
compiled_law(memory={"count": 0})(lambda core, sunlight: core.stat)  # wrong


@compiled_law(settings={"gain": 1.0})
def law(core: LawCore, sunlight: tuple[float, float, float]) -> tuple[float, float, float]:
    core.command.telemetry[0] = core.settings.gain * core.state.time
    core.command.lightnes = 1.0  # wrong
    return sunlight
"""

# Only the modules that declare those types are read, since the rest take half a minute.
SETTINGS = f"""
[mypy]
mypy_path = {REPOSITORY}
follow_imports = skip
[mypy-gnc,gnc.records,gnc.messages.step,gnc.vehicle,gnc.table,gnc.block,gnc.core]
follow_imports = silent
[mypy-gnc.own_law,gnc.own.law,gnc.own.part,hil,hil.recording]
follow_imports = silent
"""


def test_mypy_rejects_each_wrong_field_and_nothing_else():
    Path("program.py").write_text(PROGRAM)
    Path("mypy.ini").write_text(SETTINGS)
    command = [sys.executable, "-m", "mypy", "program.py"]
    printed = subprocess.run(command, capture_output=True, text=True).stdout
    rejected = {int(line) for line in re.findall(r"^program.py:(\d+): error", printed, re.M)}
    wrong = {i for i, line in enumerate(PROGRAM.splitlines(), 1) if line.endswith("# wrong")}
    assert rejected == wrong, printed
