"""A cruise flies with what every regime takes: [attitude], [[uploads]] and a compiled law."""

from pathlib import Path

import numpy as np
import pytest

from gnc import FlightTable
from gnc.guidance.tracking.records import CONTROL, TIME
from ground import design_mission
from hil import Recording, Target, fly, replay_run, simulate
from hil.judge.samples import normals_of
from hil.regimes.cruise import operations
from tests.support.flights import recorded
from tests.support.scenarios import case

LAW = """
from gnc import compiled_law, dot, load, scale, subtract


@compiled_law(settings={"is_mirrored": False})
def follow(core, sunlight):
    normal = load(core.memory.reference.normal)
    if core.settings.is_mirrored:
        return subtract(scale(2 * dot(normal, sunlight), sunlight), normal)
    return normal
"""
OWN = {"law": "following:follow"}
MIRRORED = OWN | {"settings": {"is_mirrored": True}}
OFFSET = 0.002  # m, of the centre of pressure along X
BODY = {
    "mass_kg": 16,
    "inertia_kg_m2": [500, 500, 1000],
    "centre_of_pressure_m": [OFFSET, 0, 0],
    "wheels": {"axes": np.eye(3).tolist(), "max_momentum_n_m_s": 4, "max_torque_n_m": 0.02},
}
STRETCH = {"attitude": BODY, "step_s": 2, "duration_days": 0.05}
BY_DAYS = {"attitude": None, "step_s": 600, "duration_days": 40 / 144}


@pytest.fixture(autouse=True)
def own_law():
    Path("following.py").write_text(LAW)


def cruise(**changes):
    return case("short-cruise", cruise__third_bodies=[], **changes)


def tables_of(flight):
    """By the step from which each flew."""
    tables, steps = {}, 0
    for part in Recording(flight.folder).parts():
        if isinstance(part, bytes):
            tables[steps] = FlightTable.from_bytes(part)
        else:
            steps += len(part)
    return tables


def test_a_stretch_takes_all_three_over_serial_and_in_process():
    mission = cruise(**STRETCH, uploads=[{"at_step": 1000, "guidance": OWN}])
    flight = fly(mission)
    assert flight.passed and flight.history.goal.status == "on-course", flight.describe()
    assert {at: t.law for at, t in tables_of(flight).items()} == {0: "cruise", 1000: "own:follow"}
    assert simulate(mission).outcomes == flight.history.outcomes
    assert replay_run(flight.folder, target=Target(guidance=OWN["law"])).identical

    # The wheels have taken up the torque of the force that the orbit felt.
    first, last = recorded(flight.folder)["truth"][[0, -1]]
    time, middle = last["time"], (first["position"] + last["position"]) / 2
    gravity = -1.32712440041e20 * middle / np.linalg.norm(middle) ** 3
    force = BODY["mass_kg"] * ((last["velocity"] - first["velocity"]) / time - gravity)
    w, x, y, z = last["quaternion"]
    arm = OFFSET * np.array([1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)])
    expected = np.linalg.norm(np.cross(arm, force)) * time
    assert np.linalg.norm(last["wheel_momenta"]) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"guidance": MIRRORED}, "approach"),
        ({"uploads": [{"at_step": 1400, "guidance": MIRRORED}]}, "turned-away"),
        (BY_DAYS | {"uploads": [{"at_step": 39, "guidance": MIRRORED}]}, "turned-away"),
        ({"attitude": BODY | {"centre_of_pressure_m": [0.2, 0, 0]}}, "wheel-full"),
        ({"faults": [{"kind": "failed-wheel", "at_step": 5}]}, "too-few-wheels"),
    ],
)
def test_a_broken_stretch_misses_its_goal(changes, cause):
    goal = simulate(cruise(**STRETCH | changes)).goal
    assert cause in [each.kind for each in goal.findings if each.status == "missed"], goal.text


def test_feedback_that_gives_up_progress_has_not_turned_away():
    """The built-in law takes over from one with no feedback, and brakes against the plan."""
    too_fast = {"injection": {"velocity_m_s": [102, -258, -111]}, "cruise__redesign_km": 1e6}
    laws = {"guidance": OWN, "uploads": [{"at_step": 30, "guidance": {}}]}
    goal = simulate(cruise(**BY_DAYS | too_fast | laws)).goal
    assert goal.status == "on-course" and goal.share_of_plan < 0.75, goal.text


def test_a_new_course_goes_to_the_law_that_is_flying_and_to_later_ones():
    uploads = [{"at_step": 2, "guidance": OWN}, {"at_step": 22, "guidance": {}}]
    flight = fly(cruise(uploads=uploads, duration_days=24, truth__lightness_factor=0.8))
    tables, ((start, _), *_) = tables_of(flight), flight.history.new_paths
    sent = round(start / 86_400)
    assert 2 < sent < 22 and tables[sent].law == "own:follow" and tables[22].law == "cruise"
    assert tables[22].grid[0, 0] >= tables[sent].grid[0, 0] > tables[0].grid[0, 0]
    # The law steered by the new course, which the old one's normal would not have done.
    normal = normals_of(recorded(flight.folder)["command"]["quaternion"])[sent]
    new, old = (
        table.grid[:, [TIME, *range(CONTROL, CONTROL + 3)]] for table in (tables[sent], tables[2])
    )
    time = (start + 43_200) / tables[sent].settings["system"]["time_unit"]
    apart = [
        np.linalg.norm(normal - [np.interp(time, t[:, 0], x) for x in t.T[1:]]) for t in (new, old)
    ]
    assert apart[0] < 1e-3 < apart[1] / 5


def test_the_ground_fits_a_state_an_hour_of_an_attitude_loops(monkeypatch):
    counts, update = [], operations.Estimate.update
    spy = lambda self, records: counts.append(len(records)) or update(self, records)  # noqa: E731
    monkeypatch.setattr(operations.Estimate, "update", spy)
    operating = {"cruise__contact_days": 0.25, "cruise__delay_days": 0.125, "duration_days": 0.45}
    weak = {"truth__lightness_factor": 0.8, "cruise__redesign_km": 1}
    history = simulate(mission := cruise(**STRETCH | operating | weak))
    assert counts == [6]
    ((_, course),) = history.new_paths
    share = course.leg.motion.film.sum() / design_mission(mission).path.leg.motion.film.sum()
    assert share == pytest.approx(0.8, abs=0.01) and history.goal.status == "on-course"
