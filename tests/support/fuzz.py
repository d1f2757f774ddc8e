"""Fuzz the decoders with atheris: `python -m tests.support.fuzz -runs=100000 CORPUS`."""

import sys
import zlib
from contextlib import suppress

import atheris

with atheris.instrument_imports(include=["gnc"]):
    from gnc.link import framing
    from gnc.link.framing import decode_frame, encode_frame
    from gnc.link.packets import PacketReader, pack, unpack
    from gnc.messages.protocol import Kind
    from gnc.table import FlightTable

# In Python, so that they are traced and any stray index raises.
framing._stuff, framing._unstuff = framing._stuff.py_func, framing._unstuff.py_func


def try_input(data):
    if len(data) < 1000:
        assert decode_frame(encode_frame(data)[1:-1]) == data
    reader = PacketReader()
    reader.feed(data)
    assert reader.feed(pack(Kind.STATE, 1, b"next"))[-1].payload == b"next"
    # With true CRCs, so that the fuzzer reaches what lies behind them.
    unpack(data + zlib.crc32(data).to_bytes(4, "big"))
    with suppress(ValueError):
        FlightTable.from_bytes(data + zlib.crc32(data).to_bytes(4, "little"))


atheris.Setup(sys.argv, try_input)
atheris.Fuzz()
