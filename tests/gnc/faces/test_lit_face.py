"""Flights of a sail whose faces differ."""

from pathlib import Path

import numpy as np
import pytest
from scipy.stats import chi2

from gnc.core import FlightCore
from gnc.physics.optics import PRESETS
from ground.astro.frames import facing
from ground.design.plan.mission_plan import plan_mission
from ground.designing import design_mission, design_to_fly
from hil import simulate
from hil.flight.in_process import Simulation
from hil.plant.plant import build_plant
from tests.support.faces import (
    BACK_TO_SUN,
    BLACK,
    WHEELS,
    at_noon,
    climb_km_a_day,
    facings,
    noon_text,
)
from tests.support.filtering import squared_errors
from tests.support.scenarios import mission, sailgnc_json

SLOW = {"max_slew_deg_s": 0.1}
ALIKE = {"back_optics": None}
validate = pytest.mark.validate


def test_half_turns_keep_the_front_lit_and_cost_little():
    """A sail that is not told of its back lights it in every other orbit."""
    alike, kept = at_noon(SLOW | ALIKE), at_noon(SLOW | {"back_optics": BLACK})
    untold = at_noon(SLOW | ALIKE, truth={"back_optics": BLACK}, navigation={"filter": False})
    most = climb_km_a_day(alike)
    assert facings(kept).min() > -0.01 and facings(untold).min() < -0.9
    assert climb_km_a_day(kept) > 0.98 * most and climb_km_a_day(untold) < 0.87 * most


def test_a_plan_allows_for_the_half_turns():
    flight = at_noon({"max_slew_deg_s": 0.05})
    plan, flown = plan_mission(flight), climb_km_a_day(flight)
    assert plan.per_day["a_km"] == pytest.approx(flown, rel=0.015)
    assert plan_mission(at_noon()).per_day["a_km"] > 1.04 * flown
    assert "which these figures allow for" in plan.notes[0]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_law_is_shown_the_film_of_the_face_that_is_lit(sign):
    flight = at_noon({"back_optics": "ideal", "lit_face": "either"}, guidance={"law": "fixed"})
    design = design_to_fly(flight)
    core, plant = FlightCore(design.table), build_plant(flight, design)
    plant.true_states["quaternion"] = facing(sign * plant.true_states["ray"][0])
    for step in range(2):
        command = np.frombuffer(core.exchange(plant.sense(step)), flight.messages.command)
        plant.advance(command, step)
    film = PRESETS["nea-scout" if sign > 0 else "ideal"]
    assert tuple(core.block[0].vehicle.b) == film.coefficients


@validate
@pytest.mark.parametrize("ltan_h", [12, 14, 18])
@pytest.mark.parametrize(
    ("face", "rate", "error"),
    [
        *((face, rate, 0.015) for face in ("front", "back", "either") for rate in (0.2, 0.1)),
        *((face, rate, 0.05) for face in ("front", "either") for rate in (0.05, 0.03)),
    ],
)
def test_the_plan_agrees_with_the_flight(ltan_h, face, rate, error):
    flight = at_noon({"max_slew_deg_s": rate, "lit_face": face}, {"ltan_h": ltan_h})
    planned, flown = plan_mission(flight).per_day["a_km"], climb_km_a_day(flight)
    print(f"{planned:.3f} km a day planned, {flown:.3f} flown")
    assert planned == pytest.approx(flown, rel=error)


@validate
@pytest.mark.parametrize("rate", [0.5, 0.1, 0.05, 0.03])
@pytest.mark.parametrize("back", [BLACK, {"reflectivity": 0.85, "specular_fraction": 0.8}, "ideal"])
def test_the_face_that_is_chosen_climbs_within_four_percent_of_the_best(rate, back):
    sail = {"max_slew_deg_s": rate, "back_optics": back}
    climbs = [climb_km_a_day(at_noon(sail | {"lit_face": x})) for x in ("front", "back", "either")]
    print(np.round(climbs, 3), at_noon(sail).sail.lit_face)
    assert climb_km_a_day(at_noon(sail)) > 0.96 * max(climbs)


@validate
@pytest.mark.parametrize("start", [{}, BACK_TO_SUN])
@pytest.mark.parametrize("may_light_back", [True, False])
def test_wheels_turn_the_front_to_the_sun_and_keep_it_there(start, may_light_back):
    sail = {"back_optics": BLACK, "back_in_sunlight": may_light_back, "max_slew_deg_s": 0.5}
    flight = at_noon(sail, attitude=WHEELS | start, step_s=2)
    lit = facings(flight, 20)
    assert (lit[0] < -0.9) == bool(start) and lit[30:].min() > -0.02
    assert climb_km_a_day(flight) == pytest.approx(plan_mission(flight).per_day["a_km"], rel=0.02)


@validate
@pytest.mark.parametrize("face", ["front", "back", "either"])
@pytest.mark.parametrize("radiates", [False, True])
def test_the_orbit_filter_predicts_with_the_film_that_is_lit(face, radiates):
    flight = at_noon(
        SLOW | {"back_optics": BLACK, "lit_face": face},
        truth={"position_noise_km": 0.001, "velocity_noise_m_s": 0.001},
        environment={"planetary_radiation": radiates},
    )
    simulation = Simulation(flight, design_to_fly(flight))
    simulation.run(flight.steps)
    history = simulation.filter_log.history()
    scales = history.estimates["mean"][len(history.errors) // 3 :, 6]
    print(f"thrust scale {scales.min():.4f} to {scales.max():.4f}")
    assert squared_errors(history).max() < chi2.isf(1e-4, 6)
    assert scales == pytest.approx(1, abs=0.01)


@validate
@pytest.mark.parametrize("face", ["front", "either"])
def test_the_exported_core_gives_the_same_commands_through_a_restart(face):
    faults = [{"kind": "restart-board", "at_step": 420}]
    text = noon_text(SLOW | {"lit_face": face}, duration_orbits=2, faults=faults)
    Path("noon.toml").write_text(text)
    assert sailgnc_json("fly", "noon.toml", "--board", "native")["verdict"] == "pass"


@validate
def test_a_lunar_orbit_is_kept_only_if_guidance_knows_of_the_back():
    told, untold = (
        simulate(mission("lunar-keeping", duration_days=20, **{table: {"back_optics": BLACK}}))
        for table in ("sail", "truth")
    )
    assert (told.goal.status, untold.goal.status) == ("met", "missed")


@validate
@pytest.mark.parametrize(
    ("example", "outcome"),
    [
        ("geo-graveyard", "arrival_days"),
        ("acs3-drag-steering", "a_km"),
        ("l1-parking", "settling_days"),
        ("l1-heliogyro", "settling_days"),
        ("cruise-mars", "arrival_days"),
    ],
)
def test_a_black_back_costs_nothing_where_slews_are_quick(example, outcome):
    alike, dark = (simulate(mission(example, sail={"back_optics": x})) for x in (None, BLACK))
    assert dark.goal.status == "met"
    assert dark.outcomes[outcome] == pytest.approx(alike.outcomes[outcome], rel=0.01)


@validate
def test_a_transfer_on_the_back_arrives_when_the_design_says():
    """With the front's film it would be planned for 73 days."""
    sail = {"back_optics": BLACK, "lit_face": "back"}
    flight = mission("geo-graveyard", sail=sail, duration_days=300)
    planned, history = design_mission(flight).facts["transfer_days"], simulate(flight)
    assert history.goal.status == "met" and planned > 120
    assert history.outcomes["arrival_days"] == pytest.approx(planned, rel=0.01)
