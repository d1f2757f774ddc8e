"""The least-time law on the bench: its results, uploads, restarts, replay and campaigns."""

import csv
from pathlib import Path

import numpy as np
import pytest

from ground import plan_transfer, read_scenario
from hil import Target, fly, replay_run, run_campaign, simulate
from tests.support.scenarios import CASES, case

# About four days.
SLOW = {"sail__characteristic_acceleration_mm_s2": 0.03, "step_s": 1200, "until": "arrival"}


def test_a_flight_follows_its_plan_through_a_restart_and_reports_its_arrival():
    restart = [{"kind": "restart-board", "at_step": 100}]
    flight = fly(case("small-raise", faults=restart, **SLOW))
    result, plan = flight.summary(), plan_transfer(flight.mission)
    assert flight.passed and result["restarts"] == 1
    assert flight.history.outcomes == simulate(case("small-raise", **SLOW)).outcomes
    assert result["transfer_days"] == plan.days == pytest.approx(result["arrival_days"], rel=0.05)
    flown = np.interp(
        plan.elapsed_days * 86_400, flight.history.times, flight.history.series["a_km"]
    )
    assert np.abs(flown - plan.elements["a_km"]).max() < 0.05 * 150

    with (flight.folder / "steps.csv").open() as file:
        told = float(list(csv.DictReader(file))[-1]["arrival_time"]) / 86_400
    assert result["predicted_arrival_days"] == pytest.approx(told)
    assert told == pytest.approx(result["arrival_days"], rel=0.02)
    assert f"the board last predicted {told:.2f} days" in "\n".join(flight.describe())
    report = flight.report.read_text()
    assert "Planned and flown elements" in report and "Predicted arrival" in report
    assert replay_run(flight.folder).first_difference is None


@pytest.mark.validate
def test_an_uploaded_target_is_planned_on_board():
    upload = [{"at_step": 50, "guidance": {"target": {"a_km": 42_464, "e": 0}}}]
    changes = {"guidance": {"change": {"a": 1}}, "duration_days": 100, "step_s": 1800}
    flight = fly(case("graveyard-real-film", uploads=upload, **changes))
    result = flight.summary()
    assert result["goal"]["status"] == "met"
    assert "transfer_days" not in result
    assert min(flight.forecast.times) >= 50 * 1800  # the first law's telemetry is no prediction
    there = flight.history.times[np.argmax(flight.history.series["a_km"] > 42_461)]
    assert result["predicted_arrival_days"] == pytest.approx(there / 86_400, rel=0.03)


@pytest.mark.validate
def test_an_own_laws_telemetry_is_no_prediction():
    Path("mine.py").write_text(
        "def law(table):\n"
        "    def guide(state, sunlight, command):\n"
        "        command['telemetry'][0] = 1e5\n"
        "        return sunlight\n"
        "    return guide\n"
    )
    flight = fly(case("graveyard-real-film", duration_days=3), target=Target(guidance="mine:law"))
    result = flight.summary()
    assert result["goal"]["status"] == "missed"
    assert "transfer_days" in result and "predicted_arrival_days" not in result


@pytest.mark.validate
def test_campaigns_fly_transfers():
    def rows(campaign):
        text = (CASES / "graveyard-real-film.toml").read_text().replace("= 30", "= 120")
        Path("study.toml").write_text(f'until = "arrival"\n{text}[campaign]\n{campaign}\n')
        return run_campaign(read_scenario("study.toml"), workers=1).rows

    swept = rows('vary = { "guidance.target.a_km" = [42300, 42464] }')
    assert swept[0]["transfer_days"] < swept[1]["transfer_days"]
    assert all(r["arrival_days"] == pytest.approx(r["transfer_days"], rel=0.05) for r in swept)
    drawn = '"truth.lightness_factor" = { kind = "uniform", min = 0.7, max = 1.3 }'
    runs = rows(f"runs = 3\ndistributions = {{ {drawn} }}")
    days = [r["arrival_days"] for r in sorted(runs, key=lambda r: r["truth.lightness_factor"])]
    assert days[0] > days[1] > days[2]
