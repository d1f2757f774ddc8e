"""The FMU's variables, from the records. A variable's value reference is its place in the list."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gnc.core import FlightCore
from gnc.guidance.registry import OWN
from gnc.messages.layout import Layout
from gnc.messages.telemetry import TELEMETRY
from gnc.records import Field, Record, Struct
from ground.export.interface import OrbitEstimate

# How C keeps a value, by its dtype. FMI's integers have 31 bits and a sign.
_STORAGE = {"f8": "DOUBLE", "f4": "FLOAT", "u4": "WORD", "u8": "LOW_BITS", "i8": "LOW_BITS"}
_STORAGE |= {"i4": "WORD", "u2": "HALF_WORD"}
_STAMPS = ("step", "time")


class Variable(NamedTuple):
    name: str
    causality: str  # parameter, input or output
    member: str  # of `struct values`, in C
    storage: str
    text: str
    unit: str = ""
    start: float = 0.0

    @property
    def kind(self) -> str:
        return {"DOUBLE": "Real", "FLOAT": "Real", "FLAG": "Boolean"}.get(self.storage, "Integer")


_SWITCHES = (
    Variable(
        "stamped_states",
        "parameter",
        "is_stamped",
        "FLAG",
        "True to read state.time and state.step. If false, the time is the simulation's",
    ),
    Variable(
        "state_missing",
        "input",
        "is_missing",
        "FLAG",
        "True while there is no state. The orbit filter predicts, or the core goes safe",
    ),
)


def fmu_variables(cores: Sequence[FlightCore], messages: Layout, first: Record) -> list[Variable]:
    """`cores` fly the tables in turn. The inputs start as the state `first`."""
    variables = [*_SWITCHES, *_of_record("state", "input", messages.state_type, messages, first)]
    names = telemetry_names(cores)
    for variable in _of_record("command", "output", messages.command_type, messages):
        if (name := variable.name.removeprefix("command.")) in messages.channels:
            short = name.removeprefix("law_")  # as its first four are named
            is_taken = short != name and short in (*names, *messages.channels)
            variable = variable._replace(name=f"telemetry.{name if is_taken else short}")
        variables.append(variable)
    for index, name in enumerate(names):
        field = _telemetry_field(cores, name)
        member = f"telemetry[{index}]"
        variables.append(
            Variable(f"telemetry.{name}", "output", member, "DOUBLE", field.text, field.unit)
        )
    if any(core.has_estimate for core in cores):
        variables += _of_record("estimate", "output", OrbitEstimate, messages)
    return variables


def telemetry_names(cores: Sequence[FlightCore]) -> list[str]:
    return list(dict.fromkeys(name for core in cores for name in core.law.telemetry))


def telemetry_members(core: FlightCore) -> dict[str, str]:
    """Where in `struct sailgnc_command` its law puts each."""
    return {name: f"telemetry[{index}]" for index, name in enumerate(core.law.telemetry)}


def _telemetry_field(cores: Sequence[FlightCore], name: str) -> Field:
    law = next(core.law for core in cores if name in core.law.telemetry)
    is_own = law.name.startswith(OWN)
    return Field(f"Telemetry of {law.name}") if is_own else TELEMETRY[name]


def _of_record(
    prefix: str, causality: str, record: type[Struct], messages: Layout, start: Record = None
) -> Iterator[Variable]:
    for name, field in record.fields.items():
        storage, text = _STORAGE[field.dtype.str[1:]], messages.describe(field)
        if names := field.values or field.bits:
            text += ": " + ", ".join(f"{each.value} {each.name}" for each in names)
        if causality == "input" and name in _STAMPS:
            text += ". It is read only if stamped_states is true"
        for index in np.ndindex(field.shape):
            place = f"[{','.join(str(i + 1) for i in index)}]" if index else ""
            variable = Variable(
                f"{prefix}.{name}{place}",
                causality,
                f"{prefix}.{name}" + "".join(f"[{i}]" for i in index),
                storage,
                f"{text} ({field.parts[index[0]]})" if field.parts else text,
                field.unit,
                0.0 if start is None else float(start[name][index]),
            )
            if field.dtype == "<u8" and name != "step":  # a count of steps fits in 31 bits
                yield variable._replace(text=f"{text}: bits 0 to 30")
                high = f"{prefix}.{name}_high{place}"
                yield variable._replace(name=high, storage="HIGH_BITS", text=f"{text}: from bit 31")
            else:
                yield variable
