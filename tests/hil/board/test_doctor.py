"""`doctor` names what is wrong with a serial port."""

import os
import select
import termios
import threading
from contextlib import contextmanager

import pytest

from gnc.link.packets import PacketReader
from gnc.link.responder import Responder
from hil.board import doctor
from tests.support.scenarios import sailgnc_json


@contextmanager
def device(respond):
    """A pseudo-terminal whose far end answers with `respond(bytes, speed)`."""
    (master, slave), done = os.openpty(), threading.Event()

    def serve():
        while not done.is_set():
            if select.select([master], [], [], 0.05)[0]:
                os.write(master, respond(os.read(master, 4096), termios.tcgetattr(slave)[4]))

    (thread := threading.Thread(target=serve)).start()
    yield os.ttyname(slave)
    done.set(), thread.join(), os.close(master), os.close(slave)


def board_at(wanted):
    return lambda data, speed: (
        b"".join(map(Responder().answer, PacketReader().feed(data)))
        if speed == wanted
        else b"\xf8\x80"
    )


@pytest.mark.parametrize(
    ("respond", "trouble", "words"),
    [
        (board_at(termios.B115200), None, "sailgnc-board"),
        (board_at(termios.B57600), "wrong-baud", "--baud 57600"),
        (board_at(termios.B38400), "wrong-baud", "--baud 38400"),
        (lambda *_: b"\r\nraspberrypi login: ", "console", "raspi-config"),
        (lambda data, _: data, "echo", "TX to RX"),
        (lambda *_: b"", "silent", "nothing answers"),
    ],
)
def test_the_doctor(respond, trouble, words, monkeypatch):
    monkeypatch.setattr(doctor, "_PATIENCE", 1.0)
    with device(respond) as port:
        found = sailgnc_json("doctor", "--port", port, status=3 if trouble else 0)
    assert found["trouble"] == trouble
    assert words in found["message"]


def test_the_doctor_explains_a_port_that_it_may_not_open(monkeypatch):
    def deny(*_, **__):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("serial.serial_for_url", deny)  # the tests may run as root
    assert "dialout" in sailgnc_json("doctor", "--port", "port", status=3)["message"]
