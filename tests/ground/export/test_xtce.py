"""space-packet-parser reads the link's packets through our XTCE."""

import io
import re
import struct
from pathlib import Path

import numpy as np
import pytest
import space_packet_parser as spp
from lxml import etree

from gnc.guidance.registry import LAWS, find_law
from gnc.link.packets import PacketReader
from gnc.link.responder import Responder
from gnc.messages.layout import BASE
from gnc.messages.protocol import Kind
from gnc.messages.telemetry import TELEMETRY
from gnc.records import scalar
from ground.export.xtce.fields import flattened
from tests.support.scenarios import REPOSITORY, sailgnc, sailgnc_json, scenario_file
from tests.support.xtce import filled_packets, flown_packets, other_packets, without_spares

# The parser only warns of a packet that has bits left over.
pytestmark = pytest.mark.filterwarnings("error:Number of bits parsed")


def written(*arguments):
    result = sailgnc("xtce", *arguments)
    assert result.exit_code == 0, result.output
    return result.stdout_bytes


def loaded(document):
    return spp.XtcePacketDefinition.from_xtce(io.BytesIO(document))


@pytest.fixture(scope="module")
def document():
    return written()


@pytest.fixture(scope="module")
def definition(document):
    return loaded(document)


def assert_decodes(definition, samples):
    assert samples
    for name, data, values in samples:
        found = definition.parse_bytes(data)
        assert without_spares(found) == values
        assert all(
            test.evaluate(found) for test in definition.containers[name].restriction_criteria
        )


def schema_errors(document):
    Path("it.xml").write_bytes(document)
    options = {"print_results": False, "raise_on_error": False, "allow_schema_download": False}
    return [error.message for error in spp.validate_xtce("it.xml", "schema", **options).errors]


def test_it_keeps_to_the_schema(document):
    assert schema_errors(document) == []


@pytest.mark.parametrize("version", [1, 2])
def test_a_recorded_flight_decodes_to_its_values(definition, version):
    assert_decodes(definition, flown_packets(version))


def test_every_field_mode_and_event_decodes(definition):
    assert_decodes(definition, filled_packets())


def test_every_other_kind_decodes(definition):
    assert_decodes(definition, other_packets())
    kinds = {values["PKT_APID"] for _, _, values in other_packets() + filled_packets()}
    assert kinds == set(Kind)


def encoded(tree, name, given):
    """A MetaCommand's bytes, by the standard's rules, since the parser reads no commands."""
    command = tree.find(f".//{{*}}MetaCommand[@name='{name}']")
    base = tree.find(f".//{{*}}MetaCommand[@name='{command[0].get('metaCommandRef')}']")
    assigned = command.iterfind(".//{*}ArgumentAssignment")
    given = given | {one.get("argumentName"): int(one.get("argumentValue")) for one in assigned}
    bits = ""
    for part in (base, command):
        for entry in part.iterfind(".//{*}ArgumentRefEntry"):
            argument = part.find(f".//{{*}}Argument[@name='{entry.get('argumentRef')}']")
            kind = tree.find(
                f".//{{*}}ArgumentTypeSet/*[@name='{argument.get('argumentTypeRef')}']"
            )
            bits += bits_of(kind, given[argument.get("name")])
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def bits_of(kind, value):
    size = int(kind[1].get("sizeInBits", 0))
    if isinstance(value, str):
        value = int(kind.find(f".//*[@label='{value}']").get("value"))
    if kind[1].get("byteOrder") == "leastSignificantByteFirst":
        is_float = "Float" in kind[1].tag
        value = np.array(value, f"<{'f' if is_float else 'u'}{size // 8}").tobytes()
    return "".join(f"{b:08b}" for b in value) if isinstance(value, bytes) else f"{value:0{size}b}"


def test_each_meta_command_makes_its_request_up_to_the_crc(document):
    tree = etree.fromstring(document)
    requests = [one for one in other_packets() + filled_packets()[:6] if one[2]["TYPE"]]
    assert {name for name, _, _ in requests} == set(sailgnc_json("xtce")["commands"])
    for name, data, values in requests:
        header = ("SRC_SEQ_CTR", "PKT_LEN") if name == "IMAGE_CHUNK" else ("SRC_SEQ_CTR",)
        given = {key: value for key, value in values.items() if key.islower() or key in header}
        assert encoded(tree, name, given) == data[:-4]


