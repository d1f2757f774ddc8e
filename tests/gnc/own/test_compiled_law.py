"""A user's compiled law: the manual's own, in each place that it flies, and bad ones."""

import csv
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from gnc import FlightCore, FlightTable, compiled_law
from ground import InputError, design_mission, load_mission, read_scenario
from ground.export.boards import find_board
from ground.export.tools import missing_tools
from hil import Recording, run_campaign, simulate
from hil.flight.in_process import Simulation
from tests.support.own_laws import manual_law, write_mission
from tests.support.scenarios import REPOSITORY, sailgnc, sailgnc_json, scenario_file

NO_TOOLS = missing_tools(find_board("cortex-m7"), to_run=True)
BACKWARDS = """import gnc
@gnc.kernel
def unit(u):
    return gnc.scale(-1.0, gnc.unit(u))
"""
HEAD = """import numpy as np
from gnc import compiled_law, kernel
@kernel
def helper(x):
    return np.ones(3)[0] * x
def plain(x):
    return x
@compiled_law(settings={"coast_deg": 1.0}, memory={"kept": [0.0, 0.0, 0.0]})
def climb(core, sunlight):
"""


def law_with(line):
    """With this as its line 10."""
    return f"{HEAD}    {line}\n    return sunlight\n"


def test_the_manuals_law_gives_the_same_commands_in_process_and_on_the_board():
    assert len(manual_law().splitlines()) <= 20
    more = """[[faults]]\nkind = "restart-board"\nat_step = 150\n"""
    path = write_mission("elsewhere", more=more)
    result = sailgnc_json("fly", path, "--out", "run")
    assert result["checks"]["agreement"]["passed"] and result["checks"]["goal"]["passed"]
    commands = np.concatenate([steps["command"] for steps in Recording("run").steps()])
    mission = load_mission(path, {"faults": None})
    simulation = Simulation(mission, design_mission(mission))
    for command in commands:
        simulation.run(1)
        assert simulation.core.command.tobytes() == command.tobytes()
    with Path("run/steps.csv").open() as file:
        assert [*csv.DictReader(file)][-1]["coasts"] == "2"  # once in each orbit


def test_a_campaign_varies_a_setting():
    vary = '[campaign]\nvary = { "guidance.settings.coast_deg" = [0, 20, 75] }\n'
    rows = run_campaign(read_scenario(write_mission(more=vary)), "out", workers=1).rows
    edge_on, timid, bold = (row["a_km"] for row in rows)
    assert abs(edge_on) < 0.1 * bold and edge_on < timid < bold


@pytest.mark.validate
def test_a_second_campaign_flies_the_edited_law():
    gains, vary = [], '[campaign]\nvary = { "guidance.settings.coast_deg" = [75] }\n'
    for law in (manual_law(), manual_law() + BACKWARDS):
        source = read_scenario(write_mission(law=law, more=vary))
        gains.append(run_campaign(source, "out", workers=1, force=True).rows[0]["a_km"])
    assert gains[0] > 0 > gains[1]


@pytest.mark.parametrize(
    ("line", "place", "words"),
    [
        ("a = np.zeros(3)", 10, "allocates"),
        ("a = [1.0, core.state.time]", 10, "allocates"),
        ("a = core.state.position * 2", 10, "allocates"),
        ("core.memory.kept[:] = core.state.position", 10, "allocates"),
        ("a = helper(1.0)", 5, "allocates"),
        ("a = plain(1.0)", 10, "@gnc.kernel"),
        ("a = core.settings.cost_deg", 10, "no field cost_deg"),
        ("core.memory.kpt = 1.0", 10, "no field kpt"),
        ("a = nowhere", 10, "not defined"),
        ("raise ValueError", 10, "cannot raise"),
        ("return 1.0", 10, "tuple of three numbers"),
        ("return core.state.position", 10, "tuple of three numbers"),
    ],
)
def test_what_cannot_be_compiled_is_named_by_its_line(line, place, words):
    with pytest.raises(InputError, match=rf"mine\.py, line {place}, .*{words}") as caught:
        load_mission(write_mission(law=law_with(line)))
    assert "\n" not in str(caught.value) and len(str(caught.value)) < 450


