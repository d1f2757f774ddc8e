"""A user's attitude controller: the manual's own, in each place that it flies."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from gnc import FlightCore, FlightTable
from ground import InputError, design_mission, export_mission, load_mission
from hil import Recording, Target, fly, simulate
from hil.flight.in_process import Simulation
from tests.support.boards import needs
from tests.support.job_pages import follow, summary
from tests.support.own_parts import manual_controller
from tests.support.scenarios import sailgnc, sailgnc_json, scenario_file

SHORT = {"duration_days": 0.02, "expect": None, "attitude.controller": "mine:steer"}
STIFFER = {"at_step": 300, "attitude": {"settings": {"frequency": 0.15}}}


@pytest.fixture
def manual():
    Path("mine.py").write_text(manual_controller())


def column(run, name):
    with Path(run, "steps.csv").open() as file:
        return np.array([float(row[name]) for row in csv.DictReader(file)])


def test_the_job_page():
    printed = follow("your-controller", until="## Fly it as firmware")
    assert len(manual_controller().splitlines()) <= 30
    assert "The memory of your controller steer" in printed
    errors, worst = column("first", "error_deg"), column("first", "worst_deg")
    assert np.array_equal(worst, np.maximum.accumulate(errors)) and worst[3999] > errors[4000]
    assert worst[-1] == pytest.approx(summary("first")["checks"]["pointing"]["worst"], rel=1e-3)
    with Path("tuning/results.csv").open() as file:
        assert len({row["a_km"] for row in csv.DictReader(file)}) == 3


@pytest.mark.validate
@needs("cortex-m7")
def test_the_job_page_as_firmware():
    follow("your-controller")
    assert summary("emulated")["checks"]["agreement"]["passed"]
    assert "double controller_worst_deg;" in Path("firmware/sailgnc.h").read_text()


def test_with_its_sign_reversed_the_pointing_check_fails():
    Path("mine.py").write_text(manual_controller().replace("n * n, error", "-n * n, error"))
    path = scenario_file("acs3-wheels", duration_days=0.02)
    result = sailgnc_json("fly", path, "--own", "mine:steer", status=1)
    assert not result["checks"]["pointing"]["passed"]
    assert simulate(load_mission(path, SHORT)).goal.status == "missed"


@pytest.mark.parametrize("board", [None, pytest.param("cortex-m7", marks=needs("cortex-m7"))])
def test_a_board_gives_the_commands_of_a_simulation_through_an_upload_and_a_restart(manual, board):
    changes = SHORT | {"uploads": [STIFFER]}
    restart = {"faults": [{"kind": "restart-board", "at_step": 500}]}
    flight = fly(load_mission("acs3-wheels", changes | restart), "run", target=Target(board=board))
    assert flight.passed and flight.link.restarts == 1
    commands = np.concatenate([steps["command"] for steps in Recording("run").steps()])
    worst = commands["controller_worst_deg"]
    assert np.array_equal(worst, np.maximum.accumulate(commands["controller_error_deg"]))

    mission = load_mission("acs3-wheels", changes)
    simulation = Simulation(mission, design_mission(mission))
    simulation.run(mission.steps)
    assert simulation.core.attitude.memory["worst"] == pytest.approx(worst[-1], rel=1e-6)
    torques = simulation.core.attitude.actuation.wheel_torques
    assert torques == pytest.approx(commands["wheel_torques"][-1], abs=1e-9)
    assert sailgnc_json("replay", "run", "--own", "mine:steer")["verdict"] == "pass"


def test_an_upload_of_settings_alone_changes_them_and_starts_nothing_afresh(manual):
    def commands(*uploads):
        mission = load_mission("acs3-wheels", SHORT | {"uploads": list(uploads)})
        simulation = Simulation(mission, design_mission(mission))
        simulation.run(mission.steps)
        return simulation.core.block["memory"].tobytes(), simulation.core.command_bytes()

    same = {"at_step": 300, "attitude": {"settings": {"frequency": 0.1}}}
    assert commands() == commands(same) != commands(STIFFER)


@needs("native")
def test_an_export_has_a_table_for_each_upload_of_settings_or_guidance(manual):
    uploads = [STIFFER, {"at_step": 400, "guidance": {"change": {"a": -1}}}]
    made = export_mission(
        load_mission("acs3-wheels", SHORT | {"uploads": uploads}), "native", "out"
    )
    tables = {name: Path("out", name).read_bytes() for name in made.files if name.endswith(".bin")}
    stiffer = {name for name, table in tables.items() if np.float64(0.15).tobytes() in table}
    assert stiffer == tables.keys() - {"table.bin"} == {"table-300.bin", "table-400.bin"}


def test_a_table_is_refused_without_its_controller_or_with_other_settings(manual):
    stored = design_mission(load_mission("acs3-wheels", SHORT)).table.to_bytes()
    assert FlightTable.from_bytes(stored).to_bytes() == stored
    table = FlightTable.from_bytes(stored)
    table.parts["controller"].settings["gain"] = 1.0
    with pytest.raises(ValueError, match="other settings than the controller 'steer' now has"):
        FlightCore(table)
    table.parts["controller"] = table.parts["controller"]._replace(name="other:steer")
    with pytest.raises(ValueError, match="'other:steer', is not loaded"):
        FlightCore(table)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"attitude.settings.frequncy": 1}, "attitude.settings.frequncy: .*Did you mean"),
        ({"attitude.controller": "mine:dot"}, "not marked @gnc.compiled_controller"),
        ({"attitude.controller": None, "attitude.settings.x": 1}, "needs attitude.controller"),
        ({"attitude.controller": None, "uploads": [STIFFER]}, "needs attitude.controller"),
        ({"guidance.law": "mine:steer"}, "marked @gnc.compiled_controller, so it is no law"),
        ({"uploads": [{"at_step": 5}]}, "upload at step 5 is empty"),
    ],
)
def test_bad_keys_are_refused(manual, changes, words):
    with pytest.raises(InputError, match=words):
        load_mission("acs3-wheels", SHORT | changes)


@pytest.mark.parametrize(
    ("line", "words"),
    [("return 1.0", "must return nothing"), ("core.actuation.torques[0] = 1", "no field torques")],
)
def test_what_cannot_be_compiled_is_named_by_its_line(line, words):
    Path("mine.py").write_text(f"import gnc\n@gnc.compiled_controller\ndef steer(core):\n {line}")
    with pytest.raises(InputError, match=rf"attitude.controller: .*mine\.py, line 4, .*{words}"):
        load_mission("acs3-wheels", SHORT)


def test_a_torque_past_the_limit_fails_its_check_and_an_exception_names_the_controller():
    Path("mine.py").write_text(
        "import gnc\n@gnc.compiled_controller\ndef steer(core):\n"
        "    core.actuation.wheel_torques[0] = (0.0, 0.006)[core.state.step // 10]\n"
    )
    result = sailgnc("fly", scenario_file("acs3-wheels"), "--own", "mine:steer", "--out", "run")
    assert result.exit_code == 1
    assert "at step 20, your controller steer raised IndexError" in result.stderr
    assert not json.loads(Path("run/summary.json").read_text())["checks"]["wheel torque"]["passed"]
