"""A field's XTCE type. Each field has its own, which carries its unit and description."""

from typing import Literal
from xml.etree.ElementTree import Element, SubElement

from gnc.link.framing import MAX_FRAME_BYTES
from ground.export.xtce.fields import Scalar

Role = Literal["Parameter", "Argument"]

_TYPES = {
    "unsigned": "Integer", "signed": "Integer", "float": "Float", "text": "String",
    "bytes": "Binary",
}  # fmt: skip


def add(parent: Element, path: str, **attributes: object) -> Element:
    """New elements, each inside the one before. The last has the attributes, and is returned."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.attrib |= {name: str(value) for name, value in attributes.items()}
    return parent


def type_name(field: Scalar) -> str:
    return f"{field.name}_type"


def add_type(types: Element, role: Role, field: Scalar, least_length: int) -> Element:
    """`least_length` is PKT_LEN when a field of no fixed size is empty."""
    tag = f"{'Enumerated' if field.labels else _TYPES[field.encoding]}{role}Type"
    element = add(types, tag, name=type_name(field), shortDescription=field.text)
    units = add(element, "UnitSet")
    if field.unit:
        add(units, "Unit").text = field.unit
    if field.bits:
        _encode_number(element, field)
    else:
        _encode_rest(element, role, field, least_length)
    if field.labels:
        labels = add(element, "EnumerationList")
        for value, label in field.labels.items():
            add(labels, "Enumeration", value=value, label=label)
    return element


def _encode_number(element: Element, field: Scalar) -> None:
    # The default order is left unsaid, because it means nothing for part of a byte.
    order = {"byteOrder": "leastSignificantByteFirst"} if field.is_little_endian else {}
    if field.encoding == "float":
        element.set("sizeInBits", str(field.bits))
        add(element, "FloatDataEncoding", sizeInBits=field.bits, encoding="IEEE754_1985", **order)
        return
    is_signed = field.encoding == "signed"
    if not field.labels:
        element.attrib |= {"signed": str(is_signed).lower(), "sizeInBits": str(field.bits)}
    encoding = "twosComplement" if is_signed else "unsigned"
    add(element, "IntegerDataEncoding", sizeInBits=field.bits, encoding=encoding, **order)


def _encode_rest(element: Element, role: Role, field: Scalar, least_length: int) -> None:
    if field.encoding == "text":
        encoding = add(element, "StringDataEncoding", encoding="UTF-8")
        size = add(encoding, "Variable", maxSizeInBits=8 * MAX_FRAME_BYTES)
    else:
        size = add(element, "BinaryDataEncoding/SizeInBits")
    dynamic = add(size, "DynamicValue")
    add(dynamic, f"{role}InstanceRef", **{f"{role.lower()}Ref": "PKT_LEN"})
    add(dynamic, "LinearAdjustment", slope=8, intercept=-8 * least_length)
