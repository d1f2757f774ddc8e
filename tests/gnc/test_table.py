"""A flight table reads back whole, and a damaged one is refused."""

import zlib
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnc.avionics import section_module
from gnc.table import FlightTable
from tests.support.tables import TABLE


def test_a_table_reads_back_whole():
    assert FlightTable.from_bytes(TABLE).to_bytes() == TABLE


@given(st.integers(0, len(TABLE) - 1), st.integers(1, 255))
def test_a_damaged_or_short_table_is_refused(place, flip):
    for damaged in (
        TABLE[:place],
        TABLE[:place] + bytes([TABLE[place] ^ flip]) + TABLE[place + 1 :],
    ):
        with pytest.raises(ValueError, match="table"):
            FlightTable.from_bytes(damaged)


def _with_sections():
    battery, pointing = (section_module(name).SETTINGS.new() for name in ("power", "pointing"))
    battery["load"] = 15.0
    return replace(FlightTable.from_bytes(TABLE), sections={"power": battery, "pointing": pointing})


def _resealed(data):
    return data[:-4] + zlib.crc32(data[:-4]).to_bytes(4, "little")


def test_named_sections_read_back_whole_in_format_4():
    data = _with_sections().to_bytes()
    table = FlightTable.from_bytes(data)
    assert data[8] == 4 and table.to_bytes() == data and table.messages.version == 5
    assert (table.sections["power"]["load"], list(table.sections)) == (15, ["power", "pointing"])


def test_a_section_of_a_later_release_is_refused_by_name():
    with pytest.raises(ValueError, match="this release lacks, 'tower'"):
        FlightTable.from_bytes(_resealed(_with_sections().to_bytes().replace(b"power", b"tower")))


@given(st.integers(len(TABLE) - 4, len(TABLE) + 70), st.integers(1, 255))
def test_a_sealed_table_with_wrong_sections_raises_nothing_but_value_error(place, flip):
    data = bytearray(_with_sections().to_bytes())
    data[place] ^= flip
    with suppress(ValueError):
        assert FlightTable.from_bytes(_resealed(bytes(data))).law
