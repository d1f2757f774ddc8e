"""Where an exported core keeps its stages and its named telemetry, and how it calls them."""

from collections.abc import Iterable
from itertools import accumulate
from typing import get_args

from gnc.core import FlightCore
from gnc.records import Array
from gnc.stage import Call, Moment, Stage


def stage_symbol(stage: Stage, moment: Moment) -> str:
    return f"sailgnc_{stage.name}_{moment}"


def stage_declarations(core: FlightCore) -> str:
    """Lines of C. Every law of a mission has the same stages, just after its own block."""
    symbols = {
        call.kernel: (stage_symbol(stage, moment), ", ".join(["void *"] * len(call.arguments)))
        for stage in core.stages
        for moment, call in stage.calls.items()
    }
    lines = [
        f"#define HAS_ATTITUDE {int(bool(core.attitude))}",
        f"#define HAS_OWN_ESTIMATOR {int(bool(core.estimator))}",
        f"#define HAS_ORBIT_SENSORS {int(any(x.name == 'orbit_sensors' for x in core.stages))}",
        f"#define HAS_AVIONICS {int(bool(core.avionics))}",
        f"enum {{ STAGE_BYTES = {sum(stage.whole.itemsize for stage in core.stages)} }};",
        f"#define STAGE_INPUTS {_copies(core, core.inputs[1:], 'COPY_IN')}",
        f"#define STAGE_OUTPUTS {_copies(core, core.outputs[1:], 'COPY_OUT')}",
        f"#define STAGE_SETTINGS {_spans(core, (x for s in core.stages for x in s.fixed))}",
        f"#define STAGE_MEMORY {_spans(core, (x for s in core.stages for x in s.changing))}",
        f"#define STAGE_RESETS {_spans(core, (x for s in core.stages for x in s.of_one_phase))}",
        f"#define HAS_PHASES {int(bool(core.phase))}",
        f"enum {{ AT_PHASE = {_phase_place(core)} }};",
        *(f"int32_t {symbol}({arguments});" for symbol, arguments in symbols.values()),
    ]
    for moment in get_args(Moment):
        calls = (
            f"raised |= {symbols[x.kernel][0]}({_pointers(core, x)});" for x in core.calls(moment)
        )
        lines.append(f"#define STAGES_{moment.upper()} {' '.join(calls)}")
    return "\n".join(lines)


def channel_places(core: FlightCore) -> list[int]:
    """Of each in the exported block, or 0 for one of another law's."""
    sources = core.channel_sources
    return [_place(core, sources[x]) if x in sources else 0 for x in core.messages.channels]


def _place(core: FlightCore, view: Array) -> int:
    """In the exported block, which is the core's blocks one after the other."""
    start = 0
    for block in core.blocks:
        if 0 <= (offset := view.ctypes.data - block.ctypes.data) < block.itemsize:
            return start + offset
        start += block.itemsize
    raise LookupError("that is no part of this core")


def _phase_place(core: FlightCore) -> int:
    """Of its index, from the end of the law's block."""
    if not core.phase:
        return 0
    return _place(core, core.phase.whole["settings"]["index"]) - core.block.itemsize


def _spans(core: FlightCore, views: Iterable[Array]) -> str:
    """From the end of the law's block. C has no empty array, so the last is an empty span."""
    starts = ((_place(core, view) - core.block.itemsize, view.itemsize) for view in views)
    return "".join(f"{{{start}, {start + size}}}, " for start, size in starts) + "{0, 0}"


def _pointers(core: FlightCore, call: Call) -> str:
    """All but the nominal vehicle lie at a fixed distance from the end of any law's block."""
    places, end = (_place(core, view) for view in call.arguments), core.block.itemsize
    return ", ".join(f"STAGES + {place - end}" if place else "core->block" for place in places)


def _copies(core: FlightCore, views: list[Array], macro: str) -> str:
    """Of each block of a message: where it is after the base record, and where in the stages."""
    starts = accumulate((view.itemsize for view in views), initial=0)
    return " ".join(
        f"{macro}({start}, {_place(core, view) - core.block.itemsize}, {view.itemsize})"
        for start, view in zip(starts, views, strict=False)
    )
