"""A mission of [[phases]] is one flight: one board, one recording, one verdict and one folder."""

import csv
import json
import signal
import threading
from datetime import UTC, datetime
from pathlib import Path

import ccsds_ndm
import numpy as np
import pytest

import ground
import hil
from gnc.link.serial_port import LinkError
from ground.designing import design_phase
from ground.mission.joins import JoinError
from hil.board.link import BoardLink
from hil.report.page import report_html
from tests.support import nbody
from tests.support.boards import needs
from tests.support.browser import chromium, needs_browser, opened
from tests.support.reports import Report
from tests.support.scenarios import sailgnc, sailgnc_json
from tests.support.voyages import LOWER, RAISE, voyage, voyage_file, voyage_source

SAIL = {"optics": "ideal", "characteristic_acceleration_mm_s2": 1, "max_slew_deg_s": 0.05}
AWAY = {
    "name": "away",
    "until": "escape",
    "step_s": 1800,
    "guidance": {"law": "local", "change": {"a": 1}},
}
DRIFT = {
    "name": "drift",
    "orbit": {"body": "earth"},
    "duration_days": 2.5,
    "step_s": 3600,
    "guidance": {"law": "sun-pointing"},
}
HIGH = {"sail": SAIL, "orbit": {"body": "moon", "a_km": 15_000, "i_deg": 60}}
HIGHER = RAISE | {
    "step_s": 900,
    "guidance": {"law": "local", "change": {"a": 1}},
    "duration_days": 1,
}


def three_phases(**keys):
    return voyage(HIGHER, AWAY, DRIFT, **HIGH, **keys)


@pytest.fixture(scope="module")
def flight(tmp_path_factory):
    """The board restarts on either side of the first join, and frames are damaged throughout."""
    faults = [{"kind": "restart-board", "at_step": 95, "steps": 2}]
    faults += [{"kind": "repeat-frame", "probability": 0.02}, {"kind": "nan-state", "at_s": 1e9}]
    mission = three_phases(faults=faults, expect={"elapsed_days": {"min": 4}})
    return hil.fly(mission, tmp_path_factory.mktemp("phases") / "run")


def rows_of(path):
    with path.open() as file:
        rows = list(csv.DictReader(file))
    return {name: np.array([row[name] for row in rows], float) for name in rows[0]}


def test_one_board_flies_them_all_as_the_simulation_does(flight):
    assert flight.passed and flight.link.restarts == 2 and flight.history.guidance_share == 1
    assert {"agreement", "slew", "expect elapsed_days"} <= {check.name for check in flight.checks}
    simulated = hil.simulate(three_phases())
    assert (
        simulated.last_state["position"].tolist() == flight.history.last_state["position"].tolist()
    )
    assert "faults: the flight ended before its nan-state was due" in flight.design.warnings


def test_the_summary_and_the_tables_are_on_the_missions_clock(flight):
    summary = json.loads((flight.folder / "summary.json").read_text())
    phases, steps = summary["phases"], rows_of(flight.folder / "steps.csv")
    assert [(x["name"], x["centre"]) for x in phases] == [
        ("raise", "Moon"), ("away", "Moon"), ("drift", "Earth"),
    ]  # fmt: skip
    ends = np.cumsum([phase["elapsed_days"] for phase in phases])
    assert [phase["start_days"] for phase in phases] == pytest.approx([0, *ends[:2]])
    assert summary["elapsed_days"] == pytest.approx(ends[2])
    assert summary["escape_days"] == pytest.approx(ends[1], abs=0.03)
    assert steps["step"].tolist() == list(range(summary["steps"]))
    lengths = np.array([0, 900, 1800, 3600])[steps["phase"].astype(int)]
    assert np.diff(steps["time_s"]).tolist() == lengths[:-1].tolist()
    radii = np.hypot(steps["x_km"], steps["y_km"])
    assert (steps["centre"] == np.where(radii > 2e5, 399, 301)).all()
    assert steps["estimate_x_km"] == pytest.approx(steps["x_km"])
    history = rows_of(flight.folder / "history.csv")
    assert history["time_s"][-1] == pytest.approx(86_400 * ends[2]) and history["phase"][-1] == 3


