"""The Basilisk plant against the built-in truth, under `make validate`."""

import math
import socket
import time

import numpy as np
import pytest

from ground import InputError, SolverError, load_mission
from hil import simulate
from hil.plant.basilisk import basilisk_plant
from hil.plant.choice import choose_plant
from tests.support.attitude_flights import wheels
from tests.support.boards import needs
from tests.support.rigid_bodies import BENT, FOUR_WHEELS, SKEWED
from tests.support.scenarios import case, mission, sailgnc_json

pytestmark = pytest.mark.validate

AIR = {"atmosphere": "nrlmsise-00"}
BASELINE = {"law": "sun-pointing", "change": None, "hold": None}


@pytest.fixture(autouse=True)
def _with_basilisk():
    pytest.importorskip("Basilisk")


def climb(**changes):
    return mission("acs3-raise-circular", **{"duration_days": 0.2} | changes)


def on_wheels(**changes):
    return mission("acs3-wheels", **{"duration_days": 0.1} | changes)


@needs("cortex-m7")
@pytest.mark.parametrize("example", ["acs3-full-world", "acs3-wheels"])
def test_the_cortex_m7_flies_against_basilisk(example):
    result = sailgnc_json("fly", example, "--plant", "basilisk", "--board", "cortex-m7")
    theirs, ours = result["change"]["a_km"], simulate(load_mission(example)).outcomes["a_km"]
    print(f"{theirs:.5f} km against {ours:.5f}")
    assert (result["verdict"], result["plant"]) == ("pass", "basilisk")
    assert theirs == pytest.approx(ours, rel=1e-3)


ECLIPSED = {"orbit": {"raan_deg": 100}, "guidance": BASELINE}  # lit up to the shadow's edge
SHADOWS = ("cone", "cylinder", "umbra")
WORLDS = {
    "cone": lambda: climb(**ECLIPSED),
    "cylinder": lambda: climb(**ECLIPSED, environment={"shadow": "cylindrical"}),
    "umbra": lambda: climb(**ECLIPSED, environment={"shadow": "penumbra-as-umbra"}),
    "plain Sun": lambda: climb(environment={"sun": "fixed", "j2": False}),
    "no scaling": lambda: climb(environment={"sun_distance_scaling": False, "c22": True}),
    "still air": lambda: climb(
        orbit={"a_km": 6900}, environment=AIR | {"atmosphere_rotates": False}
    ),
    "new year": lambda: climb(epoch="2026-12-31T22:00:00Z", orbit={"a_km": 6900}, environment=AIR),
    "other sail": lambda: climb(truth={"optics": "jpl-square", "lightness_factor": 0.7}),
    "wear": lambda: climb(truth={"reflectivity_loss": 0.5, "loss_years": 3e-4}),
    "field": lambda: climb(environment={"gravity": {"degree": 12, "order": 5}, "j2": None}),
    "geo": lambda: mission("geo-graveyard", duration_days=5),
    "moon": lambda: mission("lunar-keeping", duration_days=2),
    "mars": lambda: mission("mars-tilt", duration_days=0.5, duration_orbits=None),
    "cruise": lambda: case("short-cruise"),
    "wheels in air": lambda: on_wheels(
        orbit={"a_km": 7000},
        environment=AIR,
        attitude={"inertia_kg_m2": SKEWED, "residual_dipole_a_m2": [0.05, -0.1, 0.02]},
    ),
    "tumbling": lambda: on_wheels(attitude={"rate_deg_s": [2, -1, 2]}),
    "full wheel": lambda: on_wheels(
        duration_days=0.01, attitude={"centre_of_pressure_m": [1, 0, 0]}
    ),
    "rods alone": lambda: on_wheels(attitude={"wheels": None}),
    "two unequal wheels": lambda: on_wheels(
        attitude={"wheels": wheels([[1, 0, 0], [0, 1, 0]], [0.03, 0.08], [0.001, 0.005])}
    ),
    "failed wheel": lambda: on_wheels(
        attitude={"wheels": FOUR_WHEELS}, faults=[{"kind": "failed-wheel", "at_step": 50}]
    ),
}


