"""The protocol page gives the true layouts and test vectors."""

import re

from gnc.link import packets
from gnc.link.packets import PacketReader
from gnc.link.responder import Responder
from gnc.messages.protocol import SUMMARY, Kind
from tests.support.protocol_page import PAGE, rewritten


def test_the_protocol_page_has_the_true_layouts_and_vectors():
    text = PAGE.read_text("utf-8")
    assert text == rewritten(text), "run `python -m tests.support.protocol_page`"
    request, reply = (
        bytes.fromhex(line) for line in re.findall(r"^(?:request|reply) +([0-9a-f ]+)$", text, re.M)
    )
    assert request == packets.pack(Kind.IMAGE_BEGIN, 258, SUMMARY.pack(1000, 0xCBF43926))
    assert Responder().answer(*PacketReader().feed(request)) == reply