def test_the_manuals_bridge_carries_a_greeting_and_its_answer(document):
    page = (REPOSITORY / "docs" / "ground-systems.md").read_text("utf-8")
    bridge, reader = re.findall(r"```python\n(.*?)```", page, re.S)
    exec(bridge, names := {})
    hello = encoded(etree.fromstring(document), "HELLO", other_packets()[0][2])
    (request,) = PacketReader().feed(names["to_board"](hello))
    reply = Responder().answer(request)
    damaged = reply[:-2] + bytes([reply[-2] % 255 + 1, 0])
    assert names["from_board"](damaged + reply[:9]) == []
    (names["packet"],) = names["from_board"](reply[9:])
    Path("sailgnc.xml").write_bytes(document)
    exec(reader, names)
    assert names["values"]["SRC_SEQ_CTR"] == request.number == 0x2A5B
    # Yamcs takes four bytes from there, which must hold the packet's kind and its number.
    (counted,) = struct.unpack_from(">I", names["packet"], int(re.search(r"Offset: (\d)", page)[1]))
    assert (counted >> 16 & 0x7FF, counted & 0x3FFF) == (Kind.READY, request.number)
    assert names["values"]["ready_description"].startswith("sailgnc-board")


def test_parameters_have_units_and_descriptions(definition):
    units = {name: one.parameter_type.unit for name, one in definition.parameters.items()}
    wanted = {"state_position_x": "m", "command_wheel_torques_8": "N m", "state_step": None}
    assert wanted.items() <= units.items()
    assert all(one.short_description for one in definition.parameters.values())


def test_nothing_new_goes_undescribed():
    with pytest.raises(LookupError, match="give 'state_heat' a unit and a meaning"):
        flattened({"state_heat": scalar(dtype="<f8")}, BASE)


def test_every_laws_telemetry_is_described():
    assert {name for law in LAWS for name in find_law(law).telemetry} == set(TELEMETRY)


def test_a_scenario_names_the_telemetry_and_its_title_stays_text():
    title = 'A <b>"&amp;</b> é\x01]]>'
    document = written(scenario_file("acs3-tracked", name=title, orbit={"file": None, "a_km": 9e3}))
    assert etree.fromstring(document).get("shortDescription").endswith(title.replace("\x01", " "))
    _, data, values = flown_packets(1)[1]
    found = (definition := loaded(document)).parse_bytes(data)
    assert found["command_telemetry_gain"] == values["command_telemetry_2"] != 0
    assert definition.parameters["command_telemetry_planned_rate"].parameter_type.unit == "1/s"
    named = {one.get("name"): one.text for one in etree.fromstring(document)[0]}
    assert named["frame"] == "eme2000" and "Earth" in named["centre"]
    assert re.search("Earth.*EME2000", definition.parameters["state_position_x"].short_description)
    assert schema_errors(document) == []


def test_an_own_law_borrows_no_meaning_and_an_upload_is_warned_of():
    Path("xtce_law.py").write_text(
        "from gnc import compiled_law\n"
        "@compiled_law(telemetry=('error_km',))\n"
        "def described(core, sunlight):\n"
        "    return sunlight\n"
    )
    Path("own.toml").write_text(
        'duration_orbits = 2\n[sail]\noptics = "ideal"\nlightness_number = 0.01\n'
        '[orbit]\na_km = 9000\n[guidance]\nlaw = "xtce_law:described"\n'
        '[[uploads]]\nat_step = 5\nguidance = { law = "sun-pointing" }\n'
    )
    result = sailgnc_json("xtce", "own.toml")
    parameters = loaded(result["xtce"].encode()).parameters
    assert parameters["command_telemetry_error_km"].parameter_type.unit is None
    assert "command_telemetry_2" in parameters and result["law"] == "own:described"
    assert "from step 5 it is that of sun-pointing" in result["warnings"][0]


def test_a_file_is_overwritten_only_by_force(document):
    Path("it.xml").write_text("mine")
    assert "--force" in sailgnc_json("xtce", "--out", "it.xml", status=2)["error"]
    assert "no such file" in sailgnc_json("xtce", "no", "--out", "new.xml", status=2)["error"]
    assert Path("it.xml").read_text() == "mine" and not Path("new.xml").exists()
    assert sailgnc_json("xtce", "--out", "it.xml", "--force")["file"] == "it.xml"
    assert Path("it.xml").read_bytes() == document == sailgnc_json("xtce")["xtce"].encode()
