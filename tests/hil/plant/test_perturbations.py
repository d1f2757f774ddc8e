"""Whole flights with a gravity field, third bodies and planetary radiation."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ground.designing import design_mission
from hil.flight.in_process import Simulation
from hil.flight.replay import replay_run
from hil.harness import fly
from hil.plant import tracks
from tests.support.every_force import acceleration
from tests.support.flights import DEMO
from tests.support.forces import hold_attitude
from tests.support.judging import judged
from tests.support.real_field import (
    GEOSTATIONARY,
    LOW,
    LOW_LUNAR,
    SUN_AND_MOON,
    TRANSFER,
    field_of,
    real_coast,
)
from tests.support.scenarios import mission

EVERYTHING = field_of(20) | SUN_AND_MOON | {"planetary_radiation": True}
DRAG = {"atmosphere": "nrlmsise-00"}
SAIL = {"optics": "nea-scout", "area_m2": 80, "mass_kg": 16}


@pytest.mark.validate
@pytest.mark.parametrize(
    ("orbit", "environment", "days", "step"),
    [
        (LOW, EVERYTHING, 1, 10),
        (LOW | {"a_km": 6700}, field_of(70), 1, 10),
        (TRANSFER, EVERYTHING | field_of(70), 1, 3600),
        ({"a_km": 140_000, "e": 0.95, "i_deg": 60}, EVERYTHING, 7, 86_400),
        (LOW_LUNAR, field_of(70) | {"third_bodies": ["earth", "sun"]}, 1, 60),
    ],
)
def test_the_steps_and_arcs_match_scipy_with_every_force_at_every_stage(
    orbit, environment, days, step
):
    flight = real_coast(orbit, environment, sail=SAIL, duration_days=days, step_s=step)
    world, states = hold_attitude(flight)
    context = world.model, world.track, tuple(states["ray"][0])

    def rates(time, y):
        return np.append(y[3:], acceleration(context, time, tuple(y[:3]), tuple(y[3:])))

    start = np.append(flight.orbit.position, flight.orbit.velocity)
    end = solve_ivp(rates, (0, flight.duration), start, "DOP853", rtol=3e-14, atol=1e-9).y[:3, -1]
    assert np.linalg.norm(states["position"][-1] - end) < 1.0


def test_renewing_the_table_does_not_change_the_flight(monkeypatch):
    flight = real_coast(GEOSTATIONARY, EVERYTHING, sail=SAIL, duration_days=40, step_s=40_000)
    seldom = hold_attitude(flight)[1]["position"]
    monkeypatch.setattr(tracks, "_ROWS_AHEAD", 0)
    assert np.abs(hold_attitude(flight)[1]["position"] - seldom).max() < 1e-3


def test_drag_brings_a_sail_down_as_it_does_under_j2():
    """The field of degree 2 and order 0 is J2, about the true pole."""
    orbit, keys = LOW | {"a_km": 6750}, {"sail": SAIL, "step_s": 60, "until": "re-entry"}
    (world, states), (_, plain) = (
        hold_attitude(real_coast(orbit | {"frame": "equator"}, DRAG | gravity, **keys))
        for gravity in (field_of(2, order=0), {"j2": True})
    )
    assert states["time"][-1] < world.mission.duration
    assert judged(world.mission, states, is_stopped=True).reached
    assert states["time"][-1] == pytest.approx(plain["time"][-1], rel=0.02)


@pytest.mark.validate
@pytest.mark.parametrize("until", ["escape", "arrival"])
def test_a_flight_ends_where_until_says(until):
    goal = {"change": {"a": 1}} if until == "escape" else {"change": None, "target": {"a_km": 44e3}}
    flight = real_coast(
        GEOSTATIONARY,
        EVERYTHING,
        sail=SAIL | {"area_m2": 3200 if until == "escape" else 320},
        guidance={"law": "local", "hold": None} | goal,
        duration_days=200,
        step_s=600,
        until=until,
    )
    simulation = Simulation(flight, design_mission(flight))
    history = simulation.finish()
    assert history.reached
    assert np.isfinite(history.series["a_km"]).all()
    assert history.times[-1] < flight.duration


@pytest.mark.validate
def test_a_flight_with_an_upload_is_the_same_over_serial_and_in_process_and_replays(tmp_path):
    upload = {"at_step": 150, "guidance": {"law": "local", "change": {"a": -1}}}
    flight = mission(DEMO, duration_days=0.04, environment=EVERYTHING | DRAG, uploads=[upload])
    result = fly(flight, out=tmp_path / "run")
    assert result.history.outcomes == Simulation(flight, design_mission(flight)).finish().outcomes
    assert replay_run(tmp_path / "run").identical
