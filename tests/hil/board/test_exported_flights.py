"""Flights on the exported core."""

import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import psutil
import pytest

from gnc import Event, LinkError
from gnc.guidance.registry import LAWS
from ground import export_mission
from ground.export.boards import BOARDS
from hil import Target, fly
from tests.support.boards import boards, needs
from tests.support.flights import with_no_stray_silence
from tests.support.scenarios import mission, sailgnc_json, scenario_file

SLOW = [pytest.mark.validate]
NOISE = {"position_noise_km": 0.01, "velocity_noise_m_s": 0.05}
UNGUIDED = {"change": None, "hold": None}
_IN_THE_EPHEMERIS = {"system": {"ephemeris": True}, "duration_days": 100, "expect": None}
_IN_THE_EPHEMERIS["truth"] = {"lightness_factor": 0.98}  # so that a new table goes up
FLIGHTS = {
    "per-orbit": ("acs3-raise-circular", {"duration_days": 0.3}),
    "per-orbit+filter": ("acs3-raise-circular", {"duration_days": 0.3, "truth": NOISE}),
    "per-orbit-air": ("leo-raise-circular", {"duration_days": 0.3}),
    "least-time": ("geo-graveyard", {"step_s": 1800}),
    "least-time+filter": ("leo-climb", {"truth": NOISE}),
    "local": ("lunar-keeping-local", {"duration_days": 3}),
    "on-off": (
        "acs3-raise-circular",
        {"duration_days": 0.3, "guidance": {"law": "on-off", "hold": None}, "expect": None},
    ),
    "baseline": (
        "acs3-tracked",
        {"duration_days": 0.1, "guidance": UNGUIDED | {"law": "tumbling"}},
    ),
    "sun-pointing": (
        "acs3-tracked",
        {"duration_days": 0.1, "guidance": UNGUIDED | {"law": "sun-pointing"}},
    ),
    "lqr": ("l2-halo", {}),
    "lqr-ephemeris": ("l2-halo", _IN_THE_EPHEMERIS),
    "mapping": ("l1-mapping", {}),
    "cruise": ("cruise-mars", {"step_s": 21_600}),
}


def flown(board, example, **changes):
    return judged(board, fly(mission(example, **changes), target=Target(board=board)))


def judged(board, flight):
    agreement = next(check for check in flight.checks if check.name == "agreement")
    print(flight.link.board, f"within {agreement.worst:.0e} rad:", flight.footprint.describe())
    assert flight.passed, flight.describe()
    assert agreement.high == (1e-9 if board == "native" else 1e-6)
    assert agreement.worst == 0 or flight.design.table.law != "least-time"
    assert 0 < flight.footprint.stack_used_bytes <= flight.footprint.stack_bytes
    return flight


def test_every_law_but_mpc_has_a_flight_here():
    assert {name.partition("+")[0] for name in FLIGHTS} == set(LAWS) - {"mpc"}


@needs("cortex-m7")
@pytest.mark.validate
@pytest.mark.parametrize("law", FLIGHTS)
def test_each_law_flies_on_the_cortex_m7(law):
    example, changes = FLIGHTS[law]
    assert flown("cortex-m7", example, **changes).link.board.endswith(f": {law}")


@pytest.mark.parametrize("board", boards(*BOARDS, marks=SLOW))
def test_the_demo_flies_on_each_board(board):
    footprint = flown(board, "acs3-full-world").footprint
    if board.startswith("cortex"):
        assert footprint.code_bytes < 256_000
        assert footprint.ram_bytes < 128_000


@pytest.mark.parametrize("board", boards("native", "cortex-m7", marks=SLOW))
@pytest.mark.validate
def test_one_wheel_flies_exported_through_a_restart(board):
    restart = [{"kind": "restart-board", "at_step": 900}]
    keys = {"duration_days": 0.1, "step_s": 2}
    clean, faulty = (flown(board, "lightsail2", faults=each, **keys) for each in ([], restart))
    assert faulty.statistics.commands_sha256 == clean.statistics.commands_sha256


@needs("cortex-m7")
def test_the_per_orbit_law_fits_a_microcontroller():
    footprint = flown("cortex-m7", "acs3-raise-circular", duration_days=0.005).footprint
    assert footprint.code_bytes < 256_000
    assert footprint.ram_bytes < 128_000
    assert footprint.stack_bytes < 1.3 * footprint.stack_used_bytes
    counts = footprint.instructions_per_step
    assert 1e3 < counts["median"] < 1e5 < counts["worst"] < 1e7  # the first step plans an orbit


