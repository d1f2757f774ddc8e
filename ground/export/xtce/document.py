"""The XTCE document: a container for every packet, and a MetaCommand for every request.

It keeps to what Yamcs and space-packet-parser both read: no arrays, aggregates, overlapping
entries or FixedValueEntry, and each base before what inherits from it.
"""

from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element, indent, tostring

from gnc.messages.layout import BASE, Layout
from ground.export.xtce.containers import CRC, FIXED_HEADER, HEADER, Container
from ground.export.xtce.data_types import Role, add, add_type, type_name
from ground.export.xtce.fields import Scalar

_NAMESPACE = "http://www.omg.org/spec/XTCE/20180204"
_SCHEMA = {
    "xmlns": _NAMESPACE,
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:schemaLocation": f"{_NAMESPACE} https://www.omg.org/spec/XTCE/20180204/SpaceSystem.xsd",
}
_PACKET, _REQUEST = "CCSDSPacket", "CCSDSRequest"
_HEADER_TEXT = "The CCSDS primary header"
_START_AT_ZERO = ("SRC_SEQ_CTR", "hello_reserved")


def xtce_document(packets: Sequence[Container], mission: str = "", messages: Layout = BASE) -> str:
    """It is all ASCII."""
    about = "The link to a sailgnc board" + (f", for {mission}" if mission else "")
    about = "".join(letter if letter.isprintable() else " " for letter in about)  # or it is not XML
    root = Element("SpaceSystem", _SCHEMA, name="sailgnc", shortDescription=about)
    if messages.coordinates:
        ancillary = add(root, "AncillaryDataSet")
        for name, value in messages.coordinates.items():
            add(ancillary, "AncillaryData", name=name).text = value
    _add_telemetry(add(root, "TelemetryMetaData"), packets)
    requests = [packet for packet in packets if packet.kind.is_request]
    _add_commands(add(root, "CommandMetaData"), requests)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "us-ascii").decode()}\n'


def _add_telemetry(parent: Element, packets: Sequence[Container]) -> None:
    """Requests are here too, so that a tap on the link can be read."""
    types, parameters = add(parent, "ParameterTypeSet"), add(parent, "ParameterSet")
    for field in _add_types(types, "Parameter", [*HEADER, CRC], packets):
        add(parameters, "Parameter", **_declaration("Parameter", field))

    containers = add(parent, "ContainerSet")
    base = add(containers, "SequenceContainer", **_abstract(_PACKET))
    _add_entries(base, "Parameter", HEADER)
    for packet in packets:
        element = add(containers, "SequenceContainer", **_concrete(packet))
        _add_entries(element, "Parameter", [*packet.payload, CRC])
        inherits = add(element, "BaseContainer", containerRef=_PACKET)
        comparisons = add(inherits, "RestrictionCriteria/ComparisonList")
        for name, value in packet.identity(with_length=bool(packet.version)).items():
            add(comparisons, "Comparison", parameterRef=name, value=value)


def _add_commands(parent: Element, requests: Sequence[Container]) -> None:
    """They end before the CRC, which the link appends."""
    _add_types(add(parent, "ArgumentTypeSet"), "Argument", HEADER, requests)
    commands = add(parent, "MetaCommandSet")
    _add_arguments(add(commands, "MetaCommand", **_abstract(_REQUEST)), HEADER)
    for packet in requests:
        command = add(commands, "MetaCommand", **_concrete(packet))
        inherits = add(command, "BaseMetaCommand", metaCommandRef=_REQUEST)
        assignments = add(inherits, "ArgumentAssignmentList")
        for name, value in (FIXED_HEADER | packet.identity(with_length=packet.is_fixed)).items():
            add(assignments, "ArgumentAssignment", argumentName=name, argumentValue=value)
        container = _add_arguments(command, packet.payload)
        add(container, "BaseContainer", containerRef=f"{_REQUEST}_container")


def _add_types(
    types: Element, role: Role, own: Iterable[Scalar], packets: Sequence[Container]
) -> list[Scalar]:
    """One for each field, however many packets share it. Returns those fields."""
    found = {field.name: (field, 0) for field in own}
    found |= {field.name: (field, one.least_length) for one in packets for field in one.payload}
    for field, least_length in found.values():
        element = add_type(types, role, field, least_length)
        if role == "Argument" and field.name in _START_AT_ZERO:
            element.set("initialValue", "0")
    return [field for field, _ in found.values()]


def _add_arguments(command: Element, fields: Sequence[Scalar]) -> Element:
    """Returns the command's container."""
    if fields:
        arguments = add(command, "ArgumentList")
        for field in fields:
            add(arguments, "Argument", **_declaration("Argument", field))
    container = add(command, "CommandContainer", name=f"{command.get('name')}_container")
    _add_entries(container, "Argument", fields)
    return container


def _add_entries(container: Element, role: Role, fields: Iterable[Scalar]) -> None:
    entries = add(container, "EntryList")
    for field in fields:
        add(entries, f"{role}RefEntry", **{f"{role.lower()}Ref": field.name})


def _declaration(role: Role, field: Scalar) -> dict[str, str]:
    reference = {f"{role.lower()}TypeRef": type_name(field)}
    return {"name": field.name, **reference, "shortDescription": field.text}


def _abstract(name: str) -> dict[str, str]:
    return {"name": name, "abstract": "true", "shortDescription": _HEADER_TEXT}


def _concrete(packet: Container) -> dict[str, str]:
    return {"name": packet.name, "shortDescription": packet.kind.text}
