"""The flight core's kernels as object files, with the names that the exported C calls."""

import re

from gnc import timing
from gnc.core import FlightCore
from gnc.executive import step_in_silence
from gnc.guidance.legacy import is_todays, marks_of
from gnc.jit.debugging import IS_DEBUGGING
from gnc.jit.objects import Entry, PointerInTupleError, Processor, object_code
from gnc.own.printing import SYMBOLS as PRINT_SYMBOLS
from gnc.physics.earth_rotation import EarthFrame, find_earth_frame
from gnc.stage import Stage
from ground.errors import InputError
from ground.export.activated import variant_name
from ground.export.boards import Board
from ground.export.stages import stage_symbol


def symbol(core: FlightCore) -> str:
    """The variant's name in C. An older version of a law has its own."""
    settings = core.block[0].settings
    age = "" if is_todays(core.law, settings) else "_legacy_{}_{}".format(*marks_of(settings))
    return re.sub(r"\W", "_", variant_name(core) + age, flags=re.ASCII)


def compile_law(core: FlightCore, board: Board) -> bytes:
    """An object file with `sailgnc_step_SYMBOL` and `sailgnc_silence_SYMBOL`."""
    if core.adviser:
        raise InputError(
            f'guidance.law: "{core.law.name}" cannot be exported, as it calls OSQP from Python.'
            ' Use law = "lqr", which is the same while no limit is active.'
        )
    entries = {
        f"sailgnc_step_{symbol(core)}": Entry(core.kernel, (core.block, core.grid)),
        f"sailgnc_silence_{symbol(core)}": Entry(step_in_silence, (core.block,)),
    }
    return _compile(entries, board)


def compile_stage(stage: Stage, board: Board) -> bytes:
    return _compile(
        {stage_symbol(stage, m): Entry(*call) for m, call in stage.calls.items()}, board
    )


def compile_timing(core: FlightCore, board: Board) -> bytes:
    names = "begin_step", "begin_without_state", "begin_safe", "end_step"
    entries = {f"sailgnc_timing_{n}": Entry(getattr(timing, n), core.timed) for n in names}
    return _compile(entries, board)


def compile_earth(board: Board) -> bytes:
    """In an object of its own, so that only a program which converts fixes links it."""
    return _compile({"sailgnc_earth_frame": Entry(find_earth_frame, (EarthFrame.zeros(1),))}, board)


def _compile(entries: dict[str, Entry], board: Board) -> bytes:
    if IS_DEBUGGING:
        raise InputError("--board: there is no compiled code to export. Unset NUMBA_DISABLE_JIT.")
    processor = Processor(board.triple, board.cpu, board.features, board.is_bare_metal)
    try:
        return object_code(entries, processor, PRINT_SYMBOLS)  # the host's twin prints instead
    except PointerInTupleError:
        raise InputError(
            "your code cannot be exported for a 32-bit processor, because it keeps arrays or"
            " records in a tuple. Pass them as arguments."
        ) from None
