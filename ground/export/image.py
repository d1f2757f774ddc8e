"""Build the library and the board's program for some flight tables, and measure them."""

import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gnc.core import FlightCore
from gnc.table import FlightTable
from ground.errors import InputError
from ground.export import header
from ground.export.activated import activated_table, variant_name
from ground.export.boards import Board
from ground.export.kernels import compile_earth, compile_law, compile_stage, compile_timing, symbol
from ground.export.notes import exported_table
from ground.export.places import records_header
from ground.export.stack import stack_bound
from ground.export.tools import require_tools, run
from ground.laws.tables.design import ForeseenPhase
from ground.mission.common import Mission
from ground.scratch import naming_failed_writes, scratch_folder

SOURCES = Path(__file__).parent / "c"
C_FLAGS = ("-std=gnu11", "-O2", "-Wall", "-Wextra", "-ffunction-sections", "-fdata-sections")

_SPARE_ROOM = 1.25  # for a later table that is larger than the scenario's own
_LINUX_ROOM = 2 << 20
_IN_FLIGHT_ROOM = 1 << 20  # the tables that the ground makes in flight are of any size
_PHASE_ROOM = 8 << 20  # a reference among the real bodies takes 0.1 MB for each year
# The responder makes none of these. A first link has them too, so that the stack's bound holds.
_DEEP_CALLS = ("sailgnc_step_gps", "sailgnc_set_goal", "sailgnc_restore", "sailgnc_fix_of_state")
_ALLOCATORS = re.compile(r"\b_?(malloc|calloc|realloc|sbrk)(_r)?$", re.M)
_NOT_LIBM = re.compile(r"\b(?:_?numba_|NRT_|_?Py)\w+")


@dataclass(frozen=True)
class Image:
    board: Board
    program: Path  # it answers the protocol
    laws: tuple[str, ...]
    code_bytes: int  # all that is in flash, the first table included
    ram_bytes: int  # with the stack
    stack_bytes: int  # a static bound
    table_bytes: int  # the largest activated table
    checkpoint_bytes: int  # the largest
    tables: tuple[bytes, ...]  # activated


def build_image(
    tables: Sequence[FlightTable],
    board: Board,
    folder: Path,
    flags: Sequence[str] = (),
    mission: Mission | None = None,
    has_more: bool = False,
    foreseen: Sequence[ForeseenPhase] = (),
) -> Image:
    """Write both, and the port's sources, into `folder`. The program starts with the first table.

    `flags` are more for the C compiler. With the `mission`, whose tables they are, the header
    names its frame and epoch, and the tables have their notes.
    `has_more` is whether the ground will make more tables in flight. Stand-ins for those come last.
    The `foreseen` phases' tables are activated too, after the others.
    """
    require_tools(board)
    cores = [FlightCore(table) for table in (*tables, *(x.design.table for x in foreseen))]
    variants = list({symbol(core): core for core in cores}.values())
    _require_same_stages(cores)
    activated = [
        activated_table(x) for x, t in zip(cores, tables, strict=False) if not t.is_stand_in
    ]
    if mission:
        steps = zip(tables, (0, *mission.table_steps), strict=False)
        activated = [exported_table(table, mission.part_at(step)) for table, step in steps]
    activated += [exported_table(phase.design.table, phase.mission) for phase in foreseen]
    room = max(int(_SPARE_ROOM * max(map(len, activated))), _LINUX_ROOM * (not board.is_bare_metal))
    room = max(room, _IN_FLIGHT_ROOM * has_more)
    if not board.is_bare_metal and any(table.is_stand_in for table in tables):
        room = max(room, _PHASE_ROOM)
    for source in (SOURCES / "sailgnc_link.h", *port_files(board)):
        shutil.copyfile(source, folder / source.name)
    public = header.public_header(variants, board, room, mission)
    (folder / "sailgnc.h").write_text(public, "utf-8")
    (folder / "table.c").write_text(header.table_source(activated[0]), "utf-8")
    compiling = *C_FLAGS, *board.flags, *flags
    _build_library(variants, board, folder, compiling)
    sources = "table.c", *sorted(path.name for path in port_files(board) if path.suffix == ".c")
    linking = *sources, *board.link_flags, "-Wl,--gc-sections", "libsailgnc.a", "-lm"
    building = "gcc", *compiling, *linking, "-o", board.program
    laws = tuple(dict.fromkeys(map(variant_name, variants)))
    run(board, *building, *(f"-u{name}" for name in _DEEP_CALLS), folder=folder)
    stack = _stack_bytes(board, folder, laws)
    run(board, *building, folder=folder)
    sizes = run(board, "size", board.program, folder=folder).splitlines()[1]
    text, data, zeroed = map(int, sizes.split()[:3])
    memory = text + data, data + zeroed + stack, stack
    stored = max(map(len, activated)), max(map(header.checkpoint_size, variants))
    return Image(board, folder / board.program, laws, *memory, *stored, tuple(activated))


