"""A sail that has to be turned, over the link."""

import csv
import shutil
import subprocess

import numpy as np
import pytest

from gnc import FlightTable
from ground import design_mission
from hil import Recording, Target, fly, replay_run
from hil.board.link import VersionMismatch
from hil.checks.check import Setup
from hil.checks.rigid_body import rigid_body_checks
from hil.flight.in_process import Simulation
from hil.report.momentum_chart import momentum_chart
from tests.support.boards import boards, needs
from tests.support.ephemerides import assert_ends_with_the_flight
from tests.support.scenarios import REPOSITORY, mission, sailgnc_json, scenario_file

TRANSLATOR = {"mass_kg": 8, "travel_m": 0.1, "max_rate_m_s": 1e-3}
SENSORS = {
    "gyro": {"noise_deg_s": 1e-3, "bias_deg_s": 0.01},
    "attitude_sensor": {"noise_deg": 0.01},
}
SHORT = {"duration_days": 0.01, "attitude": SENSORS | {"translator": TRANSLATOR}}
UPLOAD = [{"at_step": 100, "guidance": {"change": {"a": -1}}}]
FAULTS = [{"kind": "flip-bit", "probability": 0.01}, {"kind": "restart-board", "at_step": 200}]


@pytest.fixture(scope="module")
def flight(tmp_path_factory):
    flown = mission("acs3-wheels", uploads=UPLOAD, faults=FAULTS, **SHORT)
    return fly(flown, tmp_path_factory.mktemp("run"))


def test_damage_and_a_restart_leave_the_flight_as_it_is_in_process(flight):
    clean = mission("acs3-wheels", uploads=UPLOAD, **SHORT)
    simulation = Simulation(clean, design_mission(clean))
    simulation.run(clean.steps)
    last = list(Recording(flight.folder).steps())[-1]["command"][-1]
    assert flight.passed, flight.describe()
    assert flight.link.restarts == 1
    assert last.tobytes() == simulation.core.command_bytes()
    assert np.any(last["wheel_torques"])


def test_the_run_is_written_and_replays(flight):
    assert_ends_with_the_flight(flight.folder, flight.summary())
    steps = np.concatenate(list(Recording(flight.folder).steps()))
    fill = np.abs(steps["truth"]["wheel_momenta"]).max() / 0.06
    with (flight.folder / "steps.csv").open() as file:
        column = [float(row["wheel_2_n_m_s"]) for row in csv.DictReader(file)]
    assert column == pytest.approx(steps["truth"]["wheel_momenta"][:, 1])
    assert flight.summary()["peak_wheel_fill"] == pytest.approx(fill, abs=0.02)
    wheels = momentum_chart(flight, flight.mission.attitude).panels[2].curves
    assert max(np.abs(curve.y).max() for curve in wheels) == pytest.approx(100 * fill)
    assert "Pointing and momentum" in flight.report.read_text("utf-8")
    assert replay_run(flight.folder).identical


@pytest.mark.parametrize(
    ("name", "part", "field", "value"),
    [
        ("pointing", "truth", "quaternion", [0, 0.6, 0, 0.8]),
        ("slew", "truth", "rate", [0.009, 0, 0]),
        ("wheel momentum", "truth", "wheel_momenta", -0.06),
        ("wheel torque", "command", "wheel_torques", 0.00501),
        ("dipole", "command", "dipole", [0, 0, -1.001]),
        ("translator rate", "state", "translator", 0.09),
        ("translator travel", "command", "translator_target", 0.101),
    ],
)
def test_each_check_finds_its_fault(flight, name, part, field, value):
    steps = np.concatenate(list(Recording(flight.folder).steps()))
    steps[part][field][300] = value
    checks = {c.name: c for c in rigid_body_checks(Setup(flight.mission, flight.design, True))}
    for block in np.array_split(steps, [300]):
        checks[name].update(block)
    assert (checks[name].failures, checks[name].first_failure) == (1, 300)


def test_only_a_table_with_attitude_is_of_format_2(flight):
    turned = flight.design.table.to_bytes()
    assert FlightTable.from_bytes(turned).to_bytes() == turned
    assert (turned[8], design_mission(mission("acs3-raise-circular")).table.to_bytes()[8]) == (2, 1)


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_a_board_of_protocol_1_is_told_what_it_lacks():
    subprocess.run(["cc", "-o", "board", REPOSITORY / "examples/board.c", "-lm"], check=True)
    with pytest.raises(VersionMismatch, match=r"\[attitude\] needs protocol 2.*a C board"):
        fly(mission("acs3-wheels"), target=Target(command=["./board"]))


@needs("cortex-m7")
def test_firmware_flies_the_loop_through_an_upload_and_a_restart(flight):
    on_firmware = fly(flight.mission, target=Target(board="cortex-m7"))
    assert on_firmware.passed, on_firmware.describe()
    assert on_firmware.link.board.endswith("per-orbit+attitude")
    assert on_firmware.history.outcomes == pytest.approx(
        flight.history.outcomes, rel=1e-4, abs=1e-8
    )


@pytest.mark.validate
@pytest.mark.parametrize("board", [None, *boards("cortex-m7")])
def test_acs3_climbs_on_its_wheels_over_serial(board):
    result = sailgnc_json("fly", "acs3-wheels", *(("--board", board) if board else ()))
    print({key: value for key, value in result.items() if key not in ("events", "warnings")})
    assert result["change"]["a_km"] > 3.55
    assert result["peak_wheel_fill"] < 1


def test_without_rods_the_verdict_says_that_the_wheels_fill():
    file = scenario_file("acs3-wheels", duration_days=0.15, attitude={"magnetorquers": None})
    result = sailgnc_json("fly", file, status=1)
    assert not result["checks"]["wheel momentum"]["passed"]
    assert result["goal"]["status"] == "missed"
    assert "wheel" in result["goal"]["text"]
    assert any("wheel" in warning for warning in result["warnings"])
