"""The same packets in OpenC3's own text definitions, and a plugin that frames them.

OpenC3's Python side loads no XTCE, and its Ruby side identifies no packet from ours.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from gnc.link.serial_port import DEFAULT_BAUD
from ground.export.xtce.containers import FIXED_HEADER, HEADER, Container
from ground.export.xtce.fields import Scalar

_TARGET = "SAILGNC"
_PROTOCOL = "sailgnc_frame_protocol"
_TYPES = {"unsigned": "UINT", "signed": "INT", "float": "FLOAT", "text": "STRING", "bytes": "BLOCK"}
_PLUGIN = f"""TARGET {_TARGET} {_TARGET}

# The port to write and the port to read, then baud, parity, stop bits and the two timeouts.
INTERFACE {_TARGET}_INT openc3/interfaces/serial_interface.py /dev/ttyUSB0 /dev/ttyUSB0 \
{DEFAULT_BAUD} NONE 1 10.0 None
  MAP_TARGET {_TARGET}
  PROTOCOL READ_WRITE {_PROTOCOL}.py
"""
_SETTINGS = """LANGUAGE python

# Only some packets are told apart by their length. Recent releases see that for themselves.
CMD_UNIQUE_ID_MODE
TLM_UNIQUE_ID_MODE
"""


def plugin_files(definitions: str) -> dict[str, str]:
    """By their paths in the plugin's folder."""
    protocol = Path(__file__).with_name(f"{_PROTOCOL}.txt").read_text("utf-8")
    return {
        "plugin.txt": _PLUGIN,
        f"targets/{_TARGET}/target.txt": _SETTINGS,
        f"targets/{_TARGET}/cmd_tlm/sailgnc.txt": definitions,
        f"targets/{_TARGET}/lib/{_PROTOCOL}.py": protocol,
    }


def openc3_definitions(packets: Sequence[Container], mission: str = "") -> str:
    """Requests are commands, and the rest telemetry. None has the CRC, which the protocol keeps."""
    title = "# The link to a sailgnc board" + (f", for {_quoted(mission)}" if mission else "")
    return "\n\n".join([title, *("\n".join(_packet(packet)) for packet in packets)]) + "\n"


def _packet(packet: Container) -> Iterator[str]:
    keyword = "COMMAND" if packet.kind.is_request else "TELEMETRY"
    yield f"{keyword} {_TARGET} {packet.name} BIG_ENDIAN {_quoted(packet.kind.text)}"
    identity = packet.identity(with_length=bool(packet.version))
    defaults = FIXED_HEADER | packet.identity(with_length=True)
    fields = [*HEADER, *packet.payload]
    for field, name in zip(fields, _names(fields), strict=True):
        is_id, value = field.name in identity, defaults.get(field.name)
        keyword = f"APPEND_{'ID_' * is_id}{'PARAMETER' if packet.kind.is_request else 'ITEM'}"
        words = [keyword, name, field.bits, _TYPES[field.encoding]]
        words += _range_and_default(field, value) if packet.kind.is_request else [value] * is_id
        words += [_quoted(field.text), *["LITTLE_ENDIAN"] * field.is_little_endian]
        yield "  " + " ".join(map(str, words))
        if field.unit:
            yield f"    UNITS {_quoted(field.unit)} {_quoted(field.unit)}"
        yield from (f"    STATE {label} {number}" for number, label in field.labels.items())


def _range_and_default(field: Scalar, fixed: int | None) -> list[object]:
    if not field.bits:
        return ['""']
    return ["MIN", "MAX", 0] if fixed is None else [fixed] * 3


def _names(fields: Sequence[Scalar]) -> list[str]:
    """A user's name for telemetry may have underscores where OpenC3 takes none."""
    names: list[str] = []
    for field in fields:
        name = re.sub("_+", "_", field.name.upper()).rstrip("_")
        while name in names:
            name += "_2"
        names.append(name)
    return names


def _quoted(text: str) -> str:
    """OpenC3 runs each file through ERB, comments too, and its strings have no escapes."""
    plain = "".join(letter if letter.isprintable() else " " for letter in text)
    plain = re.sub("(?<=<)(?=%)|(?<=%)(?=>)", " ", plain)
    return '"' + plain.replace('"', "'").replace("\\", "/") + '"'
