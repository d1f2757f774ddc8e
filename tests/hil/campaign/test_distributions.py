"""A Monte Carlo campaign's inputs, shares and percentiles, against what theory expects."""

import csv
import math
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest

from ground import load_mission, read_scenario
from ground.designing import design_phase
from ground.errors import InputError
from ground.scenario.distributions import draw_runs
from ground.scenario.load import drawn_changes
from hil.campaign import monte_carlo, study
from hil.campaign.run import run_campaign
from hil.campaign.statistics import drivers
from hil.flight.in_process import simulate
from tests.support.scenarios import sailgnc, sailgnc_json, scenario_file

PARKED = {"duration_days": 30, "step_s": 86_400}
BRIEF_ORBIT = {"duration_days": 0.02, "step_s": 60}


def normal(sigma, **others):
    return {"kind": "normal", "sigma": sigma, **others}


def uniform(low, high):
    return {"kind": "uniform", "min": low, "max": high}


def drawing(distributions, example="l1-parking", runs=4, seed=0, **changes):
    quoted = {f"'{key}'": value for key, value in distributions.items()}
    campaign = {"kind": "monte-carlo", "runs": runs, "seed": seed, "distributions": quoted}
    changes = (PARKED if example.startswith("l") else BRIEF_ORBIT) | changes
    return read_scenario(scenario_file(example, campaign=campaign, **changes))


def test_an_outcome_linear_in_a_normal_input_is_normal():
    """The sail comes straight in, so its largest error is its injection's."""
    law, runs = NormalDist(20_000, 2_000), 300
    inputs = {"injection.position_km[2]": normal(2_000), "truth.loss_years": uniform(1, 9)}
    source = drawing(
        inputs,
        runs=runs,
        duration_days=2,
        injection={"position_km": [0, 0, 20_000]},
        guidance={"tolerance": {"position_km": law.inv_cdf(0.8)}},
        expect={"max_position_error_km": {"max": law.inv_cdf(0.3)}},
    )
    found = run_campaign(source, workers=1).summary()
    (spread,) = (row for row in found["percentiles"] if row["outcome"] == "max_position_error_km")
    for percent in (5, 25, 50, 75, 95):
        share = percent / 100
        error = math.sqrt(share * (1 - share) / runs) / law.pdf(law.inv_cdf(share))
        assert spread[f"p{percent}"] == pytest.approx(law.inv_cdf(share), abs=3 * error)
    shares = {row["meets"]: row for row in found["shares"]}
    for name, share in (("goal", 0.8), ("expect", 0.3)):
        error = math.sqrt(share * (1 - share) / runs)
        assert found[f"{name}_share"] == pytest.approx(share, abs=3 * error)
        assert shares[name]["high_95"] - shares[name]["low_95"] == pytest.approx(3.92 * error, 0.1)
    (driver,) = (row for row in found["drivers"] if row["outcome"] == "max_position_error_km")
    assert (driver["input"], driver["rank_correlation"]) == ("injection.position_km[2]", 1)
    assert found["warnings"][0].startswith("campaign.distributions.truth.loss_years has no effect")


@pytest.mark.parametrize(
    ("section", "mean", "sigma"),
    [
        (normal(0.1), 1, 0.1),
        (normal(1, mean=2, min=2), 2 + math.sqrt(2 / math.pi), math.sqrt(1 - 2 / math.pi)),
        (uniform(1, 3), 2, 2 / math.sqrt(12)),
        ({"kind": "triangular", "min": 1, "max": 4}, 2, math.sqrt(0.5)),
        (
            {"kind": "log-normal", "median": 2, "sigma": 0.5},
            2 * math.exp(0.125),
            2 * math.sqrt(math.exp(0.5) - math.exp(0.25)),
        ),
    ],
)
def test_each_distribution_has_its_moments(section, mean, sigma):
    scenario = drawing({"truth.lightness_factor": section}).scenario()
    values = [run["truth.lightness_factor"] for run in draw_runs(scenario, 20_000)]
    assert np.mean(values) == pytest.approx(mean, abs=0.03 * sigma)
    assert np.std(values) == pytest.approx(sigma, rel=0.03)


