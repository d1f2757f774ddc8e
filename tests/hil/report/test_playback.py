"""The playback and the curves say what the flight did."""

from pathlib import Path

import numpy as np
import pytest

from gnc.physics.constants import SUN_MU
from ground.astro.frames import ECLIPTIC
from hil import fly
from hil.checks.attitude import turn_deg
from hil.checks.spans import Spans
from hil.regimes.orbit.report.frames import MOST_FRAMES, orbit_steps
from hil.truth.spacecraft import Spacecraft
from tests.support.flights import recorded
from tests.support.reports import Report
from tests.support.scenarios import case, mission, sailgnc_json, scenario_file

WORN = {"lightness_factor": 0.8, "reflectivity_loss": 0.3, "loss_years": 3e-5}


def shown_and_felt(flight, gravity, axes):
    """Accelerations in mm/s²: the arrows' sum, and the path's second difference less gravity."""
    scene, truth = Report(flight.report).data["scene"], recorded(flight.folder)["truth"]
    assert len(scene["frames"]["time"]) == len(truth)
    shown = sum(force["track"] for force in scene["forces"])
    r, v, step = truth["position"], truth["velocity"], flight.mission.step
    middle = (r[1:] + r[:-1]) / 2 + step * (v[:-1] - v[1:]) / 8
    pull = (gravity(r[:-1], v[:-1]) + gravity(r[1:], v[1:])) / 6
    pull += 4 * gravity(middle, 1.5 * np.diff(r, axis=0) / step - (v[1:] + v[:-1]) / 4) / 6
    return shown[1:], 1e3 * (np.diff(v, axis=0) / step - pull) @ axes.T


def point_mass(mu):
    return lambda r, _: -mu * r / np.linalg.norm(r, axis=1, keepdims=True) ** 3


def test_the_arrows_are_the_forces_that_moved_a_worn_sail_in_drag_and_eclipse():
    low = {"a_km": 6928, "i_deg": 50, "raan_deg": 100, "true_anomaly_deg": 60}
    environment = {"j2": False, "atmosphere": "nrlmsise-00", "shadow": "cylindrical"}
    made = mission(
        "acs3-raise-circular",
        duration_days=0.03,
        step_s=5,
        orbit=low,
        environment=environment,
        truth=WORN,
        guidance={"law": "sun-pointing", "change": None, "hold": None},
    )
    flight = fly(made)
    shown, felt = shown_and_felt(flight, point_mass(made.orbit.body.mu), made.orbit.axes)
    light = recorded(flight.folder)["truth"]["light"]
    is_steady = np.diff(light) == 0
    assert light.min() == 0 and light.max() == 1
    assert np.abs(shown - felt)[is_steady].max() < 0.01 * np.abs(felt).max()
    assert np.abs(felt[light[1:] == 0]).max() > 0.1 * np.abs(felt).max()  # so drag was tested


def test_the_arrow_is_the_force_that_moved_a_cruise():
    flight = fly(case("short-cruise", duration_days=2, step_s=3600))
    shown, felt = shown_and_felt(flight, point_mass(SUN_MU), ECLIPTIC)
    assert np.abs(shown - felt).max() < 0.001 * np.abs(felt).max()


def test_the_arrow_is_the_force_that_held_a_parked_sail():
    made = mission("l1-panels", duration_days=10, truth={"lightness_factor": 0.99})
    system, rate = made.system, 1 / made.system.time_unit
    share, mu = system.mass_ratio, system.distance**3 * rate**2

    def gravity(r, v):
        sun, planet = (r - [x * system.distance, 0, 0] for x in (-share, 1 - share))
        spin = np.array([0, 0, rate])
        frame = -2 * np.cross(spin, v) - np.cross(spin, np.cross(spin, r))
        return point_mass(mu * (1 - share))(sun, v) + point_mass(mu * share)(planet, v) + frame

    shown, felt = shown_and_felt(fly(made), gravity, np.eye(3))
    assert np.abs(shown - felt).max() < 0.003 * np.abs(felt).max()


