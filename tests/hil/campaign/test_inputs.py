"""No result outlives an edit to what it was made from, and workers need none of the files."""

import importlib
import py_compile
import shutil
import sys
import typing
from pathlib import Path

import pytest
from pydantic import BaseModel

from ground import InputError, SolverError, load_mission, read_scenario
from ground.scenario.packed import pack
from ground.scenario.schema import WholeScenario
from hil import run_campaign, simulate
from hil.campaign.journal import JOURNAL
from hil.campaign.runner import Runner
from tests.support.named_files import CASES, mission_seen
from tests.support.scenarios import sailgnc, scenario_file

NO_FILES = {
    "name", "orbit.object", "orbit.body.name", "environment.third_bodies", "guidance.hold",
    "uploads.guidance.hold", "cruise.from.name", "cruise.from.object", "cruise.to.name",
    "cruise.to.object", "campaign.vary", "system.third_bodies", "commands.guidance.hold",
    "commands.to", "constraints.to", "stations.name",
}  # fmt: skip


def text_keys(kind, name=""):
    """The dotted keys that take free text, or a path."""
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        fields = kind.model_fields.items()
        return {
            k for key, f in fields for k in text_keys(f.annotation, f"{name}.{key}".lstrip("."))
        }
    parts = typing.get_args(kind)[typing.get_origin(kind) is dict :]
    return {name} if kind in (str, Path) else set().union(*(text_keys(x, name) for x in parts))


def seen(source, out, scheduler=None):
    """What a worker makes of the scenario's last case."""
    job = {key: values[-1] for key, values in source.scenario().campaign.vary.items()}
    Path(out).mkdir(exist_ok=True)
    with Runner(source, Path(out), scheduler, 1, lambda *_: None) as runner:
        (result,) = runner(mission_seen, [job], 1)
    return result, job


def cases(*quick):
    """`make validate` has the others."""
    return [pytest.param(x, marks=[] if x in quick else pytest.mark.validate) for x in CASES]


def test_each_key_that_can_name_a_file_has_a_case():
    laws = {"guidance.law", "uploads.guidance.law"}
    assert text_keys(WholeScenario) - NO_FILES | laws == {case.key for case in CASES.values()}


@pytest.mark.parametrize("name", CASES)
def test_an_edit_reaches_this_process_a_standing_worker_and_a_resume(name, standing_worker):
    case, results = CASES[name], []
    for turn in ("first", "edited"):
        path = case.write("mission")
        if turn == "edited":
            case.edit("mission")
        here, job = seen(read_scenario(path), f"{turn}-here")
        assert here == mission_seen(read_scenario(path), job)
        source = pack(read_scenario(path))
        for file in (*case.files, path.name):
            Path("mission", file).unlink()
        assert seen(source, f"{turn}-there", standing_worker)[0] == here
        results.append(here)
    assert results[0] != results[1]

    journal = Path("first-here", JOURNAL).read_bytes()
    with pytest.raises(InputError, match=f"--resume: {case.edited} changed after"):
        run_campaign(source, "first-here", resume=True)
    assert seen(read_scenario(case.write("moved/away").absolute()), "first-here")[0] == results[0]
    assert Path("first-here", JOURNAL).read_bytes() == journal


@pytest.mark.parametrize("name", cases("varied file"))
def test_a_campaign_flies_the_edited_file(name, request, monkeypatch):
    """Against a flight that is designed with nothing cached."""
    case, is_long = CASES[name], request.node.get_closest_marker("validate")
    schedulers = [None, request.getfixturevalue("standing_worker")] if is_long else [None]
    source = read_scenario(path := case.write("mission"))
    first = [run_campaign(source, workers=1, scheduler=each).rows for each in schedulers]
    case.edit("mission")
    edited = [run_campaign(source, workers=1, scheduler=each).rows for each in schedulers]
    assert first[0] == first[-1] != edited[0] == edited[-1]
    monkeypatch.setattr("ground.design.cache.cache_folder", lambda: None)
    row = edited[0][-1]
    if "transfer_days" in row:
        assert run_campaign(source, workers=1).rows == edited[0]
    else:
        changes = {key: x for key, x in row.items() if "." in key}
        assert row["a_km"] == simulate(load_mission(path, changes)).outcomes["a_km"]


@pytest.mark.parametrize("name", ["a.tle", "law"])
def test_an_edit_during_a_campaign_changes_no_run(name):
    source = read_scenario(CASES[name].write("mission"))
    with Runner(source, Path(), None, 1, lambda *_: CASES[name].edit("mission")) as runner:
        first, second = runner(mission_seen, [{}, {"name": "later"}], 2)
    assert first == second != mission_seen(source, {})


