"""The OpenC3 plugin: read by the rules of its format, and in OpenC3's own loader and interface."""

import os
import re
import select
import struct
import threading
import tty
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gnc.guidance.registry import find_law
from gnc.link import packets
from gnc.link.framing import encode_frame
from gnc.link.packets import PacketReader, unpack
from gnc.link.responder import Responder
from gnc.messages.protocol import SUMMARY
from ground.export.xtce.containers import packet_containers
from ground.export.xtce.openc3 import openc3_definitions
from hil import Recording
from tests.support.scenarios import REPOSITORY, sailgnc_json
from tests.support.xtce import RUNS, filled_packets, flown_packets, other_packets, record_values

DEFINITIONS = "targets/SAILGNC/cmd_tlm/sailgnc.txt"
TITLE = 'A "sail" <%= `ls` %> \\\nTELEMETRY X Y é &'
_FILLED_IN = {"VERSION", "TYPE", "SEC_HDR_FLG", "PKT_APID", "SEQ_FLGS", "PKT_LEN"}


@pytest.fixture(scope="module")
def samples():
    """With their values as OpenC3 names them."""
    found = flown_packets(1, 5) + flown_packets(2, 5) + filled_packets() + other_packets()
    return [(name, data, upper(values)) for name, data, values in found]


def upper(values):
    return {
        key.upper(): x for key, x in values.items() if key != "CRC" and "_SPARE_" not in key.upper()
    }


def users_definitions():
    law = replace(find_law("per-orbit"), name=f"own:{TITLE}", telemetry=("a", "a_", "_a", "b__c"))
    return openc3_definitions(packet_containers(law), TITLE)


def parsed(text):
    """Each packet's items: their words, and their states."""
    found = {}
    for line in text.splitlines():
        keyword, *words = re.findall(r'"[^"]*"|\S+', line) or ["#"]
        if keyword in ("COMMAND", "TELEMETRY"):
            items = found[words[1]] = []
        elif keyword.startswith("APPEND"):
            items.append((keyword, words, {}))
        elif keyword == "STATE":
            items[-1][2][int(words[1])] = words[0]
        else:
            assert keyword in ("#", "UNITS")
    return found


