"""Monte Carlo results do not depend on the workers, on their deaths or on interruptions."""

import os
import signal
from pathlib import Path

import pytest
from distributed import LocalCluster

from ground import read_scenario
from hil.campaign.run import run_campaign
from tests.support.scenarios import scenario_file


@pytest.mark.validate
def test_workers_kills_and_interruptions_change_no_result():
    campaign = {"kind": "dispersion", "runs": 120, "radii": [5e-4, 1.5e-3]}
    source = read_scenario(
        scenario_file(
            "l1-no-turning",
            duration_days=1000,
            guidance={"actuators": ["attitude"]},
            campaign=campaign,
        )
    )
    alone = run_campaign(source, Path("alone"), workers=1).rows
    assert 0 < alone[1]["successes"] < alone[0]["successes"]
    assert alone[1]["low_95"] < alone[1]["rate"] < alone[1]["high_95"]
    assert run_campaign(source, workers=2).rows == alone

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:

        def kill_a_worker(stage, done, total):
            if done == 1:
                os.kill(cluster.workers[0].pid, signal.SIGKILL)

        assert (
            run_campaign(source, scheduler=cluster.scheduler_address, progress=kill_a_worker).rows
            == alone
        )

    def interrupt(stage, done, total):
        if done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_campaign(source, Path("cut"), workers=1, progress=interrupt)
    with Path("cut/journal.jsonl").open("a") as journal:
        journal.write('["half a li')
    assert run_campaign(source, Path("cut"), workers=1, resume=True).rows == alone
    assert Path("cut/journal.jsonl").read_text() == Path("alone/journal.jsonl").read_text()


def test_a_resumed_campaign_gives_the_results_of_an_unbroken_one():
    campaign = {"kind": "dispersion", "runs": 60, "radii": [1.5e-3]}
    attitude = {"actuators": ["attitude"]}
    source = read_scenario(
        scenario_file("l1-no-turning", duration_days=300, guidance=attitude, campaign=campaign)
    )

    def interrupt(stage, done, total):
        if done == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_campaign(source, Path("cut"), workers=1, progress=interrupt)
    resumed = run_campaign(source, Path("cut"), workers=1, resume=True)
    assert resumed.rows == run_campaign(source, workers=1).rows
