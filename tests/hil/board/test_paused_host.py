"""A pause of the host is taken off a latency only as far as it is proved."""

import os
import signal
import subprocess
import sys
import time
import tty
from pathlib import Path

import pytest

from gnc.link.packets import PacketReader, pack
from gnc.messages.protocol import Kind
from tests.support.scenarios import REPOSITORY

pytestmark = pytest.mark.skipif(not Path("/proc/thread-self/io").exists(), reason="needs Linux")

PAUSE = 0.4
# It asks once for each line of its input. "unsent" makes it stop itself just before it writes.
HOST = """
import os, signal, sys
from gnc.messages.protocol import Kind
from hil.board.requests import Requester
from hil.board.targets import open_port
from hil.board.witness import Witness
port = open_port(sys.argv[1], 115200, witness := Witness())
requester, write = Requester(port, 115200, witness), port.write
for line in sys.stdin:
    stop = lambda: "unsent" in line and signal.raise_signal(signal.SIGSTOP)
    port.write = lambda data: (stop(), write(data))
    requester.ask(Kind.STATE, b"state", 600, 600)
    print(requester.latency, flush=True)
"""


class Host:
    def __init__(self, process, port):
        self.process, self.port, self._reader = process, port, PacketReader()

    def ask(self, how=""):
        print(how, file=self.process.stdin, flush=True)

    def reply(self):
        """The reply to its request, once that has come."""
        while not (packets := self._reader.feed(os.read(self.port, 4096))):
            pass
        return pack(Kind.COMMAND, packets[0].number, b"command")

    def stop(self):
        self.process.send_signal(signal.SIGSTOP)
        self.await_stop()

    def await_stop(self):
        os.waitpid(self.process.pid, os.WUNTRACED)

    def latency(self):
        return float(self.process.stdout.readline())


@pytest.fixture(scope="module")
def host():
    master, slave = os.openpty()
    tty.setraw(slave)
    with subprocess.Popen(
        [sys.executable, "-c", HOST, os.ttyname(slave)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": str(REPOSITORY)},
    ) as process:
        yield Host(process, master)
        process.kill()
    os.close(master), os.close(slave)


@pytest.mark.parametrize("sent_early", [0, 0.5, 1], ids=["none", "half", "all"])
@pytest.mark.parametrize("rest_comes", ["before waking", "on waking"])
def test_only_a_whole_reply_that_was_waiting_is_excused(host, sent_early, rest_comes):
    began = time.monotonic()
    host.ask()
    reply = host.reply()
    heard = time.monotonic()
    host.stop()
    cut = int(sent_early * len(reply))
    os.write(host.port, reply[:cut])
    time.sleep(PAUSE)
    if rest_comes == "on waking":
        host.process.send_signal(signal.SIGCONT)
    late = time.monotonic()
    os.write(host.port, reply[cut:])
    host.process.send_signal(signal.SIGCONT)
    if sent_early < 1:
        assert host.latency() >= late - heard
    else:
        assert host.latency() < late - began - 0.1 * PAUSE


@pytest.mark.parametrize("delay", [0, 0.1])
def test_a_pause_before_the_request_is_sent_is_excused_and_no_more(host, delay):
    began = time.monotonic()
    host.ask("unsent")
    host.await_stop()
    time.sleep(PAUSE)
    host.process.send_signal(signal.SIGCONT)
    reply = host.reply()
    time.sleep(delay)
    os.write(host.port, reply)
    assert delay <= host.latency() < time.monotonic() - began - 0.1 * PAUSE