def test_a_long_flight_keeps_each_peak_and_plays_whole_orbits():
    flight = fly(mission("acs3-raise-circular", duration_days=8, step_s=30))
    steps, report = recorded(flight.folder), Report(flight.report)
    curve = report.curves("slew rate (deg/s)")[""]
    rates = turn_deg(steps) / 30
    assert len(curve["x"]) < len(steps) / 10
    for day in range(8):
        today = rates[2880 * day + 40 : 2880 * (day + 1) - 40]
        assert np.isclose(curve["y"], today.max(), rtol=1e-6).any()
    worst = np.argmax(steps["latency"])
    latency = report.curves("latency (ms)")["state to command"]
    assert latency["y"].max() == pytest.approx(1e3 * steps["latency"][worst])
    assert latency["x"][latency["y"].argmax()] == pytest.approx(worst / 2880)

    frames = report.data["scene"]["frames"]
    assert (frames["step"][0], frames["step"][-1]) == (0, len(steps) - 1)
    for orbit in np.split(frames["position"], frames["starts"][1:]):
        chords = np.linalg.norm(np.diff(orbit, axis=0), axis=1)
        assert chords.max() < 700 and chords.sum() == pytest.approx(2 * np.pi * 7093, rel=0.015)


@pytest.mark.parametrize("steps", [1, 2, 2999, 3001, 10**5, 10**8])
@pytest.mark.parametrize(("speed", "step"), [(7.5e3, 1), (7.5e3, 5000), (10.6e3, 60), (12e3, 60)])
def test_frames_are_bounded_and_in_order_for_any_flight(steps, speed, step):
    samples = np.zeros(min(steps, 50), Spacecraft.dtype)
    samples["position"], samples["velocity"] = (7e6, 0, 0), (0, speed, 0)
    chosen = np.concatenate(orbit_steps(samples, 3.986e14, step, steps))
    assert len(chosen) <= MOST_FRAMES and (np.diff(chosen) > 0).all()
    assert (chosen[0], chosen[-1]) == (0, steps - 1)


def test_spans_are_exact_when_few_and_cover_every_step_when_many():
    spans = Spans()
    for block in ([3, 4, 5], [], [6, 9]):
        spans.add(np.array(block, int))
    assert spans.rows.tolist() == [[3, 6], [9, 9]]
    many = 10 + np.flatnonzero(np.random.default_rng(1).random(10**6) < 0.01)
    for block in np.array_split(many, 30):
        spans.add(block)
    row = np.searchsorted(spans.rows[:, 0], many, "right") - 1
    assert 10 < len(spans.rows) <= 400 and (many <= spans.rows[row, 1]).all()


def test_fly_saves_its_charts_as_a_picture_and_never_over_another():
    scenario = scenario_file("acs3-raise-circular", duration_days=0.01)
    sailgnc_json("fly", scenario, "--plot", "flight.svg", "--out", "first")
    assert "cone angle (deg)" in Path("flight.svg").read_text()
    refusal = sailgnc_json("fly", scenario, "--plot", "flight.svg", "--out", "second", status=2)
    assert "already exists" in refusal["error"] and not Path("second").exists()


@pytest.mark.validate
def test_the_fullest_report_of_a_million_steps_is_under_8_mb():
    axes = np.random.default_rng(0).normal(size=(8, 3))
    wheels = {"axes": (axes / np.linalg.norm(axes, axis=1, keepdims=True)).tolist()}
    wheels |= {"max_momentum_n_m_s": 0.06, "max_torque_n_m": 0.005}
    made = mission(
        "acs3-wheels",
        duration_days=24,
        attitude={"wheels": wheels},
        environment={"atmosphere": "nrlmsise-00"},
        truth={"position_noise_km": 0.01, "velocity_noise_m_s": 0.05},
        faults=[{"kind": "nan-state", "probability": 0.001}],
    )
    flight = fly(made)
    assert flight.statistics.steps > 1e6
    print(size := flight.report.stat().st_size)
    assert size < 8e6
