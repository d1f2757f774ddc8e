"""The FMU's modelDescription.xml."""

import re
from collections import Counter
from collections.abc import Sequence
from importlib.metadata import version
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ground.astro.timescales import utc_date
from ground.export.fmu.variables import Variable
from ground.mission.common import Mission

IDENTIFIER = "sailgnc"
LOG_CATEGORY = "logStatusError"

_MOST_DEFAULT_STEPS = 1000  # FMPy lengthens the step of a longer experiment
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Each symbol's size in SI, and its powers of the base units.
_SYMBOLS: dict[str, tuple[float, dict[str, int]]] = {
    **{base: (1.0, {base: 1}) for base in ("kg", "m", "s", "A", "K", "rad")},
    "1": (1.0, {}),
    "km": (1e3, {"m": 1}),
    "N": (1.0, {"kg": 1, "m": 1, "s": -2}),
    "T": (1.0, {"kg": 1, "s": -2, "A": -1}),
}


def model_description(mission: Mission, variables: Sequence[Variable], guid: str) -> bytes:
    about = (
        f"The sailgnc flight core, for: {_NOT_XML.sub(' ', mission.name)}. Time is in seconds since"
        f" {utc_date(mission.epoch, 0.0)} UTC. The communication step must be {mission.step:g} s or"
        " less."
    )
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=IDENTIFIER,
        guid=guid,
        description=about,
        generationTool=f"sailgnc {version('sailgnc')}",
        variableNamingConvention="structured",
    )
    abilities = (
        "canHandleVariableCommunicationStepSize",
        "canNotUseMemoryManagementFunctions",
        "canGetAndSetFMUstate",
        "canSerializeFMUstate",
    )
    SubElement(
        root, "CoSimulation", {"modelIdentifier": IDENTIFIER} | dict.fromkeys(abilities, "true")
    )
    units = SubElement(root, "UnitDefinitions")
    for unit in dict.fromkeys(v.unit or "1" for v in variables if v.kind == "Real"):
        element = SubElement(units, "Unit", name=unit_name(unit))
        if (base := _base_unit(unit)) is not None:
            SubElement(element, "BaseUnit", base)
    SubElement(SubElement(root, "LogCategories"), "Category", name=LOG_CATEGORY)
    stop = mission.step * min(mission.steps, _MOST_DEFAULT_STEPS)
    SubElement(
        root, "DefaultExperiment", startTime="0", stopTime=str(stop), stepSize=str(mission.step)
    )
    listed = SubElement(root, "ModelVariables")
    listed.extend(_scalar(reference, variable) for reference, variable in enumerate(variables))
    structure = SubElement(root, "ModelStructure")
    outputs = [str(i + 1) for i, variable in enumerate(variables) if variable.causality == "output"]
    for section in ("Outputs", "InitialUnknowns"):
        unknowns = SubElement(structure, section)
        unknowns.extend(Element("Unknown", index=index, dependencies="") for index in outputs)
    indent(root)
    return tostring(root, "UTF-8", xml_declaration=True)


def unit_name(unit: str) -> str:
    """As Modelica writes it, which is the custom in FMI: kg/m3, N.m.s."""
    return unit.replace("^", "").replace(" ", ".")


def _base_unit(unit: str) -> dict[str, str] | None:
    """None for a unit with a symbol that is not known."""
    powers, factor = Counter[str](), 1.0
    for sign, product in zip((1, -1), unit.partition("/")[::2], strict=True):
        for term in product.split():
            found = re.fullmatch(r"(\w+)(?:\^(-?\d+))?", term)
            if not found or found[1] not in _SYMBOLS:
                return None
            (size, bases), power = _SYMBOLS[found[1]], sign * int(found[2] or 1)
            factor *= size**power
            powers.update({base: power * count for base, count in bases.items()})
    scaled = {"factor": str(factor)} if factor != 1 else {}
    return {base: str(power) for base, power in powers.items() if power} | scaled


def _scalar(reference: int, variable: Variable) -> Element:
    is_real, is_output = variable.kind == "Real", variable.causality == "output"
    variability = "continuous" if is_real and not is_output else "discrete"
    scalar = Element(
        "ScalarVariable",
        name=variable.name,
        valueReference=str(reference),
        description=variable.text,
        causality=variable.causality,
        variability="fixed" if variable.causality == "parameter" else variability,
    )
    value = SubElement(
        scalar, variable.kind, {"unit": unit_name(variable.unit or "1")} if is_real else {}
    )
    if not is_output:
        starts = {"Real": repr(variable.start), "Integer": str(int(variable.start))}
        value.set("start", starts.get(variable.kind, "false"))
    return scalar
