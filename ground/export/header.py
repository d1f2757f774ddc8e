"""The C sources that are generated: from the records, the laws of an image, and its table."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC
from importlib.resources import files
from string import Template

from gnc import checkpoint
from gnc.core import FlightCore
from gnc.events import MEANINGS, Event, Mode
from gnc.guidance.legacy import MARKS, marks_of
from gnc.messages.layout import Layout
from gnc.messages.protocol import BoardFlag, Kind, Use
from gnc.messages.step import Command, State
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.records import Struct
from gnc.timing import Timing
from ground.export.activated import FORMAT_VERSION, Note, layout_code, variant_name
from ground.export.boards import Board
from ground.export.goal_basis import has_goal
from ground.export.interface import Aim, Ask, Fix, OrbitEstimate
from ground.export.kernels import symbol
from ground.export.notes import gps_seconds
from ground.export.stages import channel_places, stage_declarations
from ground.mission.common import Mission
from ground.mission.element_keys import KEYS

C_TYPES = {
    "f8": "double", "f4": "float", "i8": "int64_t", "i4": "int32_t", "u8": "uint64_t",
    "u4": "uint32_t", "u2": "uint16_t",
}  # fmt: skip
_OFFSETS = ("memory", "navigation", "executive", "state", "command", "vehicle")


def filled(template: str, **values: object) -> str:
    return Template((files("ground.export") / "c" / template).read_text("utf-8")).substitute(values)


def public_header(
    cores: Sequence[FlightCore], board: Board, table_room: int, mission: Mission | None
) -> str:
    """`cores` has one of each variant. `table_room` is the largest table that the link takes."""
    messages = mission.messages if mission else cores[0].messages
    telemetry = {
        f"{re.sub('-', '_', core.law.name.removeprefix('own:'))}_{name}": (index, "")
        for core in cores
        for index, name in enumerate(core.law.telemetry)
    }
    events = {event.name or "": (event.value, MEANINGS[event].text) for event in Event}
    return filled(
        "sailgnc.h.in",
        board=board.name,
        board_symbol=board.name.replace("-", "_"),
        timing_bytes=cores[0].timing.nbytes,
        channels=len(messages.channels),
        compiler_check=_compiler_check(board),
        laws=", ".join(map(variant_name, cores)),
        frame=messages.frame,
        centre=messages.centre,
        state=structure("state", messages.state_type, messages),
        command=structure("command", messages.command_type, messages),
        mission=_mission_macros(cores[0], mission),
        fix=structure("fix", Fix, messages),
        estimate=structure("estimate", OrbitEstimate, messages),
        asks=_constants("ASK", {ask.name: (ask.value, "") for ask in Ask}),
        aim=structure("aim", Aim, messages),
        elements=", ".join(KEYS.values()),
        modes=_constants("MODE", {mode.name: (mode.value, "") for mode in Mode}),
        events=_constants("EVENT", events),
        telemetry=_constants(
            "TELEMETRY", telemetry | {"COUNT": (Command.fields["telemetry"].shape[0], "")}
        ),
        block_bytes=max(sum(block.itemsize for block in core.blocks) for core in cores),
        memory_bytes=max(map(checkpoint_size, cores)),
        table_bytes=table_room,
    )


def checkpoint_size(core: FlightCore) -> int:
    """At most, which is with a goal that was set in flight."""
    has_one = has_goal(core.law.name, core.law.settings)
    return len(core.memory()) + has_one * (8 + ELEMENT_COUNT * Aim.dtype.itemsize)


def _mission_macros(core: FlightCore, mission: Mission | None) -> str:
    """They are the first table's. A library that is built for no mission has only the step."""
    macros = {"STEP_SECONDS": (repr(float(core.block[0].nominal.step)), "call this often")}
    if mission:
        epoch = mission.epoch.astimezone(UTC).isoformat().replace("+00:00", "Z")
        macros |= {
            "EPOCH_UTC": (f'"{epoch}"', "of the scenario's table"),
            "EPOCH_GPS_SECONDS": (repr(gps_seconds(mission.epoch)), "the same, from 1980-01-06"),
            "TIME_SCALE": ('"TT"', "a state's time is SI seconds since the epoch, with no leaps"),
        }
    return "\n".join(
        f"#define SAILGNC_{name} {value} /* {text} */" for name, (value, text) in macros.items()
    )


