"""What a released version wrote still opens, and still flies the same."""

import shutil
from pathlib import Path

import pytest

from gnc import FlightTable
from gnc.avionics import SECTIONS
from gnc.guidance.registry import LAWS
from ground import InputError, load_mission
from hil import Recording, Target, replay_run
from tests.support.boards import needs
from tests.support.scenarios import scenario_file

RECORDINGS = sorted((Path(__file__).parent / "stored").glob("*/*.sail"))


@pytest.mark.parametrize("path", RECORDINGS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_stored_run_opens_and_replays(path):
    recording = Recording(path)
    assert FlightTable.from_bytes(recording.table).law == path.stem
    Path("stored.toml").write_text(recording.header["scenario"])
    steps = load_mission("stored.toml").steps
    replayed = replay_run(path, tolerance=1e-5)
    assert (replayed.verdict, replayed.steps) == ("pass", steps)


@pytest.mark.parametrize(("version", "parts"), [(3, "counting trusting"), (4, "integrating")])
def test_a_stored_run_with_users_parts_opens_and_replays(version, parts):
    folder = Path(__file__).parent / "stored" / "own-parts"
    shutil.copy(folder / "stored_parts.py", ".")
    recording = Recording(path := folder / f"format-{version}" / "run.sail")
    assert recording.messages.version == version
    Path("stored.toml").write_text(recording.header["scenario"])
    mission = load_mission("stored.toml")
    assert recording.true_channels == mission.true_channels
    own = ",".join(f"stored_parts:{name}" for name in parts.split())
    replayed = replay_run(path, target=Target(guidance=own), tolerance=1e-5)
    assert (replayed.verdict, replayed.steps) == ("pass", mission.steps)


@pytest.mark.parametrize("version", [5, 6])
def test_the_stored_runs_have_every_named_section_and_each_format_of_real_avionics(version):
    recordings = [Recording(path) for path in RECORDINGS if path.parent.name == f"format-{version}"]
    assert {recording.messages.version for recording in recordings} == {version}
    sections = {name for x in recordings for name in FlightTable.from_bytes(x.table).sections}
    assert sections == SECTIONS.keys() - {"phase"} - (
        {"actuators", "attitude_sensors"} if version == 5 else set()
    )


@pytest.mark.parametrize("version", [257, 258])
def test_a_stored_run_of_phases_opens_and_replays(version):
    path = Path(__file__).parent / "stored" / "phases" / f"format-{version}" / "run.sail"
    phases = Recording(path).phases
    assert int.from_bytes(path.read_bytes()[8:12], "little") == version
    assert [FlightTable.from_bytes(x.table).sections["phase"].index for x in phases] == [0, 1]
    replayed = replay_run(path, tolerance=1e-5)
    assert (replayed.verdict, replayed.steps) == ("pass", 2 * phases[1].start.step)


@needs("native")
def test_a_run_of_the_first_release_replays_on_an_exported_core():
    path = Path(__file__).parent / "stored/format-1/per-orbit.sail"
    assert replay_run(path, target=Target(board="native"), tolerance=1e-5).verdict == "pass"


@pytest.mark.parametrize(("version", "cannot_fly"), [(1, set()), (2, {"cruise", "lqr-ephemeris"})])
def test_every_law_has_a_stored_run_in_each_format(version, cannot_fly):
    stored = {path.stem for path in RECORDINGS if path.parent.name.startswith(f"format-{version}")}
    assert stored == LAWS.keys() - cannot_fly


def test_a_scenario_of_a_later_format_is_refused_as_such():
    assert load_mission(scenario_file("l1-parking", format=1))
    with pytest.raises(InputError, match=r"reads format 1\. Get a newer one"):
        load_mission(scenario_file("l1-parking", format=2, new_key=1))
