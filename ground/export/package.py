"""`sailgnc export`: a folder with the library, its table, an example and the board's program."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from gnc.core import FlightCore
from gnc.guidance.tracking import records as tracking
from gnc.table import FlightTable
from ground.earlier_runs import clear_earlier_run
from ground.errors import InputError
from ground.export.activated import activated_table
from ground.export.boards import Board, find_board
from ground.export.header import filled, initialiser
from ground.export.image import C_FLAGS, build_image
from ground.export.tools import require_tools
from ground.files import refuse_to_overwrite, replacing
from ground.laws.build import design_with_uploads
from ground.mission.common import Mission
from ground.mission.orbit import OrbitMission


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


def export_mission(
    mission: Mission,
    board: str,
    out: str | Path,
    *,
    force: bool = False,
    warn: Callable[[str], None] = lambda _: None,
) -> Export:
    """Raises InputError or SolverError, and then writes nothing. The user's files in `out` stay."""
    chosen, folder = find_board(board), Path(out)
    refuse_to_overwrite(folder, force)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    require_tools(chosen)
    design, later = design_with_uploads(mission, warn)
    with TemporaryDirectory(prefix="sailgnc-") as name:
        scratch = Path(name)
        image = build_image([design.table, *later.values()], chosen, scratch)
        names = {f"table-{step}.bin": table for step, table in later.items()}
        for file, table in ({"table.bin": design.table} | names).items():
            (scratch / file).write_bytes(activated_table(FlightCore(table)))
        (scratch / "example.c").write_text(_example(mission, design.table, chosen), "utf-8")
        (scratch / "Makefile").write_text(_makefile(chosen), "utf-8")
        files = sorted(scratch.iterdir(), key=lambda path: path.stat().st_mtime_ns)  # for make
        clear_earlier_run(folder, keep=[path.name for path in files])
        for path in files:
            with replacing(folder / path.name) as copy:
                copy.write_bytes(path.read_bytes())
                copy.chmod(path.stat().st_mode)
    sizes = image.code_bytes, image.ram_bytes, image.stack_bytes
    listed = tuple(sorted(path.name for path in files))
    return Export(board, image.laws, *sizes, folder, folder / chosen.program, listed)


def _example(mission: Mission, table: FlightTable, board: Board) -> str:
    """It flies the first state, and compares its command with the one that this machine gives."""
    core = FlightCore(table)
    state = core.state
    if isinstance(mission, OrbitMission):
        state["position"], state["velocity"] = mission.orbit.position, mission.orbit.velocity
    else:
        start, settings = table.grid[0, tracking.STATE :], table.settings
        state["position"] = start[:3] * settings["length_unit"]
        state["velocity"] = start[3:6] * settings["length_unit"] / settings["time_unit"]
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
        start="start.c" * board.is_bare_metal,
        program=board.program,
        runner=" ".join(runner),
    )
