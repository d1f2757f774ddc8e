"""The battery in the truth, and the guidance that keeps its charge."""

from dataclasses import replace

import numpy as np
import pytest

from gnc.core import FlightCore
from gnc.physics.constants import AU
from ground import InputError, design_mission
from ground.scenario.idle.campaign import left_to_fly
from ground.scenario.load import read_scenario
from hil import simulate
from hil.flight.in_process import Simulation
from hil.plant.plant import build_plant
from tests.support import de440
from tests.support.scenarios import mission, sailgnc_json, scenario_file

FRONT = [{"normal": [0, 0, -1], "watts": 60}]
POWER = {"arrays": FRONT, "load_w": 25, "battery_wh": 40, "min_charge": 0.4}
NOON = {"altitude_km": 715, "i_deg": "sun-synchronous", "ltan_h": 12}
KEYS = {
    "duration_days": 0.5, "duration_orbits": None, "step_s": 10,
    "guidance": {"law": "local", "change": {"a": 1}, "hold": None},
}  # fmt: skip


def powered(power=None, **changes):
    return mission("acs3-raise-circular", **keys(power, **changes))


def keys(power=None, **changes):
    orbit = dict.fromkeys(["a_km", "e", "raan_deg", "argp_deg"]) | NOON
    return KEYS | {"orbit": orbit, "power": POWER | (power or {})} | changes


def flown_by_hand(flown, table=None):
    """Each step's true state, the truth's avionics and the command."""
    design = design_mission(flown)
    core, plant, rows = FlightCore(table or design.table), build_plant(flown, design), []
    for step in range(flown.steps):
        command = np.frombuffer(bytearray(core.exchange(plant.sense(step))), core.messages.command)
        rows.append((plant.true_states.copy(), plant.avionics.copy(), command))
        plant.advance(command, step)
    return map(np.concatenate, zip(*rows, strict=True))


def test_a_sail_that_faces_the_sun_charges_as_the_closed_form_says():
    sunlit = {"shadow": "none"}
    power = {"initial_charge": 0.5, "battery_wh": 4000}
    guidance = {"law": "sun-pointing", "change": None, "hold": None}
    flown = powered(power, environment=sunlit, guidance=guidance, duration_days=0.05)
    truth, avionics, _ = flown_by_hand(flown)
    watts = 60 * (AU / flown.sun_distances(np.zeros(1))[0]) ** 2
    gained = (avionics["charge"] - 0.5) * 4000 * 3600
    assert gained == pytest.approx((watts - 25) * truth["time"], rel=1e-4)


def test_the_arrays_follow_mercurys_distance_in_a_flight_of_ten_years():
    orbit = keys()["orbit"] | {"body": "mercury", "altitude_km": 9000, "i_deg": 90, "ltan_h": None}
    guidance = {"law": "sun-pointing", "change": None, "hold": None}
    changes = {"duration_days": 3650, "step_s": 3600, "environment": {"shadow": "none"}}
    flown = powered({"battery_wh": 4000}, orbit=orbit, guidance=guidance, **changes)
    plant = build_plant(flown, design_mission(flown))
    for step in range(0, 2112, 53):
        plant.true_states["time"] = step * 3600
        plant.sense(step)
        true = (AU / np.linalg.norm(de440.place("mercury", flown.day + step / 24)[:3])) ** 2
        assert plant.avionics["array_power"][0] == pytest.approx(60 * true, rel=1e-3)


@pytest.mark.parametrize(
    "arrays",
    [
        FRONT,
        [{"normal": [1, 0, 0], "watts": 55}],
        [{"normal": [x, y, -0.3], "watts": 42} for x, y in ((1, 0), (0, 1), (-1, 0), (0, -1))],
    ],
)
def test_guidance_keeps_a_charge_that_would_otherwise_be_lost(arrays):
    flown = powered({"arrays": arrays})
    design = design_mission(flown)
    assert not design.facts["foreseen_failures"]
    history = simulate(flown)
    assert history.outcomes["min_charge"] >= 0.4 and history.goal.passed
    assert all(check.passed for check in history.checks)

    heedless = design.table.sections["power"].copy()
    heedless["load"], heedless["floor"] = 1e-9, -1e9
    table = replace(design.table, sections=design.table.sections | {"power": heedless})
    checks = Simulation(flown, replace(design, table=table)).finish().checks
    assert [check.name for check in checks if not check.passed] == ["charge"]


def test_thrust_is_given_up_only_as_the_battery_needs_it():
    free = simulate(replace(powered(), power=None)).outcomes["a_km"]
    shares = [simulate(powered({"load_w": load})).outcomes["a_km"] / free for load in (5, 25, 33)]
    assert shares[0] > 0.999 and shares[0] > shares[1] > shares[2] and shares[1] > 0.95


def test_the_safe_mode_is_power_positive():
    fault = {"kind": "nan-state", "at_step": 100, "steps": 4000}
    history = simulate(powered(faults=[fault]))
    assert history.guidance_share < 0.1 and history.outcomes["min_charge"] >= 0.4


