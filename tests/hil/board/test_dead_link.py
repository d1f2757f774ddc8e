"""A dead board, or a missing or silent serial port, is named as such."""

import os

import pytest

from gnc.link.serial_port import LinkError
from hil.board import link
from tests.support.flights import fly_with
from tests.support.scenarios import sailgnc


@pytest.mark.parametrize(("fault", "words"), [("crash", "status 9"), ("hang", "did not answer")])
def test_a_board_that_dies_in_flight(fault, words):
    with pytest.raises(LinkError, match=words):
        fly_with(fault)


def test_a_missing_port():
    result = sailgnc("fly", "jpl-inclination", "--port", "no-such-port")
    assert (result.exit_code, result.stderr.count("\n")) == (3, 1)
    assert "no such device" in result.stderr


@pytest.mark.validate
def test_a_port_with_nothing_on_it(monkeypatch):
    monkeypatch.setattr(link, "GREETING_PATIENCE", 0.5)
    master, slave = os.openpty()
    result = sailgnc("fly", "jpl-inclination", "--port", os.ttyname(slave))
    os.close(master), os.close(slave)
    assert (result.exit_code, result.stderr.count("\n")) == (3, 1)
    assert "sailgnc-board is running" in result.stderr
