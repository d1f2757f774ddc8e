"""The keys of stored commands, and the times of uploads and faults."""

from datetime import UTC, datetime

import pytest

from ground.designing import design_mission
from ground.errors import InputError
from hil.faults.schedule import Schedule
from tests.support.commanded import BODY, climb, feather, point, setting
from tests.support.scenarios import mission

DOWN = {"change": {"a": -1}}


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ({"do": "feather"}, "commands.at_s: give this"),
        (feather(5, at="2022-07-01T01:00:00Z"), "commands.at: at_s is also given"),
        ({"do": "feather", "at": "2022-06-30"}, "commands.at: the flight starts later"),
        ({"do": "feather", "at": "soon"}, "commands.at: "),
        (feather(0, for_s=5), "commands.for_s: this is less than one step"),
        (feather(0, for_s=500, every_s=500), "commands.for_s: this must be less than every_s"),
        (feather(0, axis=[1, 0, 0]), 'commands.axis: do = "feather" has no use .* command 2'),
        (point(0, axis=None), "commands.axis: "),
        (point(0, axis=[0, 0, 0]), "commands.axis: this is zero"),
        (point(0, to="moon"), 'commands.to: "moon" is none of'),
        ({"do": "unload", "at_s": 0}, "commands.do: there are no wheels"),
        ({"do": "resume", "at_s": 0, "for_s": 60}, "commands.for_s: "),
        (setting(0), "needs something to set"),
        (setting(0, sail={"max_slew_deg_s": 1}), "beyond the sail's own limit, 0.5"),
        (setting(0, sail={"area_m2": 1}), "commands.sail.area_m2: unknown key"),
        (setting(0, guidance=DOWN), "commands.at_s: the first table flies from the start"),
        (setting(50, guidance=DOWN, for_s=600), "commands.for_s: guidance is set once"),
        (setting(50, guidance={"settings": {"k": 1}}), "a law of your own"),
    ],
)
def test_a_bad_command_is_refused_by_name(command, message):
    with pytest.raises(InputError, match=message):
        climb(feather(100, for_s=100), command)


def test_wheels_that_nothing_can_unload_are_refused():
    with pytest.raises(InputError, match="nothing can unload"):
        climb({"do": "unload", "at_s": 0}, attitude=BODY | {"magnetorquers": None}, step_s=2)


def test_a_law_that_cannot_take_a_goal_on_the_board_is_named():
    sets = [setting(1e6, guidance={"tolerance": {"position_km": 900}})]
    with pytest.raises(InputError, match=r'commands\.guidance: the "\w+" law'):
        design_mission(mission("l1-parking", commands=sets))


@pytest.mark.parametrize(
    ("commands", "warning"),
    [
        ([feather(1e6)], "commands.at_s has no effect in command 1"),
        ([feather(0, for_s=60, every_s=1e6)], "commands.every_s has no effect in command 1"),
        ([feather(60, for_s=60), point(60)], "commands.do has no effect in command 1"),
        (
            [feather(0, for_s=60), {"do": "resume", "at_s": 90}],
            "commands.do has no effect in command 2",
        ),
    ],
)
def test_a_command_that_does_nothing_is_warned_of(commands, warning):
    (said,) = climb(*commands).warnings
    assert said.startswith(warning)


def test_a_date_counts_from_the_start_of_the_stretch_that_is_flown():
    keys = {"do": "feather", "at": datetime(2026, 1, 12, 1, tzinfo=UTC)}
    epoch, fault = datetime(2026, 1, 1, tzinfo=UTC), {"kind": "nan-state", "at": keys["at"]}
    later = {"epoch": epoch, "reference": {"from_day": 10}, "step_s": 3600}
    made = mission("l2-halo", commands=[keys], faults=[fault], **later)
    assert (made.commands[0].start, made.faults[0].first_step) == (90_000, 25)


def test_a_fault_comes_at_its_times():
    made = climb(faults=[{"kind": "nan-state", "at_s": 95, "every_s": 125, "for_s": 20}])
    schedule = Schedule(made, ["nan-state"])
    struck = [step for step in range(50) if schedule.at_step(step)]
    assert struck == [10, 11, 23, 24, 35, 36, 48, 49]


def test_an_upload_comes_at_its_times_and_is_undone():
    upload = {"at": "2022-07-01T00:30:00Z", "every_s": 6000, "for_s": 1000, "guidance": DOWN}
    made = climb(uploads=[upload])
    ways = [(phase.first_step, phase.guidance.change["a"]) for phase in made.phases]
    assert ways == [(0, 1), (180, -1), (280, 1), (780, -1), (880, 1)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"uploads": [{"guidance": DOWN}]}, "uploads.at_step: this is required"),
        ({"uploads": [{"at_s": 1e6, "guidance": DOWN}]}, "uploads.at_s: the flight's last step"),
        ({"uploads": [{"at_s": 10, "every_s": 10, "guidance": DOWN}]}, "more than 100 uploads"),
        (
            {"uploads": [{"at_s": t, "for_s": 500, "guidance": DOWN} for t in (100, 300)]},
            "uploads.for_s: another change",
        ),
        ({"faults": [{"kind": "silence", "at_s": 5, "at_step": 1}]}, "at_s is also given"),
        ({"faults": [{"kind": "silence", "probability": 0.1, "every_s": 60}]}, "faults.every_s"),
        ({"faults": [{"kind": "silence", "at_s": 5, "for_s": 60, "steps": 2}]}, "faults.for_s"),
    ],
)
def test_a_bad_time_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        climb(**changes)