@needs("cortex-m7")
@pytest.mark.validate
def test_the_fault_example_gives_the_commands_of_its_clean_run_on_firmware():
    faulty = flown("cortex-m7", "acs3-faults")
    kinds = ("nan-state", "jumping-state", "stuck-attitude")
    of_the_sail = [
        {"kind": fault.kind, "at_step": fault.first_step, "steps": fault.steps}
        for fault in faulty.mission.faults
        if fault.kind in kinds
    ]
    clean = flown("cortex-m7", "acs3-faults", faults=of_the_sail)
    assert (faulty.link.restarts, clean.link.restarts) == (1, 0)
    assert faulty.statistics.commands_sha256 == clean.statistics.commands_sha256


@needs("cortex-m7")
def test_damage_restarts_and_a_silence_change_no_command_on_firmware():
    silence = [{"kind": "silence", "at_step": 40}]
    faults = [{"kind": "flip-bit", "probability": 0.02}, {"kind": "restart-board", "at_step": 20}]
    keys = {"duration_days": 15, "step_s": 21_600}
    keys["uploads"] = [{"at_step": 10, "guidance": {"law": "mapping"}}]

    def fly_for(faults, seconds):
        bench = {"silence_s": seconds, "deadline_s": 0.875 * seconds}
        flight = mission("l1-parking", faults=faults, bench=bench, **keys)
        return fly(flight, target=Target(board="cortex-m7"))

    clean, faulty = (
        judged("cortex-m7", with_no_stray_silence(partial(fly_for, each), 0.8, [40]))
        for each in (silence, silence + faults)
    )
    assert faulty.link.restarts == 1
    assert Event.LINK_SILENT in faulty.statistics.events
    assert faulty.statistics.commands_sha256 == clean.statistics.commands_sha256


@needs("cortex-m7")
def test_a_run_is_reported_and_replayed_on_any_board():
    file = scenario_file("l1-heliogyro", duration_days=10)
    result = sailgnc_json("fly", file, "--board", "cortex-m7", "--out", "run")
    assert result["checks"]["stack"]["worst"] == result["stack_used_bytes"]
    assert f"{result['instructions_per_step']['worst']:,}" in Path("run/report.html").read_text()
    deadline = result["checks"]["deadline"]
    assert deadline["worst"] + deadline["margin"] == pytest.approx(30e3)  # ms, for an emulator
    assert sailgnc_json("replay", "run", "--board", "cortex-m7")["identical"]
    assert sailgnc_json("replay", "run", "--board", "native")["verdict"] == "pass"


@needs("native")
def test_an_exported_program_flies_another_scenario_of_its_law_and_refuses_another_law():
    program = export_mission(mission("l1-parking"), "native", "out").program
    target = Target(command=[str(program.absolute())])
    flight = fly(mission("l1-heliogyro", duration_days=20), target=target)
    assert flight.passed
    assert "agreement" in flight.summary()["checks"]
    with pytest.raises(LinkError, match="exported for lqr, and not for the table's law, mapping"):
        fly(mission("l1-mapping"), target=target)


@needs("cortex-m7")
def test_a_scenarios_own_agreement_is_kept():
    tight = mission("l1-mapping", duration_days=10, bench={"agreement_rad": 1e-30})
    flight = fly(tight, target=Target(board="cortex-m7"))
    assert [check.name for check in flight.checks if not check.passed] == ["agreement"]


@needs("cortex-m7")
@pytest.mark.validate
def test_the_emulator_ends_with_a_harness_that_is_killed():
    command = [sys.executable, "-m", "hil.cli", "fly", "l1-parking", "--board", "cortex-m7"]
    paths = os.pathsep.join(sys.path)
    with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": paths}) as harness:
        emulators = []
        while not emulators and harness.poll() is None:
            time.sleep(0.5)
            children = psutil.Process(harness.pid).children()
            emulators = [child for child in children if child.name().startswith("qemu")]
        time.sleep(1)
        harness.kill()
    time.sleep(2)
    assert emulators
    assert not emulators[0].is_running() or emulators[0].status() == psutil.STATUS_ZOMBIE
