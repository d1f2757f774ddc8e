"""A cruise's design with what every regime takes: [attitude], [[uploads]] and a compiled law."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from gnc.guidance.tracking.records import COLUMNS, CONTROL, STATE
from gnc.guidance.tracking.reference import read_reference
from gnc.physics.constants import AU, SOLAR_PRESSURE, SUN_MU
from ground import InputError, design_mission
from ground.designing import table_along, upload_tables
from tests.support.own_laws import write_mission
from tests.support.scenarios import case

OFFSET = 0.02  # m, of the centre of pressure
BODY = {
    "mass_kg": 16,
    "inertia_kg_m2": [500, 500, 1000],
    "centre_of_pressure_m": [OFFSET, 0, 0],
    "wheels": {"axes": np.eye(3).tolist(), "max_momentum_n_m_s": 4, "max_torque_n_m": 0.02},
}
OWN = {"law": "mine:climb", "settings": {"coast_deg": 60}}


def sail_acceleration(mission, position, normal):
    """By the film's three coefficients, as the manual states the law."""
    distance, (b1, b2, b3) = np.linalg.norm(position), mission.sail.optics.coefficients
    ray, normal = position / distance, normal / np.linalg.norm(normal)
    cosine = ray @ normal
    size = SOLAR_PRESSURE * mission.sail.area_to_mass * (AU / distance) ** 2
    return size * cosine * (b1 * ray + (b2 * cosine + b3) * normal)


def reference_at(table, time):
    """The state and the normal that the board gives a compiled law, in SI units."""
    _, length, period, loop_start = table.settings["system"].tolist()
    read_reference(table.grid, loop_start, time / period, 0.0, row := np.zeros(COLUMNS))
    return row[STATE : STATE + 6] * np.repeat([length, length / period], 3), row[CONTROL:][:3]


def test_a_compiled_law_is_handed_a_course_that_its_normals_fly():
    write_mission()
    mission = case("short-cruise", guidance=OWN, cruise__third_bodies=[])
    design = design_mission(mission)
    assert design.table.settings["coast_deg"] == 60

    def rates(time, x):
        gravity = -SUN_MU * x[:3] / np.linalg.norm(x[:3]) ** 3
        normal = reference_at(design.table, time)[1]
        return np.append(x[3:], gravity + sail_acceleration(mission, x[:3], normal))

    # Through the arrival, and on for more than a revolution of the orbit that it reaches.
    arrival = design.path.arrival
    start = mission.origin.states(np.array([mission.day]))[0]
    reached = reference_at(design.table, arrival)[0]
    for state, span in (start, (0, arrival)), (reached, (arrival + 1, 6 * arrival)):
        flown = solve_ivp(rates, span, state, rtol=1e-9, max_step=5e5)
        wanted = np.array([reference_at(design.table, time)[0] for time in flown.t])
        assert np.linalg.norm(flown.y[:3].T - wanted[:, :3], axis=1).max() < 1e-4 * AU


def test_an_upload_keeps_the_course_and_changes_the_law(monkeypatch):
    write_mission()
    uploads = [{"at_step": 9, "guidance": OWN}, {"at_step": 3, "guidance": {"estimator": False}}]
    mission = case("short-cruise", uploads=uploads, cruise__third_bodies=[])
    design = design_mission(mission)
    monkeypatch.delattr("ground.regimes.cruise.design.least_time")
    tables = upload_tables(mission, design)
    assert {step: table.law for step, table in tables.items()} == {3: "cruise", 9: "own:climb"}
    assert np.array_equal(tables[3].grid, design.table.grid)
    assert not np.array_equal(tables[3].settings["observer"], design.table.settings["observer"])
    rows = len(design.table.grid)
    assert np.array_equal(tables[9].grid[:rows, :CONTROL], design.table.grid[:, :CONTROL])


def test_a_stretch_has_its_attitude_section_and_its_budget():
    mission = case(
        "short-cruise", attitude=BODY, step_s=1, duration_days=0.02, cruise__third_bodies=[]
    )
    design = design_mission(mission)
    assert table_along(mission, design.path).to_bytes() == design.table.to_bytes()
    assert design.table.attitude is not None and len(design.table.to_bytes()) < 200_000
    # The offset is along X, so the torque is that of the force across X: nearly all of it.
    times = np.array([0.0, 600.0, 1200.0])
    states = design.path.states(times)
    gravity = -SUN_MU * states[1, :3] / np.linalg.norm(states[1, :3]) ** 3
    force = BODY["mass_kg"] * np.linalg.norm((states[2, 3:] - states[0, 3:]) / 1200 - gravity)
    budget = design.facts["attitude"]
    assert budget["carries"] and budget["is_whole_flight"]
    assert budget["peak_torque_n_m"]["sunlight"] == pytest.approx(OFFSET * force, rel=0.02)


def test_a_whole_cruise_at_the_attitude_loops_step_is_told_to_fly_a_stretch():
    with pytest.raises(InputError, match="Fly a stretch, with duration_days"):
        case("short-cruise", attitude=BODY, step_s=1)


@pytest.mark.parametrize(
    ("changes", "idle"),
    [
        ({"guidance": OWN | {"estimator": False}}, "guidance.estimator"),
        ({"guidance__settings": {"gain": 1}}, "guidance.settings"),
        (
            {"uploads": [{"at_step": 3, "guidance": {"tolerance": {"a_au": 0.1}}}]},
            "uploads.guidance.tolerance",
        ),
        (
            {"attitude": BODY | {"residual_dipole_a_m2": [1, 0, 0]}, "step_s": 10},
            "attitude.residual_dipole_a_m2",
        ),
    ],
)
def test_a_key_that_would_be_idle_is_warned_of(changes, idle):
    write_mission()
    (warning,) = case("short-cruise", **changes).warnings
    assert warning.startswith(f"{idle} has no effect")
