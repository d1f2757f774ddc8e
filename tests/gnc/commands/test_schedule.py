"""The board's schedule and the ground's timeline, against an operator who works through a list."""

import math
import random

import numpy as np
import pytest

from gnc.commands.attitude import Known, coasted
from gnc.commands.schedule import attitude_command
from gnc.core import FlightCore
from ground.astro.bodies import BODIES
from ground.astro.coasting import coast
from ground.design.avionics.commands import section
from ground.designing import design_to_fly
from ground.mission.timeline import mission_timeline
from tests.support.commanded import climb, point, setting


def random_commands(chance):
    for _ in range(chance.randint(1, 6)):
        keys = {"do": chance.choice(["point", "point", "feather", "resume"])}
        keys["at_s"] = 100 * chance.randint(0, 40)
        if keys["do"] == "point":
            keys = point(0, lead_s=100 * chance.randint(0, 4)) | keys
        if chance.random() < 0.5:
            keys["every_s"] = 100 * chance.randint(9, 30)
        if keys["do"] != "resume" and chance.random() < 0.7:
            keys["for_s"] = 100 * chance.randint(1, 8)
        yield keys


def by_hand(commands, time):
    runs = sorted(
        (start, row, start + keys.get("for_s", math.inf))
        for row, keys in enumerate(commands)
        for start in range(keys["at_s"], 10_000, keys.get("every_s", 10_000))
    )
    under_way = []
    for start, row, end in runs:
        if start <= time:
            under_way = [] if commands[row]["do"] == "resume" else [*under_way, (row, end)]
    now, end = [(-1, math.inf), *(run for run in under_way if run[1] > time)][-1]
    ahead = [(t, -row) for t, row, _ in runs if time < t <= time + commands[row].get("lead_s", 0)]
    return -min(ahead)[1] if ahead and end > min(ahead)[0] else now


def test_the_board_and_the_ground_keep_the_rule_for_overlaps():
    times = np.arange(0.0, 8000, 50)
    for seed in range(100):
        commands = list(random_commands(random.Random(seed)))
        mission = climb(*commands)
        settings, timeline = section(mission, None), mission_timeline(mission)
        expected = [by_hand(commands, time) for time in times]
        assert [attitude_command(settings, time) for time in times] == expected, commands
        assert timeline.at(times).tolist() == expected, commands


@pytest.mark.parametrize("speed", [7.5e3, 10.2e3])
def test_the_board_coasts_as_an_integrator_does(speed):
    known, earth = Known.new(), BODIES["earth"]
    known.time, known.position[:], known.velocity[:] = 50.0, (7e6, 0, 0), (300, speed, 100)
    expected = coast(earth, np.append(known.position, known.velocity), 9000.0, False)
    assert np.ravel(coasted(earth.mu, known, 9050.0)) == pytest.approx(expected, abs=0.01)


def spoil_count(settings, law):
    settings.count = 65


def spoil_axis(settings, law):
    settings.entries[0].axis[:] = 0


def spoil_place(settings, law):
    settings.places[0] = law.itemsize // 8


def spoil_goal(settings, law):
    objective = law.fields["objective"]
    settings.places[0] = (objective[1] + objective[0]["goal"].fields["count"][1]) // 8
    settings.words[0], settings.loads[0].count = 99, 1


@pytest.mark.parametrize("spoil", [spoil_count, spoil_axis, spoil_place, spoil_goal])
def test_a_board_refuses_a_section_that_it_cannot_fly(spoil):
    table = design_to_fly(climb(point(900), setting(2000, guidance={"change": {"a": -1}}))).table
    FlightCore(table)
    spoil(table.sections["commands"], table.settings.dtype)
    with pytest.raises(ValueError, match=r"stored command|goal"):
        FlightCore(table)
