"""A campaign's gate, against successes counted from its rows."""

import pytest
from junitparser import JUnitXml

from tests.support.flights import DEMO
from tests.support.scenarios import sailgnc_json, scenario_file

DRAWN = {"'truth.lightness_factor'": {"kind": "uniform", "min": 0.5, "max": 1.5}}


def monte_carlo(guidance=None, expect=None, **keys):
    campaign = {"runs": 10, "distributions": DRAWN} | keys
    guidance = {"law": "local", "hold": None} | (guidance or {})
    return scenario_file(
        DEMO, duration_days=0.07, campaign=campaign, guidance=guidance, expect=expect
    )


def campaign(path, *more, status=0):
    return sailgnc_json("campaign", path, "--workers", 1, "--out", "out", *more, status=status)


def junit():
    (suite,) = JUnitXml.fromfile("out/junit.xml")
    return [case.is_passed for case in suite]


def test_a_gate_holds_at_its_share_and_fails_above_it():
    path = monte_carlo(expect={"a_km": {"min": 0.16}}, min_success=1)
    found = campaign(path, status=1)
    count = sum(row["a_km"] >= 0.16 for row in found["rows"])
    assert 0 < count < 10 and found["gate"][0]["account"].startswith(f"{count} of 10")
    assert (found["verdict"], junit()) == ("fail", [False])
    assert campaign(path, "--resume", "--min-success", count / 10)["verdict"] == "pass"
    assert junit() == [True]
    campaign(path, "--resume", "--min-success", count / 10 + 0.01, status=1)


def test_with_no_gate_a_campaign_passes_whatever_its_runs_do():
    assert campaign(monte_carlo(expect={"a_km": {"min": 99}}))["expect_share"] == 0
    assert junit() == [True]


def test_a_gate_with_nothing_to_meet_does_not_pass():
    path = monte_carlo({"law": "sun-pointing", "change": None}, min_success=0.5)
    assert "no goal" in campaign(path, status=1)["gate"][0]["account"]


def test_each_radius_of_a_dispersion_meets_the_gate_by_itself():
    keys = {"kind": "dispersion", "runs": 4, "radii": [1e-5, 0.05], "min_success": 0.5}
    found = campaign(scenario_file("l1-parking", duration_days=700, campaign=keys), status=1)
    assert [row["successes"] for row in found["rows"]] == [4, 0]
    assert junit() == [True, False]


@pytest.mark.parametrize(
    ("keys", "flag", "error"),
    [
        ({"min_success": 0.9}, [], 'campaign.min_success: a "sweep" campaign has no share'),
        ({}, ["--min-success", 0.9], '--min-success: a "sweep" campaign has no share'),
        ({}, ["--min-success", 95], "at most 1"),
        ({}, ["--min-success", "nan"], "at most 1"),
    ],
)
def test_a_gate_that_could_not_fail_is_refused(keys, flag, error):
    assert error in campaign(scenario_file("leo-sweep", campaign=keys), *flag, status=2)["error"]
