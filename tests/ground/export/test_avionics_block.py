"""The avionics block of a state and a command, through the XTCE and the FMU."""

from pathlib import Path

import numpy as np
import pytest

from ground import load_mission
from tests.ground.export.test_xtce import loaded, schema_errors, written
from tests.support.boards import needs
from tests.support.faces import noon_text
from tests.support.scenarios import sailgnc
from tests.support.xtce import packet

GNSS = {"gnss": {"period_s": 60, "position_noise_m": 5, "velocity_noise_m_s": 0.05}}


@pytest.fixture
def scenario():
    path = Path("noon.toml")
    bench = {"silence_s": 600, "deadline_s": 60}
    sail = {"back_in_sunlight": False}
    path.write_text(noon_text(sail, duration_orbits=0.2, sensors=GNSS, bench=bench))
    return path


@pytest.mark.filterwarnings("error:Number of bits parsed")
def test_short_and_signed_fields_and_flags_decode(scenario):
    document, messages = written(scenario), load_mission(scenario).messages
    assert schema_errors(document) == []
    state, command = np.zeros((), messages.state), np.zeros((), messages.command)
    state["fix_week"], state["has_elements"], command["steering"] = -5, 1, 1
    found = loaded(document).parse_bytes(packet("STATE", state.tobytes(), {})[1])
    assert [found[f"state_{x}"] for x in ("fix_week", "has_fix", "has_elements")] == [-5, 0, 1]
    found = loaded(document).parse_bytes(packet("SAFE_COMMAND", command.tobytes(), {})[1])
    assert found["command_steering_requested"] == "SET"
    assert sailgnc("xtce", scenario, "--openc3", "--out", "definitions.txt").exit_code == 0
    assert "STATE_FIX_WEEK 32 INT" in Path("definitions.txt").read_text()


@pytest.mark.validate
@needs("native")
def test_the_fmu_gives_the_boards_commands(scenario, tmp_path):
    from tests.ground.export.test_fmu import assert_replays, exported_and_flown

    assert_replays(*exported_and_flown(load_mission(scenario), tmp_path / "fmu"))