def test_the_segments_join_within_a_metre_and_fly_again_among_the_real_bodies(flight):
    oem, aem = flight.folder / "trajectory.oem", flight.folder / "attitude.aem"
    for path in (oem, aem):
        centres = [x.metadata.center_name for x in ccsds_ndm.from_file(str(path)).segments]
        assert centres == ["MOON", "MOON", "EARTH"]
    assert (np.abs(nbody.join_gaps(oem)) < [1e-6, 1, 1e-6]).all()
    true, wrong = (nbody.fly_arcs(oem, aem, x, days=2, clearance_km=0) for x in (1, 1.001))
    assert {arc.segment for arc in true} == {1, 2}
    assert max(arc.miss_km for arc in true) < 5 < wrong[-1].miss_km


def test_a_join_just_after_a_leap_second_is_at_one_instant():
    epoch = datetime(2016, 12, 31, 12, tzinfo=UTC)
    folder = hil.fly(voyage(HIGHER, AWAY, DRIFT | {"duration_days": 1}, **HIGH, epoch=epoch)).folder
    assert (np.abs(nbody.join_gaps(folder / "trajectory.oem")) < [1e-6, 1, 1e-6]).all()


def test_the_recording_opens_whole(flight):
    recording, first = hil.Recording(flight.folder), flight.phases[2].mission.steps_before
    counts = [sum(map(len, phase.steps())) for phase in recording.phases]
    assert counts == [phase.statistics.steps for phase in flight.phases]
    replayed = hil.replay_run(flight.folder)
    assert replayed.identical and replayed.commands_sha256 == flight.statistics.commands_sha256
    step = hil.explain_step(flight.folder, first + 1).summary()
    assert (step["step"], step["law"], step["reproduced"]) == (first + 1, "sun-pointing", True)
    assert step["phase"]["name"] == "drift" and step["measured"]["time"] == 3600
    found = hil.compare_runs([flight.folder, flight.folder / "recording.sail"])
    assert found.outcomes["steps"] == [sum(counts)] * 2
    assert found.outcomes["phases.drift.elapsed_days"] == [2.5, 2.5]
    assert found.chart.panels[-1].curves[1].x[-1] == flight.history.times[-1] - 3600


@needs("native")
def test_one_image_has_every_phases_law_and_hands_over_as_the_host_does():
    faults = [{"kind": "restart-board", "at_step": 96}]
    flight = hil.fly(three_phases(faults=faults), target=hil.Target(board="native"))
    assert flight.passed and len(flight.phases) == 3 and flight.history.guidance_share == 1
    assert "local, sun-pointing" in flight.link.board


@needs("native")
def test_an_export_says_what_becomes_of_the_later_tables():
    made = ground.export_mission(voyage(RAISE, LOWER), "native", "out")
    assert "table-phase-2.bin" in made.files and "sailgnc fly --port" in made.later_tables


def test_a_check_that_fails_in_a_later_phase_fails_the_flight_and_names_it():
    Path("late.py").write_text(
        "import hil\n@hil.own_check\ndef near(setup):\n"
        "    return hil.Check('near', 'm', 1.5e8, lambda x: abs(x['truth']['position']).max(1))\n"
    )
    flight = hil.fly(three_phases(bench={"checks": ["late:near"]}))
    (failed,) = [check for check in flight.checks if not check.passed]
    assert failed.first_failure == flight.phases[2].mission.steps_before and failed.failures == 60
    assert failed.account.endswith('in the phase "drift"')
    assert [phase.verdict for phase in flight.phases] == ["pass", "pass", "fail"]


@pytest.mark.parametrize(
    ("ending", "said"), [({"until": "arrival"}, "missed its goal"), ({}, "was still on its way")]
)
def test_a_phase_that_falls_short_is_named_and_no_later_one_begins(ending, said):
    short = LOWER | ending | {"duration_days": 0.2}
    summary = sailgnc_json("fly", voyage_file(RAISE, short, HIGHER | {"name": "last"}), status=1)
    assert summary["goal"]["text"].startswith(f'The phase "lower" {said}')
    assert summary["phases"][2]["goal"]["status"] == "not-begun" and "arrival_days" not in summary
    assert "never began" in Path(summary["report"]).read_text("utf-8")


