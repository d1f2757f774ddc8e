"""Whether `design` foretells the stored commands that fail, on random schedules."""

import random
from collections import Counter

import pytest

from ground.designing import design_mission
from hil.flight.in_process import Simulation
from tests.support.commanded import BODY, climb, failed

AXES = [1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, -1], [1, 1, 1]
ARRAYS = [{"normal": [0, 0, -1], "watts": 60}]


def random_mission(chance):
    orbit = {"i_deg": chance.choice([24, 60, 98]), "raan_deg": chance.randrange(360)}
    sail = {"max_slew_deg_s": chance.choice([0.1, 0.5, 0.5, None])}
    changes = {"attitude": BODY, "step_s": 2} if chance.random() < 0.5 else {}
    actions = ["point", "point", "feather", *["unload"] * bool(changes)]
    if chance.random() < 0.4:
        sail["back_in_sunlight"] = False
    if chance.random() < 0.35:
        axis, least = chance.choice([[1, 0, 0], [0, 1, 0]]), chance.choice([30, 60])
        changes["constraints"] = [{"axis": axis, "to": "sun", "min_deg": least}]
    if chance.random() < 0.3:
        changes["power"] = {"arrays": ARRAYS, "load_w": 15, "battery_wh": 40, "min_charge": 0.4}
        sail["back_in_sunlight"] = False
    commands = [random_command(chance, actions) for _ in range(chance.randint(1, 3))]
    return climb(*commands, duration_days=0.25, orbit=orbit, sail=sail, **changes)


def random_command(chance, actions):
    keys = {"do": chance.choice(actions), "at_s": chance.randrange(0, 17_000, 100)}
    if keys["do"] == "point":
        keys |= {"axis": chance.choice(AXES), "to": chance.choice(["sun", "nadir", "velocity"])}
    spans = [2000, 5000] if keys["do"] == "unload" else [300, 600, 2000, 5000]
    return keys | {"for_s": chance.choice(spans)}


@pytest.mark.validate
def test_most_failures_are_foretold_and_few_sound_flights():
    counts = Counter()
    for seed in range(2000, 2100):
        mission = random_mission(random.Random(seed))
        design = design_mission(mission)
        names = failed(Simulation(mission, design).finish()), design.facts["foreseen_failures"]
        fails, is_foretold = (any(x.startswith("command ") for x in each) for each in names)
        counts[fails, is_foretold] += 1
        if fails != is_foretold:
            print(seed, fails, [x for x in design.warnings if x.startswith("command ")])
    print(counts)
    assert counts[True, True] >= 0.9 * (counts[True, True] + counts[True, False]) > 0
    assert counts[False, True] <= 0.05 * (counts[False, True] + counts[False, False])
