"""Tuning a controller never lowers its Monte Carlo score."""

from ground import read_scenario
from hil.regimes.libration.studies.dispersion import count_results
from tests.support.scenarios import sailgnc_json, scenario_file


def test_tuning_never_ends_worse_than_it_began():
    campaign = {"kind": "tuning", "runs": 10, "radii": [1.5e-3], "population": 5, "generations": 2}
    scenario = scenario_file(
        "l1-no-turning", duration_days=1000, guidance={"actuators": ["attitude"]}, campaign=campaign
    )
    result = sailgnc_json("campaign", scenario, "--workers", "1")
    untuned = count_results(read_scenario(scenario), {}, 1.5e-3, range(10))
    assert result["score"] >= untuned["successes"] / 10 > 0
