"""The tabulated and segment-averaged atmospheric density, against the full model."""

from pathlib import Path

import pytest

from ground.designing import design_mission
from hil.flight.in_process import Simulation, simulate
from tests.support.scenarios import mission

CASE = "acs3-drag-steering"


def test_the_tabulated_density_is_the_models():
    flight = mission(
        CASE, orbit={"e": 0.03}, duration_days=1.1, guidance={"law": "tumbling", "change": None}
    )
    true_states = Simulation(flight, design_mission(flight)).samples(997)
    exact = [
        flight.density_model().density(spacecraft["time"][None], spacecraft["position"][None])[0]
        for spacecraft in true_states
    ]
    assert true_states["density"] == pytest.approx(exact, rel=2e-3)


def test_the_table_follows_the_jumps_of_three_hourly_ap():
    slots = ",".join(f"AP{slot}" for slot in range(1, 9))
    rows = "".join(f"2026-06-0{day},100,150,150{',4,200' * 4}\n" for day in range(1, 8))
    path = Path("storm.csv").absolute()
    path.write_text(f"DATE,AP_AVG,F10.7_OBS,F10.7_OBS_CENTER81,{slots}\n{rows}")
    flight = mission(
        CASE,
        epoch="2026-06-05T02:47:00Z",
        duration_days=0.02,
        environment={"f107": None, "space_weather": str(path), "ap": "three-hourly"},
        guidance={"law": "tumbling", "change": None},
    )
    states = Simulation(flight, design_mission(flight)).samples(flight.steps)
    exact = flight.density_model().density(states["time"], states["position"])
    away = abs(states["time"] - 780) > 1  # at the mark itself either side is right
    assert states["density"][away] / exact[away] == pytest.approx(1, rel=2e-3)


def test_segment_averaging_is_close_to_the_full_model():
    full, averaged = (
        simulate(mission(CASE, environment=e)).outcomes["a_km"]
        for e in ({}, {"density_segments": 25})
    )
    assert averaged != full
    assert averaged == pytest.approx(full, rel=0.01)
