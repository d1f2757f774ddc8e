"""The least-time law in flight."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from gnc.core import FlightCore
from gnc.events import Event
from gnc.guidance.orbit_settings import Version
from gnc.guidance.transfer.schedule import Stage
from ground import load_mission
from ground.astro.timescales import DAY
from ground.design.orbit.posing import element_values
from ground.designing import design_mission
from ground.regimes.orbit.tables.transfer import design_transfer
from hil.flight.in_process import Simulation, simulate
from tests.support.allocations import allocations_while_flying
from tests.support.scenarios import REPOSITORY, as_toml, case, sailgnc_json
from tests.support.transfers import KNOWN, known, loaded, random_transfer

QUICK = ("real-film", "gto")
ALL = [pytest.param(n, marks=() if n in QUICK else pytest.mark.validate) for n in KNOWN]


def _flown(mission, **table_changes):
    design = design_mission(mission)
    for name, value in table_changes.items():
        design.table.settings["transfer"][name] = value
    flight = Simulation(mission, design)
    return flight.finish(), flight


def _arrival(mission):
    return simulate(mission).outcomes.get("arrival_days", np.inf)


@pytest.mark.parametrize("name", QUICK)
def test_a_transfer_is_flown_in_its_least_time(name):
    assert _arrival(loaded(known(name), step_s=300)) < 1.01 * KNOWN[name][-1]


@pytest.mark.validate
@pytest.mark.parametrize("name", KNOWN)
def test_each_known_transfer_arrives_over_serial(name):
    Path("row.toml").write_text(as_toml(known(name) | {"step_s": loaded(known(name)).step * 2}))
    days = sailgnc_json("fly", "row.toml")["arrival_days"]
    print(f"{name}: {days:.2f} days, {days / KNOWN[name][-1]:.4f} of the least")
    assert days < 1.01 * KNOWN[name][-1]


@pytest.mark.parametrize("name", ALL)
def test_a_weak_sail_with_noise_and_an_outage_arrives_with_no_upload(name):
    keys = known(name)
    size = 0.85 * keys["sail"]["characteristic_acceleration_mm_s2"]
    weak = loaded(keys, sail={"characteristic_acceleration_mm_s2": size})
    least, step = design_mission(weak).facts["transfer_days"], 4 * weak.step
    outage = {"kind": "nan-state", "at_step": int(0.4 * least * DAY / step)}
    mission = loaded(
        keys,
        step_s=step,
        truth={"lightness_factor": 0.85, "position_noise_km": 0.01, "velocity_noise_m_s": 0.05},
        navigation={"max_outage_s": step},
        faults=[outage | {"steps": int(5 * DAY / step)}],
    )
    history, flight = _flown(mission)
    assert flight.events & Event.NAVIGATION_LOST
    assert history.outcomes["arrival_days"] < 1.02 * (least + 5)


def test_the_board_solves_from_cold_in_bounded_work_and_predicts_its_arrival():
    mission = loaded(known("to-geo"), step_s=600, guidance={"seed": "none"})
    flight = Simulation(mission, design_mission(mission))
    core, works = flight.core.block[0], []
    assert core["memory"]["plan"]["count"] == 0
    while not flight.events & Event.REPLANNED:
        flight.run(1)
        works.append(int(core["memory"]["solver"]["work"]))
    assert len(works) > 3
    assert max(works) < 1.05 * core["settings"]["transfer"]["work"]
    assert core["command"]["telemetry"][0] / DAY == pytest.approx(KNOWN["to-geo"][-1], rel=0.01)


def test_a_real_film_loses_nothing_by_waiting_for_its_first_plan():
    mission = loaded(known("real-film"), step_s=600, guidance={"seed": "none"})
    assert _arrival(mission) < 1.01 * KNOWN["real-film"][-1]


@pytest.mark.parametrize("seed", [0, 29], ids=["a tilt from zero", "a short climb"])
def test_one_element_is_reached_no_later_than_by_the_local_law(seed):
    keys = random_transfer(seed)
    assert _arrival(loaded(keys)) < 1.003 * _arrival(loaded(keys, guidance={"law": "local"}))


def test_failed_solves_leave_the_last_good_plan_to_fly():
    mission = loaded(known("graveyard"), step_s=600, duration_days=30, until=None)
    kept, flight = _flown(mission, longest=1.0)
    assert flight.events & Event.PLAN_KEPT
    planned = design_mission(mission).path
    planned_a = np.interp(30 * DAY, planned.times, [orbit.a / 1e3 for orbit in planned.orbits])
    assert kept.series["a_km"][-1] == pytest.approx(planned_a, abs=8)


def test_a_solve_that_strays_to_a_later_orbit_does_not_delay_the_arrival():
    """Which of these like flights has such a solve depends on rounding."""
    delays = {Version.PROVEN_DELAYS: [], Version.SHORT_CUTS: []}
    path = REPOSITORY / "tests/cases/guidance/to-180.toml"
    changes = {"orbit.i_deg": 1, "guidance.target.i_deg": 0, "duration_days": 4}
    design = design_transfer(load_mission(path, changes))
    for first in 1 + np.linspace(-1e-4, 1e-4, 20):
        mission = load_mission(path, changes | {"orbit.i_deg": first})
        for version, orbits in delays.items():
            design.table.settings["safeguards"]["version"] = version
            (flight := Simulation(mission, design)).run(mission.steps)
            schedule = flight.core.block[0]["memory"]["schedule"]
            arrival = schedule["arrival_time"] if flight.events & Event.ON_TARGET else np.inf
            orbits.append((arrival - design.path.duration) / mission.orbit.period)
    assert max(delays[Version.PROVEN_DELAYS]) < 0.25 < max(delays[Version.SHORT_CUTS])


def test_a_solve_that_breaks_down_does_not_spoil_the_next():
    mission = loaded(known("to-geo"), step_s=600, guidance={"seed": "none"})
    flight = Simulation(mission, design_mission(mission))
    flight.core.block[0]["memory"]["solver"]["stretch"] = np.nan
    flight.run(int(15 * mission.orbit.period / mission.step))
    assert flight.events & Event.NO_TRANSFER
    assert flight.events & Event.REPLANNED


def test_with_no_transfer_the_local_law_steers_and_the_board_says_so():
    keys = known("tilt") | {"step_s": 300, "duration_days": 3, "until": None}
    fallen, flight = _flown(loaded(keys, guidance={"seed": "none"}), longest=1.0)
    assert flight.events & Event.NO_TRANSFER
    local = simulate(loaded(keys, guidance={"law": "local"}))
    assert fallen.outcomes["a_km"] == pytest.approx(local.outcomes["a_km"], rel=1e-3)


def test_the_target_is_kept_after_arrival():
    history, flight = _flown(loaded(known("real-film"), step_s=600, duration_days=110, until=None))
    assert history.goal.status == "met"
    assert np.abs(history.series["a_km"][history.times > 75 * DAY] - 42_464).max() < 3
    assert flight.core.command["telemetry"][1] == Stage.KEEPING_LOCALLY


def test_a_plan_over_seasons_keeps_what_feedback_loses():
    tolerance = {"a_km": 30, "e": 2e-3, "i_deg": 0.06}
    keys = {"environment__third_bodies": ["sun", "moon"], "guidance__tolerance": tolerance}
    keys |= {"step_s": 900, "duration_days": 150}
    history, flight = _flown(case("geo-keeping", **keys))
    assert flight.core.command["telemetry"][1] == Stage.KEEPING_BY_PLAN
    assert history.goal.status == "met"
    assert simulate(case("geo-keeping", guidance__law="local", **keys)).goal.status == "missed"


def test_the_published_q_law_case_is_flown_sooner():
    """Gámez Losada and Oguri's run takes 27.57 days. It ends at the new orbit's own mean e."""
    film = {"reflectivity": 0.9, "specular_fraction": 0.82}
    film |= {"front_emissivity": 0.03, "back_emissivity": 0.6}
    film |= {"front_non_lambertian": 0.79, "back_non_lambertian": 0.67}
    keys = {
        "epoch": datetime(2026, 9, 23, tzinfo=UTC),
        "duration_days": 30,
        "step_s": 40,
        "sail": {"optics": film, "characteristic_acceleration_mm_s2": 0.045},
        "orbit": {"i_deg": "sun-synchronous", "raan_deg": 90, "true_anomaly_deg": 45},
        "environment": {"shadow": "cylindrical", "sun_distance_scaling": False},
    }
    last = loaded(keys, orbit={"altitude_km": 850})
    assert last.sail.optics.coefficients == pytest.approx((0.262, 1.476, 0.0679324))
    target = {"a_km": last.orbit.a / 1e3} | element_values(last, ("e",))
    goal = {"target": target, "tolerance": {"a_km": 0.5, "e": 1e-5}}
    assert _arrival(loaded(keys, orbit={"altitude_km": 800}, until="arrival", guidance=goal)) < 26.5


def test_solving_allocates_nothing():
    keys = known("to-geo") | {"step_s": 600}
    Path("cold.toml").write_text(as_toml(keys | {"guidance": keys["guidance"] | {"seed": "none"}}))
    counts = allocations_while_flying(Path("cold.toml").absolute(), 3000)
    assert counts["replans"] >= 3
    assert (counts["flight"], counts["control"]) == (0, 1)


@pytest.mark.parametrize(
    ("name", "value"), [("nodes", 0), ("orders", 9), ("work", 0), ("plan", {"count": 129})]
)
def test_a_table_that_cannot_be_flown_is_refused(name, value):
    table = design_mission(loaded(known("tilt"))).table
    record = table.settings["transfer"][name] if name == "plan" else table.settings["transfer"]
    for key, number in value.items() if name == "plan" else [(name, value)]:
        record[key] = number
    with pytest.raises(ValueError, match=r"transfer|plan"):
        FlightCore(table)


@pytest.mark.validate
def test_two_hundred_random_transfers_arrive_and_few_lag_the_local_law():
    arrived, lags = 0, []
    for seed in range(200):
        keys = random_transfer(seed)
        mission = loaded(keys)
        history, flight = _flown(mission)
        days = history.outcomes.get("arrival_days", np.inf)
        fell_back = bool(flight.events & Event.NO_TRANSFER)
        arrived += np.isfinite(days) and not fell_back
        allowed = min(keys["duration_days"], days + mission.step / DAY)
        local = _arrival(loaded(keys, guidance={"law": "local"}, duration_days=allowed))
        lags += [days / local - 1] if local < days else []
        print(f"{seed}: {days:.3f} days; local {local:.3f}" + "; fell back" * fell_back, flush=True)
    print(f"{arrived} arrived; lags behind the local law: {np.round(lags, 4)}")
    assert arrived >= 190
    assert len(lags) <= 6
    assert max(lags, default=0) < 0.06