def test_a_helper_that_calls_itself_is_named_by_its_line():
    law = law_with("a = helper(3.0)").replace("np.ones(3)[0] * x", "x if x < 1 else helper(x - 1)")
    with pytest.raises(InputError, match=r"mine\.py, line 5, .*cannot call themselves"):
        load_mission(write_mission(law=law))


@pytest.mark.parametrize(
    "command", ["fly", "design", "campaign", "export --board native --out firmware"]
)
def test_each_command_names_the_line(command):
    result = sailgnc(*command.split(), write_mission(law=law_with("a = [1.0]")))
    assert result.exit_code == 2 and "mine.py, line 10" in result.output


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"guidance.settings.coast_dg": 3}, "coast_dg: .*Did you mean .?coast_deg"),
        ({"guidance.settings.coast_deg": "x"}, "should be a finite number"),
        ({"guidance.settings.coast_deg": True}, "should be a finite number"),
        ({"guidance.law": "mine:dot"}, "not marked @gnc.compiled_law"),
        ({"guidance.law": "nowhere:climb"}, "cannot load nowhere:climb"),
        ({"uploads": [{"at_step": 5, "guidance": {"law": "other:climb"}}]}, "would both be"),
    ],
)
def test_bad_keys_are_refused(changes, words):
    Path("other.py").write_text(manual_law())
    with pytest.raises(InputError, match=words):
        load_mission(write_mission(), changes)


@pytest.mark.parametrize(
    "declared",
    [
        {"settings": {"body": 1.0}},
        {"settings": {"a b": 1.0}},
        {"memory": {"text": "x"}},
        {"memory": {"ragged": [1, [2]]}},
        {"telemetry": "abc"},
        {"telemetry": tuple(f"x{i}" for i in range(201))},
    ],
)
def test_bad_declarations_are_refused(declared):
    with pytest.raises(ValueError, match=next(iter(declared))):
        compiled_law(**declared)


def test_a_table_for_other_settings_is_refused():
    table = design_mission(load_mission(write_mission())).table
    stored, renamed = table.to_bytes(), manual_law().replace("coast_deg", "drift_deg")
    load_mission(write_mission(law=renamed), {"guidance.settings": None})
    for old in (table, FlightTable.from_bytes(stored)):
        with pytest.raises(ValueError, match="other settings than 'own:climb'"):
            FlightCore(old)


@pytest.mark.validate
def test_edits_and_other_folders_are_noticed():
    law = law_with("return parts.pointing(sunlight)").replace("import numpy", "import parts, numpy")
    parts = "import gnc\nfrom sizes import Z\n@gnc.kernel\ndef pointing(s):\n    return (1.0, 0, Z)"
    for folder, z in (("a", 1), ("a", 2), ("b", 3), ("a", 1)):
        path = write_mission(folder, law)
        Path(folder, "parts.py").write_text(parts)
        Path(folder, "sizes.py").write_text(f"Z = {z}")
        core = FlightCore(design_mission(load_mission(path)).table)
        core.state["position"], core.state["quaternion"] = (9e6, 0, 0), (1, 0, 0, 0)
        core.state["velocity"] = 0, 6e3, 0
        core.step()
        assert core.command["wanted_normal"] == pytest.approx(np.array([1, 0, z]) / np.hypot(1, z))


@pytest.mark.validate
def test_a_normal_with_no_direction_misses_even_with_no_goal():
    path = write_mission(law=law_with("return 0.0, 0.0, 0.0 / core.settings.coast_deg"))
    for divisor in (0, 1):
        changes = {"guidance.change": None, "guidance.settings.coast_deg": divisor}
        goal = simulate(load_mission(path, changes)).goal
        assert goal.status == "missed" and "normal is zero" in goal.text
    assert simulate(load_mission(write_mission(), {"guidance.change": None})).goal.status == "none"


