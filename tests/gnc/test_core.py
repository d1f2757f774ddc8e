"""The rules of the flight core."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gnc.core import FlightCore
from gnc.events import Event, Mode
from ground.design.one_orbit.problem import solve_orbit
from ground.design.orbit.posing import first_orbit_problem
from ground.designing import design_mission
from hil.regimes.orbit.plant import build as orbit_plant
from tests.support.allocations import allocations_while_flying
from tests.support.scenarios import REPOSITORY, mission


def first_command(flight, seed=None):
    table = design_mission(flight).table
    if seed is not None:
        table.settings["seed"][:5] = seed
    core = FlightCore(table)
    core.exchange(orbit_plant(flight).sense(0))
    return core


def test_ten_thousand_steps_allocate_nothing():
    counts = allocations_while_flying("acs3-raise-circular", 10_000)
    assert counts["replans"] >= 16
    assert counts["flight"] == 0
    assert counts["control"] == 1


def test_the_first_plan_starts_from_the_tables_seed():
    flight = mission("jpl-inclination")
    seed = list(solve_orbit(first_orbit_problem(flight)).costate.values())
    cold, seeded = (first_command(flight, s).command["telemetry"] for s in (0, seed))
    assert seeded[1] == pytest.approx(cold[1])
    assert seeded[3] < cold[3] / 2


@pytest.fixture(scope="module")
def climbing():
    """A core after its first command, and a copy of its memory to start again from."""
    core = first_command(mission("acs3-raise-circular"))
    return core, core.block.copy()


@settings(max_examples=300)
@given(st.dictionaries(st.integers(1, 12), st.floats(), min_size=1, max_size=11))
def test_no_state_gives_a_bad_command(climbing, spoilt):
    core, start = climbing
    core.block[:] = start
    numbers = np.frombuffer(core.state.tobytes(), "f8").copy()
    core.block["executive"]["monitor"]["seen"], numbers[1] = 0, 1e4  # time for a new plan
    numbers[list(spoilt)] = list(spoilt.values())
    core.exchange(numbers.tobytes())
    command = core.command
    assert np.isfinite([*command["wanted_normal"], *command["telemetry"]]).all()
    assert np.linalg.norm(command["quaternion"]) == pytest.approx(1)
    if not np.isfinite(numbers[1:]).all():
        assert command["mode"] == Mode.SAFE
        assert command["events"] & Event.BAD_STATE


def test_editing_a_callee_recompiles_its_callers(tmp_path):
    package = tmp_path / "gnc"
    package.mkdir()
    (package / "__init__.py").touch()
    shutil.copytree(REPOSITORY / "gnc/jit", package / "jit")
    head = "from gnc.jit import kernel\n"
    (package / "caller.py").write_text(
        f"{head}from gnc.callee import inner\n@kernel\ndef outer():\n    return inner()\n"
    )
    script = "from gnc.caller import outer; print(outer(), len(outer.stats.cache_hits))"
    environment = os.environ | {
        "SAILGNC_CACHE": str(tmp_path / "cache"),
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    printed = []
    for value in (1, 1, 2):
        (package / "callee.py").write_text(f"{head}@kernel\ndef inner():\n    return {value}\n")
        printed.append(subprocess.check_output([sys.executable, "-c", script], env=environment))
    assert [line.split() for line in printed] == [[b"1", b"0"], [b"1", b"1"], [b"2", b"0"]]
