"""The default law where a plan for one frozen orbit is not enough."""

import numpy as np
import pytest

from gnc import Event, FlightTable
from ground import design_mission
from hil import simulate
from hil.flight.in_process import Simulation
from tests.support.scenarios import case, mission


def flown(flight):
    simulation = Simulation(flight, design_mission(flight))
    return simulation.finish(), simulation.events


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"sail__characteristic_acceleration_mm_s2": 10},
        {"sail__max_slew_deg_s": 0.01},
        {"sail__optics": "nea-scout", "guidance__law": "local"},
        {"guidance__tolerance": {"a_km": 0.02}},
        {"guidance__target": {"a_km": 42_314, "e": 0}},
    ],
)
@pytest.mark.parametrize("transfer", ["least-time", "straight"])
def test_a_strong_sail_stops_on_a_near_target(changes, transfer):
    history = simulate(case("small-raise", guidance__transfer=transfer, **changes))
    allowed = changes.get("guidance__tolerance", {"a_km": 1.5})["a_km"]
    assert np.abs(history.series["a_km"][100:] - 42_314).max() < allowed
    assert history.goal.status == "met"


def test_a_low_target_is_reached_and_kept_in_the_air():
    start = simulate(mission("leo-raise-circular", duration_days=0.001)).series["a_km"][0]
    guidance = {"change": None, "hold": [], "target": {"a_km": start + 0.5}}
    history = simulate(mission("leo-raise-circular", guidance=guidance))
    assert np.abs(history.series["a_km"][100:] - start - 0.5).max() < 0.05


def test_an_orbit_of_an_asteroid_is_held_as_by_the_local_law():
    history, events = flown(case("asteroid-40km"))
    assert np.abs(history.series["a_km"] - 40).max() < 0.12
    assert events & Event.HANDED_OVER


def test_a_lunar_orbit_is_kept_as_tightly_as_by_the_local_law():
    default, local = (simulate(mission(name)) for name in ("lunar-keeping", "lunar-keeping-local"))
    worst = [history.series["target_error"][20:].max() for history in (default, local)]
    assert worst[0] < min(worst[1], 3e-4)


def test_the_least_time_law_reaches_the_lunar_orbit_sooner_and_keeps_it():
    guidance = {"transfer": "least-time"}
    quickest = simulate(mission("lunar-keeping", guidance=guidance, duration_days=5))
    straight = simulate(mission("lunar-keeping", duration_days=5))
    assert quickest.series["target_error"][5] < straight.series["target_error"][5]
    assert quickest.goal.status == "met"
    assert quickest.series["target_error"][-1] < 3e-4


def test_a_slow_sail_tilts_its_orbit_as_far_as_the_local_law_does():
    history, events = flown(case("slow-slew"))
    local = simulate(case("slow-slew", guidance__law="local"))
    assert history.outcomes["i_deg"] >= local.outcomes["i_deg"] > 0.015
    assert events & Event.HANDED_OVER
    holding = simulate(case("slow-slew", guidance__hold=["a"]))
    assert holding.outcomes["i_deg"] > 0.9 * local.outcomes["i_deg"]
    assert holding.goal.status == "met"


def test_with_no_straight_path_the_local_law_steers_on():
    history, events = flown(
        case("gto-real-film", until="arrival", step_s=300, guidance__transfer="straight")
    )
    assert events & Event.UNREACHABLE
    assert history.goal.status == "met"
    assert history.outcomes["arrival_days"] < 700


def test_a_sail_that_cannot_coast_steers_for_its_target():
    history = simulate(case("graveyard-cone-limit", guidance__transfer="straight"))
    assert history.series["a_km"][-1] == pytest.approx(42_464, abs=15)


def test_a_tolerance_tighter_than_the_plans_swing_is_kept():
    orbit = {"a_km": 42_164, "e": 0.1, "i_deg": 40}
    base = {"orbit": orbit, "sail__max_slew_deg_s": None, "guidance__hold": ["a", "e"]}
    loose, tight = (
        simulate(case("slow-slew", guidance__tolerance={"a_km": km}, **base)) for km in (100, 0.5)
    )
    strayed = [np.abs(h.series["a_km"] - h.series["a_km"][0]).max() for h in (loose, tight)]
    assert strayed[0] > 0.5 > strayed[1]
    assert tight.outcomes["i_deg"] > 0.8 * loose.outcomes["i_deg"]


def test_a_table_without_safeguards_keeps_its_released_bytes():
    table = design_mission(case("small-raise", guidance__transfer="straight")).table
    whole = table.to_bytes()
    assert FlightTable.from_bytes(whole).to_bytes() == whole
    table.settings["safeguards"] = table.settings["field"] = table.settings["floor"] = 0
    short = table.to_bytes()
    assert len(whole) - len(short) == sum(
        table.settings[n].itemsize for n in ("safeguards", "field", "filter", "floor")
    )
    assert FlightTable.from_bytes(short).settings == table.settings
