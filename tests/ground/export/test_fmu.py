"""The FMU, as FMPy reads and runs it, against recordings of the native board."""

import re
import subprocess
import zipfile
from contextlib import contextmanager
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

from gnc.core import FlightCore
from gnc.events import Event, Mode
from ground import load_mission
from ground.designing import design_to_fly
from ground.export.package import export_mission
from hil import Target, fly
from hil.plant.plant import build_plant
from tests.support.boards import needs
from tests.support.climbs import bench_climb, closed_loop
from tests.support.flights import recorded
from tests.support.own_parts import write_parts
from tests.support.scenarios import REPOSITORY, mission, sailgnc, scenario_file

pytestmark = needs("native")
NOISE = {"position_noise_km": 0.01, "velocity_noise_m_s": 0.05}
LOWER = {"law": "local", "change": {"a": -1}}
DEMO = {
    "name": "Up & <down>",
    "duration_days": 0.03,
    "truth": NOISE,
    "guidance": {"seed": "none"},
    "uploads": [{"at_step": 150, "guidance": LOWER}],
    "faults": [{"kind": "stale-state", "at_step": 60, "steps": 2}],
    "bench": {"silence_s": 600, "deadline_s": 60},
}
OTHERS = {
    "l1-panels": {"duration_days": 20},
    "acs3-wheels": {"duration_days": 0.01},
    "cruise-mars": {"duration_days": 20},
}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The mission, its FMU and the steps that the native board flew."""
    return exported_and_flown(
        mission("acs3-raise-circular", **DEMO), tmp_path_factory.mktemp("fmu")
    )


def exported_and_flown(flight, folder):
    fly(flight, out=folder / "run", target=Target(board="native"))
    return flight, export_mission(flight, "fmu", folder / "out").program, recorded(folder / "run")


class Block:
    """An instance, whose variables are read and written by name or as records."""

    def __init__(self, fmu, description):
        self.fmu, self.variables = fmu, {v.name: v for v in description.modelVariables}

    def __getitem__(self, name):
        variable = self.variables[name]
        return getattr(self.fmu, f"get{variable.type}")([variable.valueReference])[0]

    def __setitem__(self, name, value):
        variable = self.variables[name]
        getattr(self.fmu, f"set{variable.type}")([variable.valueReference], [value])

    def give(self, state):
        for name, field, index in _cells("state", state.dtype):
            self[name] = state[field][index].item()

    def read(self, layout):
        command = np.zeros(1, layout)
        for name, field, index in _cells("command", layout):
            command[field][(0, *index)] = self[name]
        command["panels"] += np.uint64(self["command.panels_high"] << 31)
        return command

    def fly(self, steps, step, first=0):
        commands = []
        for count, state in enumerate(steps["state"][first:], first):
            self.give(state)
            self.fmu.doStep(count * step, step)
            commands.append(self.read(steps["command"].dtype))
        return np.concatenate(commands).tobytes()


def _cells(prefix, layout):
    for field in layout.names:
        for index in np.ndindex(layout[field].shape):
            group = "telemetry" if field.startswith(("controller_", "estimator_")) else prefix
            yield f"{group}.{field}" + "".join(f"[{i + 1}]" for i in index), field, index


@contextmanager
def running(path, start=0.0, **parameters):
    description, folder = fmpy.read_model_description(path), Path(path).with_suffix("")
    if not folder.exists():
        fmpy.extract(path, folder)
    block = Block(fmpy.instantiate_fmu(str(folder), description), description)
    block.fmu.setupExperiment(startTime=start)
    for name, value in parameters.items():
        block[name] = value
    block.fmu.enterInitializationMode()
    block.fmu.exitInitializationMode()
    yield block
    block.fmu.terminate()
    block.fmu.freeInstance()


def assert_replays(flight, path, steps):
    """Bit for bit, and again in a second instance from a serialised state."""
    assert validate_fmu(str(path)) == []
    assert len(fmpy.simulate_fmu(path)) == min(flight.steps, 1000) + 1
    third = len(steps) // 3
    with running(path, stamped_states=True) as one, running(path) as other:
        assert one.fly(steps[:third], flight.step) == steps["command"][:third].tobytes()
        saved, rest = one.fmu.getFMUstate(), steps["command"][third:].tobytes()
        other.fly(steps[::-9], flight.step)
        assert one.fly(steps, flight.step, third) == rest
        other.fmu.setFMUstate(other.fmu.deSerializeFMUstate(one.fmu.serializeFMUstate(saved)))
        one.fmu.setFMUstate(saved)
        for block in (one, other):
            assert (
                block.read(steps["command"].dtype).tobytes()
                == steps["command"][third - 1].tobytes()
            )
            assert block.fly(steps, flight.step, third) == rest
        one.fmu.freeFMUstate(saved)


def test_it_is_valid_and_gives_the_native_boards_commands_across_a_restore(demo):
    assert (demo[2]["command"]["events"] & Event.STALE_STATE).any()
    assert_replays(*demo)


@pytest.mark.parametrize(
    "example", [pytest.param(n, marks=[pytest.mark.validate] * ("acs3" not in n)) for n in OTHERS]
)
def test_so_does_that_of_another_regime_or_with_the_attitude_loop(example, tmp_path):
    assert_replays(
        *exported_and_flown(mission(example, **OTHERS[example], bench=DEMO["bench"]), tmp_path)
    )


@pytest.mark.validate
def test_so_does_one_with_a_controller_and_an_estimator_of_the_users(tmp_path):
    write_parts()
    own = {"attitude.controller": "steering:steer", "navigation.estimator": "estimating:blend"}
    own["uploads"] = [{"at_step": 200, "attitude": {"settings": {"frequency": 0.2}}}]
    flight = load_mission(
        scenario_file("acs3-wheels", duration_days=0.01, bench=DEMO["bench"]), own
    )
    assert_replays(*(made := exported_and_flown(flight, tmp_path)))
    with running(made[1]) as block:
        block.fly(made[2][:9], flight.step)
        assert block["estimate.time"] == 8 * flight.step


def test_its_variables_have_units_and_descriptions_and_it_exports_only_fmi(demo, tmp_path):
    description = fmpy.read_model_description(demo[1])
    units = {unit.name: unit.baseUnit for unit in description.unitDefinitions}
    variables = {variable.name: variable for variable in description.modelVariables}
    assert "Up & <down>" in description.description
    assert all(v.description and (v.type != "Real" or units[v.unit]) for v in variables.values())
    density, speed = (units[variables[n].unit] for n in ("state.density", "estimate.velocity[2]"))
    assert (density.kg, density.m, density.s, speed.m, speed.s) == (1, -3, 0, 1, -1)
    library = zipfile.ZipFile(demo[1]).extract("binaries/linux64/sailgnc.so", tmp_path)
    listing = subprocess.check_output(["nm", "-D", "--defined-only", library], text=True)
    names = listing.split()[2::3]
    assert (len(names), {name[:4] for name in names}) == (34, {"fmi2"})


def test_the_telemetry_is_named_for_the_law_that_flies_and_the_estimate_follows_the_truth(demo):
    flight, path, steps = demo
    with running(path) as block:
        assert block["estimate.states"] == 0
        block.fly(steps[:50], flight.step)
        assert block["telemetry.gain"] == steps["command"]["telemetry"][49, 1] > 0
        error = block["estimate.position[3]"] - steps["truth"]["position"][49, 2]
        assert abs(error) < 4 * block["estimate.position_sigma[3]"] < 20
        block.fly(steps, flight.step, 50)
        assert block["telemetry.gain"] == 0
        block["state_missing"] = True
        block.fmu.doStep(len(steps) * flight.step, flight.step)
        assert (block["command.mode"], block["estimate.time"]) == (Mode.GUIDANCE, len(steps) * 10)
        assert block["command.events"] & Event.PREDICTING
        block.fmu.reset()
        block.fmu.exitInitializationMode()
        assert block.fly(steps[:9], flight.step) == steps["command"][:9].tobytes()


@pytest.mark.parametrize("spans", [[1], [2, 3], [7], [1, 9, 4, 10, 3, 3]])
def test_shorter_and_varying_steps_sample_the_inputs_at_least_once_in_the_tables_step(demo, spans):
    fine = mission("acs3-raise-circular", **DEMO | {"step_s": 1, "uploads": None, "faults": None})
    design, time, sampled = design_to_fly(demo[0]), 0, {}
    world, twin = build_plant(fine, design), FlightCore(design.table)
    with running(demo[1]) as block:
        for span in spans * (600 // sum(spans)):
            block.give(state := np.frombuffer(bytearray(world.sense(time)), fine.messages.state)[0])
            block.fmu.doStep(time, span)
            command = block.read(fine.messages.command)
            if command["step"] not in list(sampled):
                state["step"] = command["step"][0]
                sampled[command["step"][0]], _ = time, twin.exchange(state.tobytes())
            assert command["mode"] == Mode.GUIDANCE
            np.testing.assert_allclose(
                command["quaternion"][0], twin.command["quaternion"], atol=1e-9
            )
            for second in range(time, time := time + span):
                world.advance(command, second)
    gaps = np.diff(list(sampled.values()))
    assert gaps.max() <= 10
    assert (gaps == 10).all() or 10 % sum(spans)


@pytest.mark.validate
def test_the_attitude_loop_closes_through_it_at_a_tenth_of_the_step(tmp_path):
    """The truth gets each command one communication step late, as it does from any importer."""
    flight, fine = (mission("acs3-wheels", duration_days=0.2, step_s=step) for step in (2, 0.2))
    design, layout = design_to_fly(flight), flight.messages.command
    with running(export_mission(flight, "fmu", tmp_path / "out").program) as block:
        commands = [block.read(layout)]

        def answer(index, state):
            held = commands[-1]
            if index % 10 == 0:
                block.give(state[0])
            block.fmu.doStep(index * fine.step, fine.step)
            if index % 10 == 0:
                commands.append(block.read(layout))
            return held

        climb = closed_loop(fine, design, answer)
    assert climb == pytest.approx(bench_climb(flight, design), rel=0.01)
    assert not (np.concatenate(commands)["events"] & Event.WHEEL_FAILED).any()


def test_what_it_cannot_do_is_refused_by_name(demo, capfd):
    with running(demo[1]) as block:
        fmu = block.fmu
        fmu.doStep(0, 10)
        sound = fmu.serializeFMUstate(fmu.getFMUstate())
        mistakes = {
            "at most the scenario's step_s of 10 s": lambda: fmu.doStep(10, 20),
            "the last ended at 10 s": lambda: fmu.doStep(0, 10),
            "command.mode is an output": lambda: block.__setitem__("command.mode", 1),
            "stamped_states is fixed": lambda: block.__setitem__("stamped_states", True),
            "no Real has the value reference 0": lambda: fmu.getReal([0]),
            "no Integer has the value reference 9999": lambda: fmu.getInteger([9999]),
            "cut short": lambda: fmu.deSerializeFMUstate(sound[:-1]),
            "damaged": lambda: fmu.deSerializeFMUstate(sound[:999] + b"?" + sound[1000:]),
        }
        for words, mistake in mistakes.items():
            with pytest.raises(FMICallException):
                mistake()
            assert words in capfd.readouterr().out
        fmu.doStep(10, 10)


def test_the_manuals_script_steers(demo, capsys):
    Path("flight").mkdir()
    Path("flight/sailgnc.fmu").write_bytes(demo[1].read_bytes())
    exec(re.search(r"```python\n(.*?)```", (REPOSITORY / "docs/fmu.md").read_text(), re.S)[1], {})
    assert capsys.readouterr().out.startswith(f"{Mode.GUIDANCE.value} ")


def test_the_command_writes_one_file_and_fly_names_the_native_board():
    scenario = scenario_file("l1-panels")
    printed = sailgnc("export", scenario, "--board", "fmu", "--out", "out").stdout
    assert "for Linux on" in printed
    assert [path.name for path in Path("out").iterdir()] == ["sailgnc.fmu"]
    refused = sailgnc("fly", scenario, "--board", "fmu")
    assert refused.exit_code == 2
    assert "Use --board native" in " ".join(refused.output.split())
