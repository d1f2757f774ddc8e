"""Every kind of port that the manual lists, and who may have one."""

import os
import re
import subprocess
import time
from pathlib import Path

import pytest
from serial.tools.list_ports_common import ListPortInfo

from gnc.link.serial_port import DescriptorPort
from hil import Target, fly
from hil.board.link import BoardLink
from hil.board.processes import BOARD_COMMAND
from tests.support.bench import Board, on_bridge, on_terminal
from tests.support.scenarios import REPOSITORY, mission, sailgnc_json, scenario_file

DEMO, SHORT = "acs3-raise-circular", {"duration_days": 0.005}
MANUAL = (REPOSITORY / "docs" / "board.md").read_text()
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:serial.rfc2217")
LOCAL_URLS = {
    "hwgrep": "hwgrep://Sail",
    "spy": "spy://{}?file=spy.log",
    "alt": "alt://{}?class=VTIMESerial",
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return fly(
        mission(DEMO, **SHORT), tmp_path_factory.mktemp("clean") / "run"
    ).statistics.commands_sha256


@pytest.mark.parametrize("scheme", re.findall(r"^\| `(\w+)://", MANUAL, re.M))
def test_a_flight_over_each_url_scheme(scheme, clean, monkeypatch):
    with on_terminal(Board()) if scheme in LOCAL_URLS else on_bridge(Board(), scheme) as port:
        device = ListPortInfo(port, skip_link_detection=True)
        device.description = "Sail computer"
        monkeypatch.setattr("serial.tools.list_ports.comports", lambda *_: [device])
        url = LOCAL_URLS.get(scheme, "{}").format(port)
        result = sailgnc_json("fly", scenario_file(DEMO, **SHORT), "--port", url)
    assert (result["commands_sha256"], result["retries"]) == (clean, 0)
    assert scheme != "spy" or "RX" in Path("spy.log").read_text()


@pytest.mark.parametrize("scheme", [None, "socket", "rfc2217"])
def test_a_port_in_use_is_left_alone(scheme, clean):
    messages = []

    def intrude(stage, *_):
        if stage == "Flying" and not messages:
            messages.append(sailgnc_json("fly", "l1-parking", "--port", port, status=3)["error"])
            messages.append(sailgnc_json("doctor", "--port", port, status=3)["message"])

    with on_bridge(Board(), scheme) if scheme else on_terminal(Board()) as port:
        flight = fly(mission(DEMO, **SHORT), target=Target(port), progress=intrude)
        assert sailgnc_json("doctor", "--port", port)["trouble"] is None
    assert ["in use" in message for message in messages] == [True, True]
    assert flight.statistics.commands_sha256 == clean


def test_with_no_pseudo_terminal_the_local_board_uses_loopback(clean, monkeypatch):
    monkeypatch.delattr(os, "openpty")
    flight = fly(mission(DEMO, faults=[{"kind": "restart-board", "at_step": 9}], **SHORT))
    assert (flight.statistics.commands_sha256, flight.link.restarts) == (clean, 1)


def test_the_manuals_service_waits_for_a_port_that_appears_late():
    assert "StartLimitIntervalSec=0" in MANUAL
    (options,) = re.findall(r"ExecStart=\S+ (.*)", MANUAL)
    options = options.replace("/dev/serial0", "late").replace("/var/lib/sailgnc", "state")
    environment = os.environ | {"PYTHONPATH": str(REPOSITORY)}
    master, slave = os.openpty()
    with subprocess.Popen([*BOARD_COMMAND, *options.split()], env=environment) as board:
        try:
            time.sleep(1.5)
            Path("late").symlink_to(os.ttyname(slave))
            with os.fdopen(master, "r+b", buffering=0) as far_end:
                assert "sailgnc-board" in BoardLink(DescriptorPort(far_end, "")).greet(60)
        finally:
            board.kill()
            os.close(slave)