def test_draws_are_independent_and_outlast_more_keys_and_runs():
    few = draw_runs(drawing({"injection.position_km[1]": normal(1)}).scenario(), 5)
    inputs = {"actuators.blades": uniform(2, 8), "injection.position_km": normal(1)}
    many = draw_runs(drawing(inputs).scenario(), 8000)
    assert all(run.items() <= more.items() for run, more in zip(few, many, strict=False))
    assert few != draw_runs(drawing({"injection.position_km[1]": normal(1)}, seed=1).scenario(), 5)
    columns = np.array([list(run.values()) for run in many]).T
    assert np.corrcoef(columns) == pytest.approx(np.eye(4), abs=0.04)
    assert columns[1:].mean(axis=1) == pytest.approx([50_000, 0, 20_000], abs=0.05)
    blades, counts = np.unique(columns[0], return_counts=True)
    assert list(blades) == [2, 4, 6, 8] and counts == pytest.approx(2000, rel=0.07)


def test_a_draw_reaches_presets_lists_targets_and_the_epoch():
    drawn = {"truth.optics.specular_fraction": 0.5, "sail.optics.reflectivity": 0.7, "epoch": 1.5}
    drawn |= {"orbit.altitude_km": 800.0, "guidance.target.a_km": 7200.0, "faults[0].at_step": 7}
    source = drawing(
        {key: normal(1e-9, mean=value) for key, value in drawn.items()},
        "acs3-raise-circular",
        guidance={"change": None, "target": {"a_km": 7100}},
        faults=[{"kind": "nan-state", "at_step": 2}],
    )
    made = source.mission(drawn_changes(source.scenario(), draw_runs(source.scenario(), 1)[0]))
    film = source.mission().sail.optics._replace(reflectivity=0.7)
    assert made.sail.optics == pytest.approx(film)
    assert made.truth.optics == pytest.approx(film._replace(specular_fraction=0.5))
    assert abs(made.epoch - datetime(2022, 7, 2, 12, tzinfo=UTC)) < timedelta(seconds=1)
    assert made.orbit.a - made.orbit.body.radius == pytest.approx(8e5)
    assert made.guidance.target["a"] == pytest.approx(math.log(7.2e6))
    assert made.faults[0].first_step == 7


@pytest.mark.parametrize(
    ("example", "changes", "inputs", "designs"),
    [
        ("l1-parking", {}, {"truth.lightness_factor": normal(0.01), "duration_days": normal(3)}, 1),
        ("l1-parking", {}, {"injection.position_km": normal(900)}, 1),
        ("l1-parking", {}, {"system.eccentricity": uniform(0, 0.02), "epoch": normal(50)}, 1),
        ("l1-parking", {}, {"truth.position_noise_km": uniform(1, 9)}, 3),
        ("acs3-raise-circular", {"guidance": {"seed": "none"}}, {"sail.mass_kg": normal(1)}, 3),
        (
            "acs3-raise-circular",
            {"uploads": [{"at_step": 9, "guidance": {"law": "local", "change": {"i": 1}}}]},
            {"truth.lightness_factor": normal(0.1)},
            1,
        ),
    ],
)
def test_a_run_flies_as_its_own_scenario_and_shares_a_design_if_it_can(
    example, changes, inputs, designs, monkeypatch
):
    made = []
    monkeypatch.setattr(study, "design_phase", lambda m: made.append(m) or design_phase(m))
    source = drawing(inputs, example, 2, truth={"velocity_noise_m_s": 0.01}, **changes)
    rows = monte_carlo.monte_carlo_study(
        source, lambda f, jobs, _: (f(source, j) for j in jobs)
    ).rows
    assert len(made) == designs and rows[0]["truth.seed"] != rows[1]["truth.seed"]
    row = rows[1]
    keys = {k: [row[f"{k}[{i}]"] for i in range(3)] if k not in row else row[k] for k in inputs}
    alone = simulate(load_mission(source.path, keys | {"truth.seed": row["truth.seed"]}))
    assert {key: row[key] for key in alone.outcomes} == alone.outcomes
    assert row["goal"] == alone.goal.status