def private_header(cores: Sequence[FlightCore]) -> str:
    """What `core.c` and `link.c` need to know of the laws and of the protocol."""
    rows, declarations, calls = [], [], []
    for index, core in enumerate(cores):
        name, fields = symbol(core), core.block.dtype.fields or {}
        offsets = ", ".join(str(fields[part][1]) for part in _OFFSETS)
        rows.append(
            f'    {{"{variant_name(core)}", {layout_code(core):#x}u, {core.law_code:#x}u,'
            f" {int(core.is_filtered)}, {offsets}, {core.block.itemsize}, {{{_marks(core)}}},"
            f" {{{', '.join(map(str, [*channel_places(core), 0]))}}}}},"
        )
        declarations.append(
            f"step_kernel sailgnc_step_{name};\nsilence_kernel sailgnc_silence_{name};"
        )
        calls.append(f"    CALL({index}, {name})")
    timing_fields: Mapping[str, tuple] = Timing.dtype.fields or {}
    return filled(
        "generated.h.in",
        stages=stage_declarations(cores[0]),
        channels=len(cores[0].messages.channels),
        state_bytes=State.dtype.itemsize,
        command_bytes=Command.dtype.itemsize,
        table_format=FORMAT_VERSION,
        notes="\n".join(f"#define NOTE_{note.name} {note.value:#x}u" for note in Note),
        checkpoint_format=checkpoint.FORMAT_VERSION,
        waited_offset=timing_fields["waited"][1],
        mark_count=len(MARKS),
        step_offset=cores[0].block.dtype["vehicle"].fields["step"][1],
        protocol=cores[0].messages.version,
        silence_offset=cores[0].block.dtype["vehicle"].fields["silence"][1],
        kinds=", ".join(f"{kind.name} = {kind.value:#04x}" for kind in (*Kind, *Use, *BoardFlag)),
        laws="\n".join(rows),
        declarations="\n".join(declarations),
        calls=" \\\n".join(calls),
    )


def _marks(core: FlightCore) -> str:
    """The place and value of each number that tells the table's age."""
    settings, marks = core.block[0].settings, []
    for (section, name), value in zip(MARKS, marks_of(settings), strict=False):
        place = core.block["settings"][section][name].ctypes.data - core.block.ctypes.data
        marks.append(f"{{{place}, {value}}}")
    return ", ".join(marks) or "{0, 0}"


def table_source(table: bytes) -> str:
    return filled("table.c.in", rows=bytes_in_c(table))


def bytes_in_c(data: bytes) -> str:
    return ",\n".join(",".join(map(str, data[i : i + 24])) for i in range(0, len(data), 24))


def initialiser(values: Iterable[float]) -> str:
    return "{" + ", ".join(repr(float(value)) for value in values) + "}"


def _compiler_check(board: Board) -> str:
    """The linker would join a program for a lesser processor to the library, and say nothing."""
    if not board.compiler_test:
        return ""
    return (
        f"\n#if defined(__arm__) && !({board.compiler_test})\n"
        f'#error "This sailgnc library is for {board.name}, and these flags are for a processor'
        f" that cannot run it. Use {' '.join(board.flags[:4])}, or export for your processor: see"
        ' sailgnc export --help."\n#endif\n'
    )


def structure(name: str, record: type[Struct], messages: Layout) -> str:
    lines = [f"struct sailgnc_{name} {{"]
    for member, field in record.fields.items():
        shape = "".join(f"[{count}]" for count in field.shape)
        comment = messages.describe(field) + (f" [{field.unit}]" if field.unit else "")
        if names := field.values or field.bits:
            comment += f"; see sailgnc_{names.__name__.lower()}"
        lines.append(
            _commented(f"    {C_TYPES[field.dtype.str[1:]]} {member}{shape};", comment, 32)
        )
    size = f"sizeof(struct sailgnc_{name}) == {record.dtype.itemsize}"
    return "\n".join([*lines, "};", f'static_assert({size}, "packed as on the wire");'])


def _constants(kind: str, values: dict[str, tuple[int, str]]) -> str:
    lines = (
        _commented(f"    SAILGNC_{kind}_{name.upper()} = {value},", comment, 46)
        for name, (value, comment) in values.items()
    )
    return "\n".join([f"enum sailgnc_{kind.lower()} {{", *lines, "};"])


def _commented(code: str, comment: str, width: int) -> str:
    return f"{code:<{width}} /* {comment} */" if comment else code
