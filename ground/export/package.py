"""`sailgnc export`: a folder with the library, its table, an example and the board's program."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gnc.core import FlightCore
from gnc.records import Record
from gnc.table import FlightTable
from ground.astro.frames import facing, unit_rows
from ground.designing import design_mission, design_with_uploads, start_of
from ground.earlier_runs import clear_earlier_run
from ground.errors import InputError
from ground.export.boards import FMU, Board, find_board
from ground.export.fmu import build as fmu
from ground.export.header import filled, initialiser
from ground.export.image import C_FLAGS, Image, build_image, port_files
from ground.export.notes import receiver_advice
from ground.export.stand_ins import stand_in_tables
from ground.export.tools import require_tools
from ground.files import refuse_to_overwrite, replacing
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.scratch import naming_failed_writes, scratch_folder

# The defaults of NASA's core Flight System. Its store puts a CRC of 4 bytes in each block.
_CFS_TABLE_BYTES, _CFS_BLOCK_BYTES, _CFS_STORE_BYTES, _CFS_CRC_BYTES = 16_384, 80_000, 131_072, 4


@dataclass(frozen=True)
class Export:
    board: str
    laws: tuple[str, ...]
    code_bytes: int
    ram_bytes: int
    stack_bytes: int
    folder: Path
    program: Path
    files: tuple[str, ...]
    table_bytes: int
    checkpoint_bytes: int
    cfs_limits: tuple[str, ...]  # the defaults of cFS that those two pass, in words
    receiver: str  # what a GNSS receiver must give; empty away from the Earth
    later_tables: str = ""  # how those of [[phases]] reach the board


def export_mission(
    mission: Mission,
    board: str,
    out: str | Path,
    *,
    force: bool = False,
    warn: Callable[[str], None] = lambda _: None,
) -> Export:
    """Raises InputError or SolverError, and then writes nothing. The user's files in `out` stay."""
    is_fmu, folder = board == FMU, Path(out)
    chosen = find_board("native" if is_fmu else board)
    refuse_to_overwrite(folder, force)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    require_tools(chosen)
    if is_fmu:
        mission.refuse_phases("an FMU", "It has no ground to design them. Export for a board.")
    design, later = _designs(mission, warn)
    if is_fmu and mission.is_designed_in_flight:
        warn(
            "the FMU flies the first course throughout, with none of the ground's later corrections"
        )
    with scratch_folder() as scratch, naming_failed_writes(scratch):
        tables, flags = [design.table, *later.values()], fmu.FLAGS * is_fmu
        tables += stand_in_tables(mission, design.table)
        more = mission.is_designed_in_flight, design.foreseen[1:]
        image = build_image(tables, chosen, scratch, flags, mission, *more)
        if is_fmu:
            files = [fmu.build_fmu(mission, tables, image, _first_state(mission, design), scratch)]
        else:
            files = _with_example(mission, design, image, scratch)
        clear_earlier_run(folder, keep=[path.name for path in files])
        for path in files:
            with replacing(folder / path.name) as copy:
                copy.write_bytes(path.read_bytes())
                copy.chmod(path.stat().st_mode)
    return Export(
        board,
        image.laws,
        image.code_bytes,
        image.ram_bytes,
        image.stack_bytes,
        folder,
        folder / (files[0].name if is_fmu else chosen.program),
        tuple(sorted(path.name for path in files)),
        image.table_bytes,
        image.checkpoint_bytes,
        () if is_fmu else tuple(_cfs_limits(image)),
        "" if is_fmu else receiver_advice(design.table, mission),
        _later_tables(mission, design),
    )


def _designs(
    mission: Mission, warn: Callable[[str], None]
) -> tuple[Design, dict[int, FlightTable]]:
    if not mission.joins:
        return design_with_uploads(mission, warn)
    design = design_mission(mission)
    for warning in design.warnings:
        warn(warning)
    return design, {}


def _phase_files(design: Design) -> list[str]:
    return [f"table-phase-{number}.bin" for number in range(2, len(design.foreseen) + 1)]


def _later_tables(mission: Mission, design: Design) -> str:
    if not mission.joins or mission.joins.is_last:
        return ""
    text = (
        "the image has the laws of every phase, and starts on the first one's table. The ground"
        " designs each later table from where the sail then is, and `sailgnc fly --port` uploads it"
    )
    if files := _phase_files(design):
        text += f". For the foreseen timeline alone, and for trials, there is {', '.join(files)}"
    return text


def _with_example(mission: Mission, design: Design, image: Image, folder: Path) -> list[Path]:
    """Add the tables and the example to the image's folder. Gives its files, as make wants them."""
    names = (
        "table.bin",
        *(f"table-{step}.bin" for step in mission.table_steps),
        *_phase_files(design),
    )
    for name, table in zip(names, image.tables, strict=True):
        (folder / name).write_bytes(table)
    (folder / "example.c").write_text(_example(mission, design, image.board), "utf-8")
    (folder / "Makefile").write_text(_makefile(image.board), "utf-8")
    return sorted(folder.iterdir(), key=lambda path: path.stat().st_mtime_ns)


def _first_state(mission: Mission, design: Design) -> Record:
    state, start = mission.messages.state_type.new(), start_of(mission, design)
    state["position"], state["velocity"] = start.state.reshape(2, 3)
    state["quaternion"] = facing(unit_rows(np.asarray(start.normal)))
    return state


def _cfs_limits(image: Image) -> Iterator[str]:
    if image.table_bytes > _CFS_TABLE_BYTES:
        yield (
            f"the table passes the default of {_CFS_TABLE_BYTES:,} bytes. Raise"
            " CFE_PLATFORM_TBL_MAX_SNGL_TABLE_SIZE, or CFE_PLATFORM_TBL_MAX_DBL_TABLE_SIZE for a"
            f" double buffer, to {image.table_bytes:,} or more"
        )
    if (block := image.checkpoint_bytes + _CFS_CRC_BYTES) > _CFS_BLOCK_BYTES:
        yield (
            f"the checkpoint passes the default of {_CFS_BLOCK_BYTES:,} bytes. Raise"
            f" CFE_PLATFORM_ES_CDS_MAX_BLOCK_SIZE to {block:,} or more, and leave room for it in"
            f" CFE_PLATFORM_ES_CDS_SIZE, whose default is {_CFS_STORE_BYTES:,}"
        )


def _example(mission: Mission, design: Design, board: Board) -> str:
    """It flies the first state, and compares its command with the one that this machine gives."""
    core = FlightCore(design.table)
    state = core.state
    state["position"], state["velocity"] = start_of(mission, design).state.reshape(2, 3)
    state["quaternion"] = 1, 0, 0, 0
    core.step()
    return filled(
        "example.c.in",
        position=initialiser(state["position"]),
        velocity=initialiser(state["velocity"]),
        expected=initialiser(core.command["quaternion"]),
        tolerance=board.agreement,
    )


def _makefile(board: Board) -> str:
    runner = (*board.emulator, "-semihosting", "-kernel") if board.is_bare_metal else board.emulator
    return filled(
        "Makefile.in",
        compiler=f"{board.prefix}gcc",
        flags=" ".join((*C_FLAGS, *board.flags)),
        link_flags=" ".join((*board.link_flags, "-Wl,--gc-sections")),
        start="start.c" * any(path.name == "start.c" for path in port_files(board)),
        program=board.program,
        runner=" ".join(runner),
    )
