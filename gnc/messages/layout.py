"""A mission's state and command: the base records, followed by the blocks that it needs."""

import re
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gnc.messages.attitude import Actuation, Sensors
from gnc.messages.avionics import Readings, Status
from gnc.messages.step import BODY, MISSION, Command, State
from gnc.records import Field, Struct, scalar

_Base = TypeVar("_Base", bound=Struct)


class Block(NamedTuple):
    name: str  # of the attribute by which a mission or a flight table asks for it
    text: str
    state: type[Struct] | None = None
    command: type[Struct] | None = None

    @property
    def asked_by(self) -> str:
        """In the scenario's own words."""
        return "this scenario" if self.name.startswith("has_") else f"[{self.name}]"


ATTITUDE = Block("attitude", "the sensors and the torques", Sensors, Actuation)
CHANNELS = Block("channels", "named telemetry")  # a double for each name, after all the rest
AVIONICS = Block("has_avionics", "real sensors, power and commands", Readings, Status)
# In the order of their bits. A new one goes last, so that no version changes.
BLOCKS = (ATTITUDE, CHANNELS, AVIONICS)
MAX_CHANNELS = 200  # with which a command still fits a frame

_CHANNEL = re.compile(r"(law|controller|estimator|force|torque|sensor)_\w+", re.ASCII)
_FRAMES = {"": "the mission's frame", "eme2000": "EME2000", "rotating": "the rotating frame"}


@dataclass(frozen=True)
class Layout:
    """No packet carries the frame or the centre, so they are empty where no mission is known."""

    blocks: tuple[Block, ...] = ()
    frame: str = ""
    centre: str = ""
    channels: tuple[str, ...] = ()  # each is a kind of part, an underscore, and that part's name

    @classmethod
    def needed_by(cls, owner: Any, frame: str = "", centre: str = "") -> "Layout":
        """`owner` is a mission or a flight table."""
        asked = {block: getattr(owner, block.name) for block in BLOCKS}
        blocks = (b for b, x in asked.items() if (x is not None if b is ATTITUDE else bool(x)))
        return cls(tuple(blocks), frame, centre, owner.channels)

    @classmethod
    def of_version(cls, version: int, channels: tuple[str, ...] = ()) -> "Layout":
        blocks = (block for i, block in enumerate(BLOCKS) if version - 1 >> i & 1)
        return cls(tuple(blocks), channels=channels)

    @cached_property
    def version(self) -> int:
        """Of the protocol: 1, plus a bit for each block."""
        return 1 + sum(1 << BLOCKS.index(block) for block in self.blocks)

    @property
    def state_type(self) -> type[State]:
        return _joined(State, *(block.state for block in self.blocks if block.state))

    @property
    def command_type(self) -> type[Command]:
        blocks = (block.command for block in self.blocks if block.command)
        joined: Any = _joined(Command, *blocks)
        return with_channels(joined, self.channels)

    @cached_property
    def state(self) -> np.dtype:
        return self.state_type.dtype

    @cached_property
    def command(self) -> np.dtype:
        return self.command_type.dtype

    @property
    def greeting(self) -> tuple[int, int, int]:
        """What HELLO and READY say of it."""
        return self.version, self.state.itemsize, self.command.itemsize

    @property
    def coordinates(self) -> dict[str, str]:
        """The frame and the centre by name, if they are known."""
        return {"frame": self.frame, "centre": self.centre} if self.frame else {}

    def describe(self, field: Field) -> str:
        """Its text, with its frame and centre named."""
        frame = {"": "", BODY: "body axes", MISSION: _FRAMES[self.frame]}[field.frame]
        text = field.text.format(frame=frame, centre=self.centre or "the centre")
        return f"{text}, in {frame}" if frame and "{frame}" not in field.text else text


@cache
def _joined(base: type[_Base], *blocks: type[Struct]) -> type[_Base]:
    if not blocks:
        return base
    name = "And".join(part.__name__ for part in (base, *blocks))
    # As a name of this module, so that its records can be pickled.
    globals()[name] = type(name, (base, *blocks), {"__module__": __name__})
    return globals()[name]


@cache
def with_channels(base: type[_Base], channels: tuple[str, ...]) -> type[_Base]:
    """The record, followed by a double of each name."""
    if not channels:
        return base
    fields = {name: scalar("{2}, of the {0}".format(*name.partition("_"))) for name in channels}
    body = fields | {"__annotations__": dict.fromkeys(channels, float)}
    return type(f"{base.__name__}AndChannels", (base,), body)


def require_channels(names: object) -> tuple[str, ...]:
    """Those that a file gives. Raises ValueError."""
    if not (
        isinstance(names, list)
        and len(names) <= MAX_CHANNELS
        and all(isinstance(name, str) and _CHANNEL.fullmatch(name) for name in names)
        and len(set(names)) == len(names)
    ):
        raise ValueError("the names of the telemetry are not sound")
    return tuple(names)


LAST_VERSION = 2 ** len(BLOCKS)
# Those whose records are the same in every mission.
LAYOUTS = {version: Layout.of_version(version) for version in (1, 2)}
BASE = LAYOUTS[1]
# Made now, for a process that only unpickles them.
_ = [(layout.state, layout.command) for layout in map(Layout.of_version, (2, 5, 6))]
