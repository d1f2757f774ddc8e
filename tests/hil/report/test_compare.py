"""`sailgnc compare`."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from ground import load_mission
from hil import compare_runs, fly
from tests.support.reports import Report
from tests.support.scenarios import REPOSITORY, sailgnc, sailgnc_json

STORED = REPOSITORY / "tests" / "stored"


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """The second sail is half as heavy, and states two keys as their defaults."""
    folder = tmp_path_factory.mktemp("compare")
    short = {"duration_days": 0.15, "expect": None}
    light = {"sail.mass_kg": 8, "environment.j2": True, "guidance.law": None, "truth.seed": 4}
    flights = {"heavy": short, "light": short | light}
    return [
        fly(load_mission("acs3-raise-circular", changes), folder / name).folder
        for name, changes in flights.items()
    ]


def test_it_gives_the_outcomes_the_curves_and_only_the_keys_that_differ(runs):
    result = sailgnc_json("compare", *runs, "--out", "both", "--plot", "both.png")
    assert result["runs"] == ["heavy", "light"] and result["warnings"] == []
    assert result["differing_keys"] == {"sail.mass_kg": [16, 8], "truth.seed": [0, 4]}
    climbs = [json.loads((run / "summary.json").read_text())["change"]["a_km"] for run in runs]
    assert result["outcomes"]["change.a_km"] == climbs and climbs[1] > 1.9 * climbs[0]
    assert json.loads(Path("both/summary.json").read_text()) == result
    curves = Report(result["report"]).curves("a (km)")
    assert [curve["y"][-1] - curve["y"][0] for curve in curves.values()] == pytest.approx(climbs)
    assert Path("both.png").read_bytes().startswith(b"\x89PNG")

    rows = [line.split() for line in sailgnc("compare", *runs).stdout.splitlines()]
    assert ["sail.mass_kg", "16", "8"] in rows and ["verdict", "pass", "pass"] in rows
    assert not [row for row in rows if row[:1] in (["steps"], ["commands"])]


def test_stored_recordings_of_every_kind_are_compared_with_what_they_hold(runs):
    stored = [*sorted(STORED.glob("format-1/*.sail")), STORED / "format-2" / "per-orbit.sail"]
    found = compare_runs([runs[0], *stored], "all.html")
    assert found.outcomes["law"] == ["per-orbit", *(path.stem for path in stored)]
    assert found.outcomes["verdict"] == ["pass", *[None] * len(stored)]
    assert len(found.warnings) == 2 * len(stored)
    report = Report("all.html")
    assert list(report.curves("cone angle (deg)")) == found.runs
    assert len(report.curves("a (km)")) == 1


def test_a_run_with_itself_differs_in_nothing(runs):
    found = compare_runs([runs[0]] * 20)
    assert found.differing_keys == {} and "no scenario key differs" in found.describe()
    assert "commands the same in every flight, bit for bit" in found.describe()
    assert len(set(found.runs)) == 20 and found.report.stat().st_size < 8e6
    assert np.ptp([c["y"].max() for c in Report(found.report).curves("a (km)").values()]) == 0


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("summary.json", "[1]", "not the summary of a flight"),
        ("summary.json", "[" * 100_000, "not the summary of a flight"),
        ("history.csv", "time_s,a_km\n1,2\n3", "not the table that the flight wrote"),
        ("history.csv", "", "history.csv"),
        ("recording.sail", "text", "not a sailgnc recording"),
    ],
    ids=range(5),
)
def test_a_damaged_file_is_named(runs, name, content, message):
    (shutil.copytree(runs[1], Path("spoilt")) / name).write_text(content)
    assert message in sailgnc_json("compare", runs[0], "spoilt", status=2)["error"]
    assert not Path("runs").exists()


def test_it_refuses_what_it_cannot_compare_and_overwrites_nothing(runs):
    def refusal(*arguments):
        return sailgnc_json("compare", *arguments, status=2)["error"]

    Path("campaign").mkdir()
    Path("campaign/results.csv").touch()
    Path("old.html").write_text("mine")
    assert "from 2 to 20" in refusal(runs[0]) and "from 2 to 20" in refusal(*runs * 11)
    assert "nowhere" in refusal(runs[0], "nowhere")
    assert "is a campaign" in refusal(runs[0], "campaign")
    assert "already exists" in refusal(*runs, "--out", "old.html")
    for own in (runs[0], runs[0] / "report.html", "campaign"):
        assert "holds a run" in refusal(*runs, "--out", own, "--force")
    assert Path("old.html").read_text() == "mine"