def decoded(items, data):
    """None unless the identifying items match."""
    values, bits = {}, "".join(f"{byte:08b}" for byte in data)
    for keyword, (name, size, kind, *more), states in items:
        own, bits = (bits[: int(size)], bits[int(size) :]) if int(size) else (bits, "")
        raw = int(own or "0", 2).to_bytes(-(-len(own) // 8))
        raw = raw[::-1] if more[-1] == "LITTLE_ENDIAN" else raw
        value = int.from_bytes(raw) if kind == "UINT" else raw.decode() if kind == "STRING" else raw
        if kind == "FLOAT":
            (value,) = struct.unpack(">d" if size == "64" else ">f", raw)
        if "_ID_" in keyword and value != int(more[0]):
            return None
        values[name] = states.get(value, value)
    assert not bits
    return upper(values)


def test_each_packet_has_one_definition_which_gives_its_values(samples):
    sailgnc_json("xtce", "--openc3", "--out", "plugin")
    definitions = parsed(Path("plugin", DEFINITIONS).read_text())
    for name, data, values in samples:
        found = {each: decoded(items, data[:-4]) for each, items in definitions.items()}
        assert {each: x for each, x in found.items() if x} == {name: values}


def test_the_name_of_the_output_chooses_its_form():
    text = sailgnc_json("xtce", "--openc3")["openc3"]
    sailgnc_json("xtce", "--openc3", "--out", "it.txt")
    sailgnc_json("xtce", "--openc3", "--out", "plugin")
    assert Path("it.txt").read_text() == Path("plugin", DEFINITIONS).read_text() == text
    assert "--force" in sailgnc_json("xtce", "--openc3", "--out", "plugin", status=2)["error"]
    assert "no telemetry" in sailgnc_json("xtce", "--openc3", "--out", "it.xtce")["warnings"][0]
    page = (REPOSITORY / "docs" / "ground-systems.md").read_text("utf-8")
    written = [path.relative_to("plugin") for path in Path("plugin").rglob("*.*")]
    assert len(written) == 4 and all(f"`{path.as_posix()}`" in page for path in written)


def test_a_users_text_stays_text():
    text = users_definitions()
    assert not re.search(r"(?m)<%|%>|\\|[&+]$", text)
    names = [words[0] for _, words, _ in parsed(text)["COMMAND_V1"]]
    assert len(set(names)) == len(names) and not re.search("__|_ ", " ".join(names))
    assert parsed(text).keys() == {layout.name for layout in packet_containers()}


@pytest.fixture
def openc3(monkeypatch):
    """Its commands, its telemetry, and the interface that plugin.txt describes, on a pty."""
    monkeypatch.setenv("OPENC3_NO_STORE", "1")  # or its log looks for a server
    pytest.importorskip("openc3")
    from openc3.config.config_parser import ConfigParser
    from openc3.packets.commands import Commands
    from openc3.packets.packet_config import PacketConfig
    from openc3.packets.telemetry import Telemetry
    from openc3.system.target import Target
    from openc3.top_level import get_class_from_module
    from openc3.utilities.string import filename_to_class_name, filename_to_module

    def named(file):
        return get_class_from_module(filename_to_module(file), filename_to_class_name(file))

    sailgnc_json("xtce", "--openc3", "--out", "plugin")
    target, config = Target("SAILGNC", str(Path("plugin/targets").absolute())), PacketConfig()
    for file in target.cmd_tlm_files:
        config.process_file(file, target.name)
    assert target.language == "python" and not config.warnings
    board, port = os.openpty()
    tty.setraw(port)
    lines = dict(ConfigParser().parse_file("plugin/plugin.txt"))
    _, file, *words = lines["INTERFACE"]
    link = named(file)(*(os.ttyname(port) if word == "/dev/ttyUSB0" else word for word in words))
    link.add_protocol(named(lines["PROTOCOL"][1]), [], lines["PROTOCOL"][0])
    link.read_timeout = 60.0
    link.connect()
    yield Commands(config, None), Telemetry(config, None), link, board
    link.disconnect()
    os.close(board)
    os.close(port)


def received(telemetry, link):
    packet = telemetry.identify_and_define_packet(link.read(), ["SAILGNC"])
    items = (item.name for item in packet.sorted_items if item.data_type != "DERIVED")
    return packet.packet_name, upper({name: packet.read(name) for name in items})


@pytest.mark.validate
def test_openc3_decodes_every_reply_and_builds_every_request(openc3, samples):
    commands, telemetry, link, board = openc3
    for name, data, values in samples:
        if values["TYPE"]:
            given = {key: x for key, x in values.items() if key not in _FILLED_IN}
            link.write(command := commands.build_cmd("SAILGNC", name, given))
            assert commands.identify(command.buffer, ["SAILGNC"]).packet_name == name
            reader, sent = PacketReader(), []
            while not sent:
                sent = reader.feed(os.read(board, 4096))
            assert sent == [unpack(data)]
        else:
            damaged = encode_frame(data[:-1] + bytes([data[-1] ^ 1]))
            os.write(board, b"\x01\0login: " + damaged + encode_frame(data))
            assert received(telemetry, link) == (name, values)


@pytest.mark.validate
def test_a_board_flies_what_openc3_sends_it(openc3):
    commands, telemetry, link, board = openc3
    recording, done, count = Recording(RUNS[1]), threading.Event(), iter(range(1, 10_000))

    def serve():
        reader, responder = PacketReader(), Responder()
        while not done.is_set():
            if select.select([board], [], [], 0.05)[0]:
                for request in reader.feed(os.read(board, 4096)):
                    os.write(board, responder.answer(request))

    def ask(name, **values):
        link.write(commands.build_cmd("SAILGNC", name, values | {"SRC_SEQ_CTR": next(count)}))
        return received(telemetry, link)

    (thread := threading.Thread(target=serve, daemon=True)).start()
    try:
        page = (REPOSITORY / "docs" / "ground-systems.md").read_text("utf-8")
        name, ready = ask("HELLO", **{k: int(x) for k, x in re.findall(r"(HELLO_\w+) (\d+)", page)})
        assert name == "READY" and ready["READY_DESCRIPTION"].startswith("sailgnc-board")
        size, crc = SUMMARY.unpack(packets.summarise(table := recording.table))
        ask("IMAGE_BEGIN", image_size=size, image_crc=crc)
        for start in range(0, size, 1024):
            ask("IMAGE_CHUNK", chunk_offset=start, chunk_data=table[start : start + 1024])
        use = {"use_token": 1, "use_kind": "FIRST_TABLE"}
        assert ask("IMAGE_USE", image_size=size, image_crc=crc, **use)[0] == "IMAGE_IN_USE"
        for step in np.concatenate(list(recording.steps()))[:20]:
            name, answer = ask("STATE_V1", **record_values("state", step["state"]))
            flown = upper(record_values("command", step["command"]))
            assert name == "COMMAND_V1" and {key: answer[key] for key in flown} == pytest.approx(
                flown
            )
    finally:
        done.set()
        thread.join()


@pytest.mark.validate
@pytest.mark.usefixtures("openc3")
def test_openc3_loads_a_users_text_as_text():
    from openc3.packets.packet_config import PacketConfig

    Path("own.txt").write_text(users_definitions(), "utf-8")
    (config := PacketConfig()).process_file("own.txt", "SAILGNC")
    item = config.telemetry["SAILGNC"]["COMMAND_V1"].get_item("COMMAND_TELEMETRY_B_C")
    assert item.description == "b__c, of own:A 'sail' < %= `ls` % > / TELEMETRY X Y é &"
    assert not config.warnings
