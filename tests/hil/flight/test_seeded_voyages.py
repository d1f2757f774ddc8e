"""Thirty missions of two or three phases, whose verdicts are checked apart from the judge."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import newton
from scipy.spatial.transform import Rotation

from ground import SolverError, design_mission
from ground.scenario.load import ScenarioSource
from hil import simulate
from tests.support.nbody import AU, BODIES, DAY, J2000, body_states
from tests.support.scenarios import as_toml
from tests.support.voyages import seeded_voyage, voyage

_OBLIQUITY = 84_381.448 / 3600


def _mean_motion(gm, a):
    return math.sqrt(gm / a**3)


def _asteroid_position(elements, seconds):
    a, e = elements["a_au"] * AU, elements["e"]
    mean = math.radians(elements["mean_anomaly_deg"]) + _mean_motion(BODIES["SUN"][0], a) * seconds
    anomaly = newton(lambda x: x - e * math.sin(x) - mean, mean)
    in_plane = a * np.array([math.cos(anomaly) - e, math.sqrt(1 - e * e) * math.sin(anomaly), 0])
    angles = [elements[key] for key in ("raan_deg", "i_deg", "argp_deg")]
    turn = Rotation.from_euler("X", _OBLIQUITY, True) * Rotation.from_euler("ZXZ", angles, True)
    return turn.apply(in_plane)


def _circular_reference(reference, sail):
    """In au: rows of its distance sunward of the Earth, and from that line."""
    text = as_toml({"sail": sail, "reference": reference, "duration_days": 1})
    mission = ScenarioSource(text, Path("circular.toml")).mission()
    places = design_mission(mission).path.states[:, :3] - mission.system.planet_position
    return np.column_stack([-places[:, 0], np.hypot(places[:, 1], places[:, 2])])


def _is_there(phases, sail, last):
    """From the last true state, in km. An osculating orbit swings about the one that is judged."""
    phase, state, mission = phases[-1], last.history.last_state[0], last.mission
    position, velocity = state["position"] / 1e3, state["velocity"] / 1e3
    if "cruise" in phase:
        seconds = (mission.epoch - phase["cruise"]["to"]["epoch"]).total_seconds() + state["time"]
        return math.dist(position, _asteroid_position(phase["cruise"]["to"], seconds)) < 10_000
    if "guidance" in phase:
        gm, radius = BODIES[mission.centre.upper()][0], np.linalg.norm(position)
        a = 1 / (2 / radius - velocity @ velocity / gm)
        e = np.linalg.norm(
            np.cross(velocity, np.cross(position, velocity)) / gm - position / radius
        )
        return abs(a / phase["guidance"]["target"]["a_km"] - 1) < 0.02 and e < 0.03
    when = (J2000, mission.day), np.array(state["time"])
    sun = (body_states("SUN", *when) - body_states("EARTH", *when))[:3]
    sunward = position @ sun / np.linalg.norm(sun)
    place = np.array([sunward, math.sqrt(position @ position - sunward**2)])
    circular = _circular_reference(phases[-2]["reference"], sail) * np.linalg.norm(sun)
    share = np.linalg.norm(circular - place, axis=1).min() / np.linalg.norm(place)
    print(f"  {share:.1%} of its distance from the circular problem's reference")
    return share < 0.05


@pytest.mark.validate
def test_at_least_27_of_30_arrive_and_the_others_name_their_join():
    arrived = 0
    for seed in range(30):
        route, phases, keys = seeded_voyage(seed)
        try:
            history = simulate(voyage(*phases, **keys))
        except SolverError as error:  # of the first phase, which joins a launch
            print(seed, route, error)
            assert f'"{phases[0]["name"]}" cannot be joined' in str(error)
            continue
        print(seed, route, [round(x.duration / DAY) for x in history.phases], history.failed_join)
        if history.goal.passed:
            assert len(history.phases) == len(phases)
            assert _is_there(phases, keys["sail"], history.phases[-1]), seed
            arrived += 1
        else:
            assert f'"{phases[len(history.phases)]["name"]}"' in history.failed_join
    assert arrived >= 27