@pytest.mark.validate
def test_an_upload_changes_a_setting_and_replay_needs_the_law():
    more = '[[uploads]]\nat_step = 9\nguidance = {law = "mine:climb", settings = {coast_deg = 0}}'
    sailgnc("fly", write_mission(more=more), "--out", "run")
    with Path("run/steps.csv").open() as file:
        assert min(float(row["cone_deg"]) for row in [*csv.DictReader(file)][10:]) > 89
    assert sailgnc_json("replay", "run", "--guidance", "mine:climb")["identical"]
    start = f"import sys; sys.path.insert(0, {str(REPOSITORY)!r}); import hil.cli; hil.cli.main()"
    fresh = subprocess.run([sys.executable, "-c", start, "replay", "run"], capture_output=True)
    assert fresh.returncode == 2 and b"Give it as --guidance" in fresh.stderr


@pytest.mark.validate
def test_workers_draw_a_setting():
    drawn = '"guidance.settings.coast_deg" = { kind = "uniform", min = 10, max = 60 }'
    path = write_mission("elsewhere", more=f"[campaign]\nruns = 4\ndistributions = {{ {drawn} }}")
    rows = run_campaign(read_scenario(path), "out", workers=2).rows
    gains = [row["a_km"] for row in sorted(rows, key=lambda r: r["guidance.settings.coast_deg"])]
    assert gains == sorted(gains) and gains[0] < gains[-1]


@pytest.mark.validate
def test_it_steers_by_the_filters_estimate_if_states_are_noisy():
    path = write_mission()
    noise = {"truth.position_noise_km": 1, "truth.velocity_noise_m_s": 1}
    assert not FlightCore(design_mission(load_mission(path)).table).is_filtered
    history = simulate(load_mission(path, noise))
    assert history.goal.status == "met" and history.outcomes["position_error_m"] < 1000


@pytest.mark.validate
def test_it_keeps_station_in_a_three_body_mission():
    Path("keeper.py").write_text(
        "from gnc import compiled_law, load\n"
        '@compiled_law(settings={"gain": 2e-9})\n'
        "def keep(core, sunlight):\n"
        "    reference, state = core.memory.reference, core.state\n"
        "    error = state.position[0] - reference.position[0]\n"
        "    error += 2e6 * (state.velocity[0] - reference.velocity[0])\n"
        "    core.command.lightness = 1 - core.settings.gain * error\n"
        "    return load(reference.normal)\n"
    )
    Path("keep.toml").write_text(
        'duration_days = 400\nstep_s = 21600\n[sail]\noptics = "ideal"\nlightness_number = 0.03\n'
        '[reference]\nkind = "equilibrium"\n[injection]\nposition_km = [1000, 0, 0]\n'
        '[guidance]\nlaw = "keeper:keep"\nactuators = ["attitude", "heliogyro"]\n'
    )
    kept = sailgnc_json("fly", "keep.toml")
    lost = simulate(load_mission("keep.toml", {"guidance.settings.gain": 0}))
    assert kept["checks"]["goal"]["passed"] and kept["checks"]["agreement"]["passed"]
    assert lost.goal.status == "missed"


@pytest.mark.validate
@pytest.mark.skipif(bool(NO_TOOLS), reason=str(NO_TOOLS))
def test_it_is_exported_and_flown_on_the_cortex_m7():
    made = sailgnc_json("export", write_mission(), "--board", "cortex-m7", "--out", "firmware")
    assert made["laws"] == ["own:climb"]
    path = scenario_file("acs3-raise-circular", duration_days=0.2, guidance={"hold": None})
    result = sailgnc_json("fly", path, "--guidance", "mine:climb", "--board", "cortex-m7")
    assert result["checks"]["agreement"]["passed"] and result["checks"]["goal"]["passed"]