def _require_same_stages(cores: Sequence[FlightCore]) -> None:
    names = [{stage.part or stage.name for stage in core.stages} for core in cores]
    if odd := set.union(*names) - set.intersection(*names):
        raise InputError(
            f"phases: only some of them run the {min(odd)} stage, and all the laws of an exported"
            " core share its stages. Fly this mission on sailgnc-board."
        )


def port_files(board: Board) -> list[Path]:
    folders = filter(None, (board.port, board.overlay))
    return list({p.name: p for name in folders for p in (SOURCES / name).iterdir()}.values())


def _build_library(
    variants: Sequence[FlightCore], board: Board, folder: Path, flags: Sequence[str]
) -> None:
    with scratch_folder() as scratch, naming_failed_writes(scratch):
        kernels = [(symbol(core), core.law.name, compile_law(core, board)) for core in variants]
        stages = (stage for stage in variants[0].stages if stage.calls)
        kernels += [(x.name, x.part, compile_stage(x, board)) for x in stages]
        for name, owner, code in kernels:
            (path := scratch / f"{name}_kernels.o").write_bytes(code)
            if foreign := _NOT_LIBM.search(run(board, "nm", "-u", str(path))):
                raise InputError(
                    f"{owner} cannot be exported: it calls {foreign[0]}, which is part of"
                    " numba or Python. A board has only the C maths library."
                )
        (scratch / "timing_kernels.o").write_bytes(compile_timing(variants[0], board))
        (scratch / "earth_kernels.o").write_bytes(compile_earth(board))
        (scratch / "generated.h").write_text(header.private_header(variants), "utf-8")
        (scratch / "records.h").write_text(records_header(variants), "utf-8")
        sources = map(str, SOURCES.glob("*.c"))
        flags = [*flags, "-DSAILGNC_NEEDS_FPV5"] if "fp-armv8" in board.features else flags
        run(board, "gcc", *flags, "-I.", f"-I{folder.absolute()}", "-c", *sources, folder=scratch)
        objects = sorted(path.name for path in scratch.glob("*.o"))
        run(board, "ar", "rcsD", str(folder.absolute() / "libsailgnc.a"), *objects, folder=scratch)


def _stack_bytes(board: Board, folder: Path, laws: tuple[str, ...]) -> int:
    """Of a program that has the `_DEEP_CALLS` in it. Raises InputError if it has a heap."""

    def tool(name: str, *arguments: str) -> str:
        return run(board, name, *arguments, folder=folder)

    listing = tool("objdump", "-d", "--no-show-raw-insn", board.program)
    if not board.is_bare_metal:
        own = re.findall(r" [tT] (.+)", tool("nm", "libsailgnc.a"))
        return stack_bound(listing, "sailgnc_link_poll", set(own), _DEEP_CALLS)
    if allocator := _ALLOCATORS.search(tool("nm", board.program)):
        raise InputError(f"{', '.join(laws)} cannot be exported: it links {allocator[0]}.")
    return stack_bound(listing, "reset", others=_DEEP_CALLS)
