"""The protocol page gives the true record layouts and test vectors."""

import re

from gnc.attitude.messages import ACTUATION, SENSORS, WITH_ATTITUDE
from gnc.link import packets
from gnc.link.packets import Kind, PacketReader
from gnc.link.responder import Responder
from gnc.messages.step import Command, State
from gnc.vehicle import Vehicle
from tests.support.scenarios import REPOSITORY

PROTOCOL = REPOSITORY / "docs" / "protocol.md"


def test_the_protocol_page_has_the_true_layouts_and_vectors():
    text = PROTOCOL.read_text()
    tables = {"State": State.dtype, "Command": Command.dtype, "Vehicle": Vehicle.dtype}
    tables["Sensors"] = WITH_ATTITUDE.state[list(SENSORS.names)]
    tables["Actuation"] = WITH_ATTITUDE.command[list(ACTUATION.names)]
    for title, layout in tables.items():
        rows = re.findall(
            r"^\| (\d+) \| `(\w+)`", text.split(f"### {title}")[1].split("\n#")[0], re.M
        )
        assert [(int(offset), name) for offset, name in rows] == [
            (layout.fields[n][1], n) for n in layout.names
        ]
    request, reply = (
        bytes.fromhex(line) for line in re.findall(r"^(?:request|reply) +([0-9a-f ]+)$", text, re.M)
    )
    assert request == packets.pack(Kind.IMAGE_BEGIN, 258, packets.SUMMARY.pack(1000, 0xCBF43926))
    assert Responder().answer(*PacketReader().feed(request)) == reply