def test_a_join_that_fails_is_a_failed_flight_with_its_cause(monkeypatch):
    def refuse(*_):
        raise JoinError("the cause")

    monkeypatch.setattr("hil.flight.voyage.design_following", refuse)
    flight = hil.fly(voyage(RAISE, LOWER))
    assert not flight.passed and flight.headline == 'A join failed: the cause. "lower" never began.'
    assert hil.simulate(voyage(RAISE, LOWER)).goal.status == "missed"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_flight_that_is_stopped_between_phases_is_kept_and_fails(number, monkeypatch):
    monkeypatch.setattr("hil.flight.session.design_phase", lambda _: signal.raise_signal(number))
    flight = hil.fly(voyage(RAISE, LOWER))
    assert (flight.passed, flight.ending, flight.unflown) == (False, "interrupted", ("lower",))


def test_a_link_that_dies_at_a_join_leaves_a_run_that_opens(monkeypatch):
    def die(*_):
        raise LinkError("the cable is out")

    with monkeypatch.context() as patch, pytest.raises(LinkError, match=r"cable is out.*so far"):
        patch.setattr("hil.board.pair.BoardPair.replace_table", die)
        hil.fly(voyage(RAISE, LOWER), "run")
    summary = json.loads(Path("run/summary.json").read_text())
    assert summary["verdict"] == "fail" and summary["phases"][1]["goal"]["status"] == "not-begun"
    assert len(hil.Recording("run").phases) == 1
    assert hil.replay_run("run").steps == summary["steps"]


def test_the_link_is_kept_alive_while_the_ground_designs(monkeypatch):
    def greeted(mission):
        assert all(greetings.acquire(timeout=60) for _ in range(3))  # the first began the flight
        return design_phase(mission)

    greetings, greet = threading.Semaphore(0), BoardLink.greet
    monkeypatch.setattr(BoardLink, "greet", lambda link: greetings.release() or greet(link))
    monkeypatch.setattr("hil.flight.session.design_phase", greeted)
    assert len(hil.fly(voyage(RAISE, LOWER, bench={"silence_s": 2})).phases) == 2


def test_a_monte_carlo_flies_every_phase_of_each_run():
    spread = {'"truth.lightness_factor"': {"kind": "uniform", "min": 0.8, "max": 1.2}}
    source = voyage_source(RAISE, LOWER, campaign={"runs": 3, "distributions": spread})
    for row in hil.run_campaign(source, workers=1).rows:
        parts = row["raise: elapsed_days"], row["lower: elapsed_days"]
        assert row["goal"] == "met" and row["elapsed_days"] == pytest.approx(sum(parts))
        assert row["a_km"] == pytest.approx(44_000 - 42_164, abs=50)


@pytest.mark.parametrize(
    ("command", "keys", "said"),
    [
        ("fly --plant basilisk", {}, "--plant cannot take"),
        ("export --board fmu --out out", {}, "an FMU cannot take"),
        ("campaign", {"campaign": {"kind": "sweep"}}, 'a "sweep" campaign cannot take'),
    ],
)
def test_what_would_take_the_first_phase_for_all_is_refused(command, keys, said):
    result = sailgnc(*command.split(), voyage_file(RAISE, LOWER, **keys))
    assert result.exit_code == 2 and said in result.output


def test_the_report_is_thinned_until_it_is_small_enough(flight, monkeypatch):
    whole = len(flight.report.read_bytes())
    monkeypatch.setattr("hil.report.page._MOST_BYTES", whole - 50_000)
    assert len(report_html(flight).encode()) < whole - 50_000


@needs_browser
def test_each_phase_has_its_own_playback_and_its_own_zoom(flight):
    assert len(Report(flight.report).data["laterScenes"]) == 2
    ranges = "timed.map(chart => [chart.pagePart, chart.layout.xaxis.range[1]])"
    with chromium() as browser, opened(browser, flight.report) as page:
        before = page.evaluate(ranges)
        page.evaluate("Plotly.relayout(timed.at(-1), {'xaxis.range': [0, 2]}).then(() => 0)")
        assert page.evaluate(ranges) == [[part, 2 if part == 3 else end] for part, end in before]
        page.locator("#time-3").fill("1")
        assert f"step {flight.phases[2].mission.steps_before + 1:,}" in page.inner_text(
            "#readout-3"
        )
        assert "step 0" in page.inner_text("#readout")