@pytest.mark.parametrize("world", WORLDS)
def test_basilisk_gives_the_forces_of_the_built_in_truth(world, monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", None)  # nothing may be downloaded
    flown = WORLDS[world]()
    theirs, ours = simulate(flown, plant="basilisk"), simulate(flown)
    outcomes = theirs.outcomes
    left = outcomes["unexplained_acceleration_m_s2"] / outcomes["sail_acceleration_m_s2"]
    print(f"share {outcomes['sail_force_share']:.5f}, unexplained {left:.2e}")
    assert theirs.goal.status == ours.goal.status
    assert outcomes["sail_force_share"] == pytest.approx(1, abs=2e-3)
    assert left < (0.03 if world in SHADOWS else 5e-3)  # each samples the shadow's edge otherwise
    for key in {"a_km", "peak_wheel_fill", "peak_rate_deg_s"} & outcomes.keys():
        assert outcomes[key] == pytest.approx(ours.outcomes[key], rel=0.01, abs=3e-3)


def test_a_bent_sail_turns_alike():
    flown = on_wheels(attitude=BENT)
    theirs, ours = simulate(flown, plant="basilisk").outcomes, simulate(flown).outcomes
    assert theirs["peak_wheel_fill"] == pytest.approx(ours["peak_wheel_fill"], rel=0.01)
    assert theirs["a_km"] == pytest.approx(ours["a_km"], rel=0.02)


@pytest.mark.parametrize("step_s", [10, 600])
def test_a_sail_re_enters_at_the_same_time(step_s):
    low = {"orbit": {"a_km": 6678}, "environment": AIR, "guidance": BASELINE, "step_s": step_s}
    flown = climb(duration_days=2, until="re-entry", **low)
    theirs, ours = simulate(flown, plant="basilisk"), simulate(flown)
    assert theirs.ending == ours.ending == "the sail re-entered, 120 km up"
    assert theirs.times[-1] == pytest.approx(ours.times[-1], rel=0.01)


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the time zone cannot be changed")
def test_the_density_is_right_on_each_day_in_any_time_zone(monkeypatch):
    flown = climb(epoch="2026-07-07T12:00:00Z", duration_days=3, environment=AIR)
    from hil.plant.basilisk.part import Leg

    times, position = np.linspace(0, flown.duration, 50), np.array([3e6, 2e6, 6e6])
    try:
        with monkeypatch.context() as patch:
            patch.setenv("TZ", "EST5EDT,M3.2.0,M11.1.0")
            time.tzset()
            plant, found = basilisk_plant(flown), []
            for moment in times:
                leg = Leg(1.0, moment, position, np.zeros(3), np.eye(3))
                plant.prepare(leg)
                found.append(plant.air.density(leg))
    finally:
        time.tzset()
    expected = flown.density_model().density(times, np.tile(position, (len(times), 1)))
    assert found == pytest.approx(expected, rel=0.005, abs=0)


def test_a_plant_flies_once():
    flown = climb(duration_days=0.01)
    plant = basilisk_plant(flown)
    assert math.isfinite(simulate(flown, plant=plant).outcomes["a_km"])
    with pytest.raises(SolverError, match="each flight needs a new one"):
        simulate(flown, plant=plant)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("attitude.translator", {"mass_kg": 2, "travel_m": 0.3, "max_rate_m_s": 0.001}),
        ("attitude.panels", {"radius_m": 4, "count": 4, "area_m2": 1, "reflectivity_range": 0.3}),
    ],
)
def test_what_basilisk_lacks_is_refused_by_name(key, value):
    with pytest.raises(InputError, match=f"^{key}: the Basilisk plant does not simulate"):
        choose_plant(load_mission("acs3-wheels", {key: value}), "basilisk")
