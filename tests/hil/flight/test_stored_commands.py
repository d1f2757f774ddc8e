"""Stored commands in flight: each is carried out, and a board that errs fails."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from gnc.events import Event, Mode
from ground.designing import design_mission, design_to_fly
from hil import simulate
from hil.board.targets import Target
from hil.flight.in_process import Simulation
from hil.harness import fly
from tests.support.boards import needs
from tests.support.commanded import BODY, STEP, climb, failed, feather, flown_with, point, setting
from tests.support.flights import recorded
from tests.support.own_laws import manual_law

DOWN = {"change": {"a": -1}}
LIMITS = {"max_slew_deg_s": 0.1, "max_cone_deg": 40}
ALL = [
    point(2000, for_s=600, every_s=9000),
    feather(3500),
    {"do": "resume", "at_s": 5000},
    setting(5500, for_s=3000, sail=LIMITS),
]
UNLOAD = {"do": "unload", "at_s": 2000, "for_s": 5000}
LOADED = BODY | {"wheels": BODY["wheels"] | {"momenta_n_m_s": [0.03, -0.03, 0.02]}}


def off_nadir(quaternion, position):
    axis = Rotation.from_quat(np.roll(quaternion, -1)).apply([-1, 0, 0])
    return math.degrees(math.acos(min(-axis @ position / np.linalg.norm(position), 1)))


def test_every_command_is_carried_out():
    history = simulate(climb(*ALL))
    assert history.goal.status == "met"
    assert (len(history.checks), failed(history)) == (5, [])


def test_the_axis_is_on_target_at_its_time_and_let_go_afterwards():
    mission = climb(point(2000, for_s=600))
    flight = Simulation(mission, design_to_fly(mission))
    angles, numbers = [], []
    for time in (1400, 2000, 2600, 3200):
        flight.run(time // STEP - flight.steps)
        true = flight.plant.true_states[0]
        angles.append(off_nadir(true["quaternion"], true["position"]))
        numbers.append(flight.core.avionics.whole[0]["status"]["stored_command"])
        assert bool(flight.core.command.events & Event.COMMANDED) == numbers[-1]
    assert numbers == [0, 1, 1, 0]
    assert max(angles[1:3]) < 0.31  # half a step's motion of the nadir
    assert min(angles[0], angles[3]) > 10


@pytest.mark.parametrize(
    ("row", "changes", "checks"),
    [
        (0, {"at_s": 1e5}, ["command 1, point"]),
        (0, {"at_s": 4500}, ["command 1, point"]),
        (0, {"at_s": 1900}, ["command 1, point"]),
        (0, {"every_s": None}, ["command 1, point"]),
        (0, {"at_s": 2030}, []),
        (1, {"at_s": 1e5}, ["command 2, feather"]),
        (1, {"at_s": 3000}, []),
        (2, {"at_s": 5300}, []),
        (3, {"at_s": 1e5}, ["command 4, set cone"]),
    ],
)
def test_a_board_that_drops_or_moves_a_command_fails(row, changes, checks):
    other = [keys | changes if index == row else keys for index, keys in enumerate(ALL)]
    assert {"command times", *checks} <= {*failed(flown_with(climb(*ALL), climb(*other)))}


@pytest.mark.parametrize(
    ("row", "changes", "check"),
    [
        (0, {"axis": [-1, 0.03, 0]}, "command 1, point"),
        (1, {"do": "point", "axis": [0, 0, -1], "to": "sun", "lead_s": 0}, "command 2, feather"),
        (3, {"sail": LIMITS | {"max_cone_deg": 42}}, "command 4, set cone"),
    ],
)
def test_a_board_that_reports_a_command_and_does_otherwise_fails(row, changes, check):
    other = [keys | changes if index == row else keys for index, keys in enumerate(ALL)]
    assert failed(flown_with(climb(*ALL), climb(*other))) == [check]


def test_a_slew_limit_holds_only_while_it_is_set():
    def limited(rate):
        return climb(setting(0, for_s=5000, sail={"max_slew_deg_s": rate}))

    history = simulate(limited(0.02))
    assert not failed(history)
    assert math.degrees(history.last_state["peak_turn"][0]) / STEP == pytest.approx(0.5)
    assert failed(flown_with(limited(0.02), limited(0.021))) == ["command 1, set slew"]


def test_a_rigid_body_points_and_unloads():
    def rigid(*commands):
        return climb(*commands, attitude=LOADED, step_s=2)

    mission = rigid(UNLOAD, point(10_000, for_s=600))
    assert not failed(simulate(mission))
    dropped = flown_with(mission, rigid(UNLOAD | {"at_s": 1e5}, point(10_000, for_s=600)))
    assert "command 1, unload" in failed(dropped)
    brief = rigid(UNLOAD | {"at_s": 0, "for_s": 400})
    assert "command 1, unload wheels" in failed(simulate(brief))
    assert any("cannot drain" in text for text in design_mission(brief).facts["foreseen_failures"])


def test_a_command_that_falls_due_in_a_silence_is_carried_out():
    mission = climb(point(2000, for_s=3000), bench={"silence_s": STEP})
    silent, heard = (Simulation(mission, design_to_fly(mission)) for _ in range(2))
    silent.run(100)
    heard.run(300)
    for _ in range(200):
        silent.core.fall_silent()
    command = silent.core.command
    assert (command.mode, command.events) == (Mode.SAFE, Event.LINK_SILENT | Event.COMMANDED)
    assert off_nadir(command.quaternion, heard.plant.true_states[0]["position"]) < 1


def test_the_safe_mode_of_a_fault_outranks_a_command():
    mission = climb(
        point(2000, for_s=900), faults=[{"kind": "nan-state", "at_s": 2100, "for_s": 90}]
    )
    flight = Simulation(mission, design_to_fly(mission))
    flight.run(215)
    assert flight.core.command.events == Event.BAD_STATE
    assert not failed(flight.finish())


def test_a_goal_that_is_set_flies_as_the_same_upload_does():
    stored = climb(setting(6500, guidance=DOWN))
    upload = {"at_s": 6500, "guidance": DOWN | {"seed": "none"}}
    sent = climb(setting(6500, sail={"max_slew_deg_s": 0.5}), uploads=[upload])
    assert (stored.table_steps, sent.table_steps) == ([], [650])
    first, second = simulate(stored), simulate(sent)
    assert first.goal.status == "met"
    assert "From day 0.0752: Asked: lower a" in first.goal.text
    assert first.last_state["position"] == pytest.approx(second.last_state["position"], abs=1e-3)
    assert flown_with(stored, climb(setting(6500, sail=LIMITS))).goal.status == "missed"


def test_a_users_law_takes_settings_from_a_command(tmp_path):
    (tmp_path / "commanded_law.py").write_text(manual_law().replace("climb", "commanded"))
    law, later = {"law": "commanded_law:commanded", "seed": None}, {"settings": {"coast_deg": 30}}
    upload = {"at_s": 3000, "guidance": law | later | {"change": {"a": 1}}}
    idle = setting(3000, sail={"max_slew_deg_s": 0.5})
    stored, sent, plain = (
        simulate(each).last_state["position"]
        for each in (
            climb(setting(3000, guidance=later), guidance=law),
            climb(idle, guidance=law, uploads=[upload]),
            climb(idle, guidance=law),
        )
    )
    assert stored == pytest.approx(sent, abs=1e-3)
    assert np.linalg.norm(stored - plain) > 10


def through_upsets(law="per-orbit", **changes):
    restarts = {"kind": "restart-board", "at_s": 2200, "every_s": 4000}
    upload = {"at_s": 2400, "guidance": {"law": law, "change": {"a": 1}}}
    commands = *ALL, setting(6000, guidance=DOWN)
    return climb(*commands, faults=[restarts], uploads=[upload], duration_days=0.14, **changes)


def test_commands_outlast_restarts_and_an_upload_over_the_link():
    flight = fly(through_upsets())
    assert flight.passed, flight.describe()
    commands = recorded(flight.folder)["command"]
    assert commands["stored_command"][[219, 221, 241, 261]].tolist() == [1, 1, 1, 0]
    assert "stored_command" in (flight.folder / "steps.csv").read_text().partition("\n")[0]


@needs("native")
@pytest.mark.validate
@pytest.mark.parametrize("changes", [{"law": "local"}, {"attitude": BODY, "step_s": 2}])
def test_an_exported_core_runs_them_alike(changes):
    flight = fly(through_upsets(**changes), target=Target(board="native"))
    assert flight.passed, flight.describe()