def test_runs_that_cannot_be_flown_are_counted_and_named():
    inputs = {
        "truth.reflectivity_loss": uniform(-0.02, 0.02),
        "reference.position_km[0]": uniform(-2.2e6, -1e6),
    }
    reference = {"pitch_deg": None, "azimuth_deg": None, "near": None, "position_km": [-2e6, 0, 0]}
    result = sailgnc_json(
        "campaign", drawing(inputs, runs=12, reference=reference).path, "--workers", 1, status=1
    )
    invalid = [row for row in result["rows"] if row["truth.reflectivity_loss"] < 0]
    assert len(invalid) == result["statuses"]["invalid"] > 0 < result["statuses"]["undesignable"]
    assert all(row["problem"].startswith("truth.reflectivity_loss: should") for row in invalid)
    lost = len(invalid) + result["statuses"]["undesignable"]
    assert len(result["not_flown"]) == lost and f"{lost} of 12 runs" in result["warnings"][-1]
    assert result["goal_share"] == result["statuses"]["met"] / 12
    with Path(result["report"]).with_name("results.csv").open() as file:
        assert len(list(csv.DictReader(file))) == 12


@pytest.mark.validate
def test_workers_and_interruptions_change_no_run():
    source = drawing(
        {"truth.lightness_factor": normal(0.01)}, runs=6, truth={"position_noise_km": 5}
    )

    def interrupt(stage, done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_campaign(source, "cut", workers=1, progress=interrupt)
    resumed = run_campaign(source, "cut", workers=1, resume=True)
    assert resumed.rows == run_campaign(source, workers=2).rows


def test_drivers_find_harm_on_both_sides_and_seldom_invent_any():
    chance = np.random.default_rng(1)
    inputs = dict(zip("abc", chance.normal(size=(3, 60)), strict=True))
    assert [found["input"] for found in drivers(abs(inputs["b"]), inputs)] == ["b"]
    assert sum(bool(drivers(chance.normal(size=60), inputs)) for _ in range(300)) <= 8


@pytest.mark.parametrize(
    ("key", "section", "message"),
    [
        ("truth.lightnes_factor", normal(1), "Did you mean lightness_factor?"),
        ("truth.optics.reflectance", normal(1), "Did you mean reflectivity?"),
        ("lightness_factor", normal(1), "It belongs under [truth]"),
        ("orbit.a_km", normal(1), "no use for that key"),
        ("guidance.law", normal(1), "not a number"),
        ("truth.optics", normal(1), "Name one of its keys: reflectivity"),
        ("injection.position_km[3]", normal(1), "has 3 elements"),
        ("faults.at_step", normal(1), "as in faults[0]"),
        ("bench.speed", normal(1), "does not read it"),
        ("truth.seed", uniform(0, 9), "its own noise seed"),
        ("sail.area_m2", normal(1), "Give the mean"),
        ("sail.area_m2", normal(1, mean=80), "area_m2 and mass_kg go together"),
        ("step_s", {"kind": "normal", "std": 1}, "Did you mean sigma?"),
        ("step_s", {"kind": "gaussian", "sigma": 1}, "Did you mean normal?"),
        ("step_s", {"kind": "normal"}, "needs sigma"),
        ("step_s", uniform(2, 1), "min must be below max"),
        ("step_s", uniform(1, 2) | {"sigma": 1}, "not sigma"),
        ("step_s", {"kind": "triangular", "min": 1, "max": 2}, "the mode, 86400, must be"),
        ("truth.reflectivity_loss", {"kind": "log-normal", "sigma": 1}, "above 0"),
    ],
)
def test_a_bad_distribution_is_refused_with_its_remedy(key, section, message):
    with pytest.raises(InputError, match=r"campaign\.distributions") as refusal:
        drawing({key: section}).mission()
    assert message in str(refusal.value)


def test_a_campaign_with_nothing_random_or_too_many_runs_is_refused():
    assert "nothing is random" in sailgnc("campaign", drawing({}).path).stderr
    source = drawing({"step_s": normal(1)}, runs=100_001)
    assert "limit is 100,000 runs" in sailgnc("campaign", source.path).stderr
