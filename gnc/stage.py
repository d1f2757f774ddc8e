"""The interface of a stage: what runs on either side of guidance, with a block of its own.

The attitude loop is one, and so are a user's orbit estimator and those of `gnc.avionics`.
The core, the bench's compiled loop and an exported core all run them from this description.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from gnc.records import Array

# Before guidance, after it, in its place, or as the table of another phase takes over.
Moment: TypeAlias = Literal["before", "after", "silence", "handover"]

MOST_ARGUMENTS = 5
_SENSING = ("estimator", "orbit_sensors", "attitude_sensors", "attitude")
_STEERING = ("faces", "commands", "power", "pointing")
_AFTER = (*_STEERING, *reversed(_SENSING), "avionics")
ORDER: dict[Moment, tuple[str, ...]] = {
    "before": (*_SENSING, *_STEERING),
    "after": _AFTER,
    "silence": _AFTER,
    "handover": (*_SENSING, "phase"),
}


class Call(NamedTuple):
    """Its arguments are length-1 views: of any stage's block, the nominal vehicle, or the end of
    the core's block. So one compiled kernel serves every law."""

    kernel: Any
    arguments: tuple[Any, ...]


@dataclass(eq=False)
class Stage:
    """All of its arrays are views of `whole`, and have a length of 1."""

    name: str
    whole: Array
    fixed: list[Array]  # the table's, which nothing writes in flight
    changing: list[Array]  # what a checkpoint holds, and a new table leaves as it is
    calls: dict[Moment, Call]
    part: str = ""  # of the user's that it runs, as in "controller steer"
    is_running: Array | None = None  # set while that does, so still set if it has raised
    memory: Array | None = None  # that part's
    channels: Mapping[str, Array] = field(default_factory=dict)  # its telemetry, by name
    inputs: list[Array] = field(default_factory=list)  # its blocks of a state
    outputs: list[Array] = field(default_factory=list)  # and of a command
    of_one_phase: list[Array] = field(default_factory=list)  # memory that a handover resets

    def __post_init__(self) -> None:
        """Compile, and show numba the types now, so that the first step is quick."""
        for moment, call in self.calls.items():
            self.add_call(moment, call)

    def add_call(self, moment: Moment, call: Call) -> None:
        kernel, arguments = self.calls[moment] = call
        kernel.compile_for(*arguments)
        if moment != "before":  # with no state yet, only that one could reach a user's part
            kernel(*(argument.copy() for argument in arguments))


class OwnSection(NamedTuple):
    """What a flight table says of a part of the user's own."""

    name: str  # module:name
    settings: Mapping[str, Any]
    constants: Mapping[str, Any] = {}  # of the mission, that such a part may read


# By kind and name: those that have been loaded. A table never causes that.
own_parts: dict[tuple[str, str], Any] = {}


def own_stage(kind: str, section: OwnSection) -> Callable[..., Any]:
    if (kind, section.name) not in own_parts:
        raise ValueError(
            f"the table's {kind}, {section.name!r:.200}, is not loaded. Name it in --own, with any"
            " other parts of yours that it flies"
        )
    return own_parts[kind, section.name].stage
