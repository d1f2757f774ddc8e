"""The random missions, flown by bad laws: none may pass unless the second judge finds it done."""

import math
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from ground import design_mission, load_mission
from tests.support.bad_laws import BAD_LAWS, flown_by
from tests.support.orbit_sweep import random_orbit_scenario
from tests.support.scenarios import as_toml
from tests.support.second_opinion import judge, judge_station
from tests.support.station_sweep import random_station_scenario


def varied_orbit_scenario(seed):
    """It lasts from half an orbit to its own length, and may be sent its table again."""
    keys, rng = random_orbit_scenario(np.random.default_rng(seed)), np.random.default_rng([seed, 1])
    keys["duration_orbits"] = math.exp(
        rng.uniform(math.log(0.5), math.log(keys["duration_orbits"]))
    )
    if keys["guidance"] and (count := rng.choice([0, 0, 1, 3])):
        steps = np.unique(rng.integers(1, 300 * keys["duration_orbits"] - 1, count))
        keys["uploads"] = [{"at_step": int(at), "guidance": keys["guidance"]} for at in steps]
    return keys


def orbit_flights(seed):
    """For each bad law, its goal, and the second judge's opinion if it passed."""
    Path("random.toml").write_text(as_toml(keys := varied_orbit_scenario(seed)))
    design = design_mission(mission := load_mission("random.toml"))
    for law in BAD_LAWS:
        history, states = flown_by(law, mission, design)
        trajectory = states["time"], states["position"] / 1e3, states["velocity"] / 1e3
        told = keys, design.facts.get("tolerance", {}), mission.orbit.body, trajectory
        yield law, history.goal, judge(*told, doubt=1) if history.goal.passed else None


def station_flights(seed):
    Path("random.toml").write_text(random_station_scenario(np.random.default_rng(seed)))
    design = design_mission(mission := load_mission("random.toml"))
    system, tolerance = mission.system, design.facts["tolerance"]["position_km"]
    for law in BAD_LAWS:
        history, states = flown_by(law, mission, design)
        wanted = design.path.state_at(states["time"] / system.time_unit)[:, :3]
        errors = np.linalg.norm(states["position"] - wanted * system.distance, axis=1) / 1e3
        years, is_cut = mission.duration / system.time_unit / math.tau, len(states) < mission.steps
        opinion = judge_station(errors / tolerance, years, mission.until, is_cut)
        yield (
            law,
            history.goal,
            (True, "within throughout") if errors.max() < tolerance else opinion,
        )


def sweep(flights, seeds):
    counts, wrong = Counter(), []
    for seed in seeds:
        for law, goal, opinion in flights(seed):
            counts[law, f"{goal.status}: {opinion[1]}" if goal.passed else "missed"] += 1
            if goal.passed and not opinion[0]:
                wrong.append(f"seed {seed}, {law}: {opinion[1]}, but {goal.status}. {goal.text}")
    print(*(f"{n:4} {law}, {what}" for (law, what), n in sorted(counts.items())), sep="\n")
    assert not wrong, "\n".join(wrong)
    return counts


@pytest.mark.parametrize(
    ("flights", "seeds"), [(orbit_flights, (9, 10, 11)), (station_flights, (2,))]
)
def test_a_sample_of_missions_under_bad_laws(flights, seeds):
    counts = sweep(flights, seeds)
    assert all(counts[law, "missed"] for law in BAD_LAWS)


def test_a_bad_law_is_missed_through_three_uploads_in_under_an_orbit():
    keys = varied_orbit_scenario(157)
    assert len(keys["uploads"]) == 3 and keys["duration_orbits"] < 1
    assert {goal.status for _, goal, _ in orbit_flights(157)} == {"missed"}


@pytest.mark.validate
@pytest.mark.parametrize(("flights", "count"), [(orbit_flights, 250), (station_flights, 50)])
def test_three_hundred_missions_under_bad_laws(flights, count):
    sweep(flights, range(count))
