"""Random missions, flown over serial: each verdict against one made from the written files."""

import math
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from ground import load_mission
from hil import fly, simulate
from tests.support.orbit_sweep import random_orbit_scenario
from tests.support.scenarios import as_toml
from tests.support.second_opinion import judge, judge_station, read_ephemeris
from tests.support.station_sweep import random_station_scenario

NO_OPINION = ("near a limit", "too short to tell")


def flown_and_judged(keys):
    Path("random.toml").write_text(as_toml(keys))
    flight = fly(mission := load_mission("random.toml"))
    tolerances = flight.design.facts.get("tolerance", {})
    trajectory = read_ephemeris(flight.folder / "trajectory.oem")
    return flight, *judge(keys, tolerances, mission.orbit.body, trajectory)


def orbit_verdicts(seed):
    keys = random_orbit_scenario(np.random.default_rng(seed))
    flight, should_pass, why = flown_and_judged(keys)
    is_doubted = why == "no progress" or (why.startswith("stalled") and flight.passed)
    if is_doubted and (days := flight.design.facts.get("transfer_days")):
        # The quickest transfer may lead away at first, so see whether it arrives as designed.
        orbits = math.ceil(1.1 * days * 86_400 / flight.mission.orbit.period)
        longer, should_pass, why = flown_and_judged(
            keys | {"duration_orbits": orbits, "until": "arrival"}
        )
        shutil.rmtree(longer.folder)
        why = f"flown on: {why}"
    return flight, should_pass, why


def station_verdicts(seed):
    Path("random.toml").write_text(random_station_scenario(np.random.default_rng(seed)))
    flight = fly(mission := load_mission("random.toml"))
    steps = np.loadtxt(flight.folder / "steps.csv", delimiter=",", skiprows=1, usecols=range(1, 5))
    wanted = flight.design.path.state_at(steps[:, 0] / mission.system.time_unit)[:, :3]
    errors = np.linalg.norm(steps[:, 1:] - wanted * mission.system.distance / 1e3, axis=1)
    tolerance = flight.design.facts["tolerance"]["position_km"]
    years, is_cut = (
        mission.duration / mission.system.time_unit / math.tau,
        len(steps) < mission.steps,
    )
    return flight, *judge_station(errors / tolerance, years, mission.until, is_cut)


def sweep(verdicts, seeds):
    classes, quarrels = Counter(), []
    for seed in seeds:
        flight, should_pass, why = verdicts(seed)
        goal = flight.history.goal
        shutil.rmtree(flight.folder)
        assert simulate(flight.mission).goal == goal, seed
        # A lost sail may swing round its planet between two states, which looks like a jump.
        assert "nobody injected" not in goal.text or "was lost" in goal.text, seed
        if should_pass not in (None, flight.passed):
            quarrels.append(f"seed {seed}: {why}, but {flight.verdict}. {goal.text}")
        classes[goal.status, why] += 1
    print(*(f"{n:4} {status}: {why}" for (status, why), n in sorted(classes.items())), sep="\n")
    assert not quarrels, "\n".join(quarrels)
    return classes


def test_a_sample_of_random_orbit_missions():
    classes = sweep(orbit_verdicts, range(8, 14))
    assert {"met", "missed"} <= {status for status, why in classes if why not in NO_OPINION}


def test_a_sample_of_random_station_missions():
    assert any(why not in NO_OPINION for _, why in sweep(station_verdicts, range(2, 5)))


@pytest.mark.validate
@pytest.mark.parametrize(("verdicts", "count"), [(orbit_verdicts, 250), (station_verdicts, 50)])
def test_three_hundred_random_missions(verdicts, count):
    classes = sweep(verdicts, range(count))
    assert sum(n for (_, why), n in classes.items() if why in NO_OPINION) < count / 3