def coast_deg(path):
    return load_mission(path).flight_parts[0].settings["coast_deg"]


def test_pythons_own_cache_hides_no_edit():
    case = CASES["law's module"]
    path = case.write("mission")
    py_compile.compile(f"mission/{case.edited}", doraise=True)
    case.edit("mission")
    assert coast_deg(path) == 20


def test_a_module_that_the_program_imported_first_is_followed_too(monkeypatch, standing_worker):
    case = CASES["law's data"]
    path = case.write("mission")
    for name in ("mine", "sizes"):
        sys.modules.pop(name, None)
    monkeypatch.syspath_prepend(Path("mission").resolve())
    load_mission(CASES["law"].write("other"))
    importlib.import_module("sizes").DEG = 50.0
    assert coast_deg(path) == 50
    with pytest.raises(SolverError, match="mine:climb is not the same law there"):
        seen(read_scenario(path), "out", standing_worker)
    case.edit("mission")
    assert coast_deg(path) == 20


def test_a_module_on_the_python_path_is_followed_and_sent(monkeypatch, standing_worker):
    case = CASES["law's module"]
    path = case.write("mission")
    Path("library").mkdir()
    shutil.move("mission/parts", "library")
    monkeypatch.syspath_prepend(Path("library").resolve())
    assert coast_deg(path) == 80
    case.edit("library")
    assert coast_deg(path) == 20
    source = pack(read_scenario(path))
    shutil.rmtree("library")
    assert seen(source, "there", standing_worker) == seen(source, "here")


@pytest.mark.validate
def test_a_worker_compiles_an_edited_law(standing_worker):
    path = CASES["law"].write("mission")
    law = Path("mission/mine.py")
    raised = run_campaign(read_scenario(path), scheduler=standing_worker).rows
    law.write_text(law.read_text().replace("unit(load(core.state.velocity))", "behind(core)"))
    with law.open("a") as file:
        file.write("import gnc\n@gnc.kernel\ndef behind(core):\n")
        file.write("    return gnc.scale(-1.0, unit(load(core.state.velocity)))\n")
    lowered = run_campaign(read_scenario(path), scheduler=standing_worker).rows
    assert raised[0]["a_km"] > 0 > lowered[0]["a_km"]


QUICK = {"duration_days": 20, "step_s": 86_400}
KINDS = {
    "attraction": {"within_km": 20_000},
    "comparison": {"within_km": 20_000, "actuator_sets": [["attitude"], ["attitude", "rcd"]]},
    "dispersion": {"runs": 30, "radii": [4e-4]},
    "tuning": {"population": 5, "generations": 1, "within_km": 20_000},
    "designs": {"vary": {"'reference.pitch_deg'": [10, 20]}},
}


@pytest.mark.validate
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_campaign_needs_no_file_on_a_worker(kind, standing_worker):
    path = scenario_file("l1-parking", **QUICK, campaign={"kind": kind} | KINDS[kind])
    here = run_campaign(source := read_scenario(path), "here", workers=1)
    path.unlink()
    assert run_campaign(source, scheduler=standing_worker).rows == here.rows
    assert run_campaign(source, "here", resume=True).rows == here.rows


@pytest.mark.parametrize("is_own_fault", [True, False])
def test_a_campaign_in_which_nothing_flew_fails_and_names_the_cause(is_own_fault):
    unreachable = {"kind": "uniform", "min": -1.1e6, "max": -1e6}
    path = scenario_file(
        "l1-parking",
        **QUICK,
        sail={"lightness_number": 0.01 if is_own_fault else 0.0229394},
        reference={
            "pitch_deg": None,
            "azimuth_deg": None,
            "near": None,
            "position_km": [-2e6, 0, 0],
        },
        campaign={"runs": 2, "distributions": {"'reference.position_km[0]'": unreachable}},
    )
    result = sailgnc("campaign", path, "--workers", 1, "--out", "out")
    assert result.exit_code == 1 and "no run could be flown" in result.output
    assert ("distribution's min and max" in result.output) != is_own_fault
    assert Path("out/results.csv").exists()


def test_a_grid_with_no_design_fails():
    campaign = {"kind": "designs", "vary": {'"reference.coast_days"': [90]}}
    result = sailgnc("campaign", scenario_file("sun-occultation", campaign=campaign))
    assert result.exit_code == 1 and "no case has a design" in result.output