@pytest.mark.parametrize(
    ("power", "cause"),
    [
        ({"battery_wh": 20}, "longest eclipse"),
        ({"load_w": 45, "battery_wh": 80}, "arrays must give"),
        ({"arrays": [{"normal": [0, 0, -1], "watts": 30}]}, "arrays must give"),
    ],
)
def test_design_foretells_a_flat_battery_and_the_flight_fails(power, cause):
    flown = powered(power, duration_days=1)
    (failure,) = design_mission(flown).facts["foreseen_failures"]
    assert cause in failure
    assert [check.name for check in simulate(flown).checks if not check.passed] == ["charge"]


def test_a_monte_carlo_counts_a_flat_battery_against_a_run():
    drawn = {"'power.battery_wh'": {"kind": "uniform", "min": 15, "max": 40}}
    campaign = {"runs": 6, "distributions": drawn}
    path = scenario_file("acs3-raise-circular", **keys(campaign=campaign, duration_days=0.2))
    result = sailgnc_json("campaign", path, "--workers", 1)
    assert 0 < result["expect_share"] < 1 and result["goal_share"] == 1


@pytest.mark.parametrize(("kind", "count"), [("sweep", 1), ("monte-carlo", 0)])
def test_a_campaign_that_does_not_count_the_charge_says_so(kind, count):
    path = scenario_file("acs3-raise-circular", **keys(campaign={"kind": kind}))
    warnings = list(left_to_fly(read_scenario(path).scenario()))
    assert [text.split(":")[0] for text in warnings] == ["power"] * count


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"power": POWER | {"initial_charge": 0.3}}, "initial_charge.*under min_charge"),
        ({"power": POWER | {"arrays": [{"normal": [0, 0, 0], "watts": 1}]}}, "array 1 is zero"),
        ({"step_s": 600}, "step_s of at most 288"),
        ({"power": None, "expect": {"min_charge": {"min": 0.5}}}, r"only a \[power\] table"),
    ],
)
def test_bad_power_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        mission("acs3-raise-circular", **keys() | changes)


@pytest.mark.validate
def test_the_battery_agrees_with_basilisks():
    """Its eclipse, solar panels, load and battery are given our flight's places and attitudes."""
    pytest.importorskip("Basilisk")
    from Basilisk.architecture import messaging
    from Basilisk.architecture.astroConstants import SOLAR_FLUX_EARTH
    from Basilisk.simulation import (
        eclipse,
        simpleBattery,
        simplePowerSink,
        simpleSolarPanel,
    )
    from Basilisk.utilities import RigidBodyKinematics

    from ground.mission.sun import sun_track

    arrays = [{"normal": [0, 0, -1], "watts": 40}, {"normal": [1, 0, 0], "watts": 25}]
    flown = mission("acs3-wheels", **keys({"arrays": arrays}, duration_days=0.25, step_s=2))
    truth, avionics, _ = flown_by_hand(flown)
    craft, sun, earth = messaging.SCStatesMsg(), *(messaging.SpicePlanetStateMsg() for _ in "se")
    planet = messaging.SpicePlanetStateMsgPayload()
    planet.PlanetName = "earth"
    earth.write(planet)
    shadow, sink = eclipse.Eclipse(), simplePowerSink.SimplePowerSink()
    shadow.addSpacecraftToModel(craft)
    shadow.addPlanetToModel(earth)
    shadow.sunInMsg.subscribeTo(sun)
    sink.nodePowerOut = -25.0
    battery, panels = simpleBattery.SimpleBattery(), []
    battery.storageCapacity = battery.storedCharge_Init = 40 * 3600.0
    for each in arrays:
        panels.append(panel := simpleSolarPanel.SimpleSolarPanel())
        panel.setPanelParameters(each["normal"], each["watts"] / SOLAR_FLUX_EARTH, 1.0)
        panel.stateInMsg.subscribeTo(craft)
        panel.sunInMsg.subscribeTo(sun)
        panel.sunEclipseInMsg.subscribeTo(shadow.eclipseOutMsgs[0])
    for node in (*panels, sink):
        battery.addPowerNodeToModel(node.nodePowerOutMsg)
    modules, levels = [shadow, *panels, sink, battery], []
    for true, place in zip(truth, sun_track(flown, truth["time"])[:, :3], strict=True):
        state, star = messaging.SCStatesMsgPayload(), messaging.SpicePlanetStateMsgPayload()
        state.r_BN_N, star.PositionVector = true["position"].tolist(), place.tolist()
        state.sigma_BN = RigidBodyKinematics.EP2MRP(true["quaternion"].copy()).tolist()
        craft.write(state)
        sun.write(star)
        for module in modules:
            if not levels:
                module.Reset(0)
            module.UpdateState(round(1e9 * true["time"]))
        levels.append(battery.batPowerOutMsg.read().storageLevel / (40 * 3600))
    assert np.ptp(levels) > 0.2 and truth["light"].min() == 0
    assert np.abs(avionics["charge"] - levels).max() < 1e-3
